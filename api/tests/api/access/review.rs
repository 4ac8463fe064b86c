//! Everyone's access as CSV.

use muster_model::time::HOUR;
use serde_json::json;

use crate::support::{Client, TestApp};

const EXPORT: &str = "workspaces/acme/access/export";

/// Returns the export's rows, without the headings.
async fn rows(reader: &Client) -> Vec<String> {
    let answer = reader.get(EXPORT).send_in_vain().await.expect(200);
    assert_eq!(answer.header("content-disposition"), Some("attachment; filename=\"acme-access.csv\""));
    let headings = "\u{feff}member_id,name,kind,email,sponsor,status,expires_at,workspace_role,teams,project,\
                    project_role,because,permissions\r\n";
    answer.body.strip_prefix(headings).expect("the headings").lines().map(str::to_owned).collect()
}

#[tokio::test]
async fn each_present_member_has_a_row_and_one_for_each_project_that_they_reach() {
    let (app, ada) = TestApp::acme_with_site().await;
    ada.start_project(json!({ "name": "Vault", "access": "private" })).expect(201).await;
    let gus = ada.admit("Gus", "guest").await;
    ada.team_in_site("Crew", "viewer", &[&gus]).await;
    ada.form_team("Band", &[&gus]).await;
    ada.set_status(&gus, "suspended").expect(200).await;
    ada.remove(&ada.admit("Removed", "member").await).expect(204).await;
    ada.set_expiry(&ada.admit("Expired", "member").await, HOUR).expect(200).await;
    app.clock.advance(HOUR);

    let (rows, who) =
        (rows(&ada).await, format!("{},Gus,human,gus@example.com,,suspended,,guest,\"Band, Crew\"", gus.id));
    assert!(rows[..3].iter().all(|row| row.starts_with(&ada.id)), "{rows:#?}");
    let in_site = "Site,viewer,The team Crew holds the project role Viewer.,project:read";
    assert_eq!(rows[3..], [format!("{who},,,,agent:create"), format!("{who},{in_site}")]);
}

#[tokio::test]
async fn a_reviewer_must_see_members_and_gets_no_project_that_is_hidden_from_them() {
    let (_, ada) = TestApp::acme_with_site().await;
    let rex = ada.admit_holding("Rex", &["audit:read"]).await;
    rex.get(EXPORT).expect_lacking("member:read").await;
    ada.edit_role("rex", &["audit:read", "member:read"]).expect(200).await;
    assert_eq!((rows(&rex).await.len(), rows(&ada).await.len()), (2, 3));
}

#[tokio::test]
async fn no_name_becomes_a_formula_or_a_cell_of_its_own() {
    let (_, ada) = TestApp::acme().await;
    ada.patch("me", json!({ "display_name": "=1+1" })).expect(200).await;
    ada.form_team("@Crew;\"A\"", &[&ada]).await;
    ada.start_project(json!({ "name": "-2,+3" })).expect(201).await;
    let expected = r#",'=1+1,human,ada@example.com,,active,,owner,"'@Crew;""A""","'-2,+3",owner,"#;
    let rows = rows(&ada).await;
    assert!(rows[1].contains(expected), "{rows:#?}");
}

#[tokio::test]
async fn namesakes_who_fill_more_than_one_batch_each_appear_once() {
    let (_, ada) = TestApp::acme().await;
    let mut ids = vec![json!(ada.id)];
    for _ in 0..105 {
        ids.push(ada.post("workspaces/acme/agents", json!({ "display_name": "Robin" })).expect(201).await["id"].take());
    }
    let mut exported: Vec<_> = rows(&ada).await.iter().map(|row| json!(row.split(',').next())).collect();
    for list in [&mut ids, &mut exported] {
        list.sort_by_key(ToString::to_string);
    }
    assert_eq!(exported, ids);
}
