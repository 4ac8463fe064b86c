//! The people whom a sponsor lets answer an agent's prompts.

use muster_model::limits;
use serde_json::{Value, json};

use super::bo_with_a_worker;
use crate::support::{Client, text};

fn names<'a>(list: &'a Value, field: &str) -> Vec<&'a str> {
    list.as_array().expect("a list").iter().map(|item| text(&item[field])).collect()
}

#[tokio::test]
async fn only_the_sponsor_names_deputies_who_are_active_people_and_go_with_their_membership_or_a_takeover() {
    let (app, ada, bo, worker) = bo_with_a_worker().await;
    let (cy, di, ed) =
        (ada.admit("Cy", "member").await, ada.admit("Di", "viewer").await, ada.admit("Ed", "guest").await);
    let stranger = app.found("Other", "Flo").await;
    let name = |by: &Client, ids: Value| by.patch(&worker.profile(), json!({ "deputy_ids": ids }));
    let deputies = async || names(&bo.get(&worker.profile()).expect(200).await["deputies"], "display_name").join(" ");

    name(&ada, json!([ada.id])).expect_error(403, "insufficient_role").await;
    name(&worker, json!([cy.id])).expect(403).await;
    ada.set_status(&ed, "suspended").expect(200).await;
    let too_many: Vec<_> = (0..=limits::DEPUTIES).map(|number| format!("mem_{number}")).collect();
    for ids in [json!([cy.id, ed.id]), json!([worker.id]), json!([stranger.id]), json!(["me"]), json!(too_many)] {
        name(&bo, ids).expect_invalid(&["deputy_ids"]).await;
    }
    assert_eq!(deputies().await, "");

    for _twice in 0..2 {
        name(&bo, json!([di.id, cy.id, di.id])).expect(200).await;
    }
    assert_eq!(deputies().await, "Cy Di");
    assert_eq!(ada.logged("agent.updated", "deputy_ids").await, [json!(format!("{}, {}", cy.id, di.id))]);

    worker.drive(&ada.add_task("Paint").await, &["claim"]).await;
    let impact = async |path: &str, proposal: &str| ada.get(&format!("{path}/impact?{proposal}")).expect(200).await;
    assert_eq!(names(&impact(&bo.path, "status=suspended").await["runs"], "name"), ["Robin on SITE-1"]);
    assert_eq!(names(&impact(&cy.path, "").await["deputy_for"], "name"), ["Robin"]);
    assert_eq!(impact(&cy.path, "role=viewer").await["deputy_for"], json!([]));

    ada.set_status(&di, "suspended").expect(200).await;
    name(&bo, json!([cy.id, di.id])).expect(200).await;
    ada.remove(&cy).expect(204).await;
    assert_eq!(deputies().await, "Di");
    ada.take_over(&worker).expect(200).await;
    ada.set_role(&bo, "admin").expect(200).await;
    bo.take_over(&worker).expect(200).await;
    assert_eq!(deputies().await, "", "they do not come back with the sponsor who named them");
}
