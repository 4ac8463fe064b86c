//! Finding a project's members, as a picker does.

use serde_json::json;

use crate::support::{TestApp, column, statements_of};

#[tokio::test]
async fn names_that_start_with_the_text_come_before_those_that_only_contain_it_on_every_page() {
    let (_, ada) = TestApp::acme_with_site().await;
    for name in ["Ahmed", "Edna", "Ann Edwards", "Ed", "Mary-Edith"] {
        ada.sponsor_with(json!({ "display_name": name })).await;
    }
    for limit in [1, 2, 50] {
        let pages = ada.pages(&format!("projects/site/members?q=ed&limit={limit}")).await;
        let names: Vec<_> = pages.iter().flat_map(|page| column(page, "display_name")).collect();
        assert_eq!(names, ["Ed", "Edna", "Ann Edwards", "Mary-Edith", "Ahmed"]);
    }
}

#[tokio::test]
async fn asking_who_can_work_leaves_viewers_out_without_reading_them() {
    let (_, ada) = TestApp::acme_with_site().await;
    let path = "projects/site/members?can=task:claim&limit=2";
    let zoe = ada.admit("Zoe", "viewer").await;
    let team = ada.form_team("Crew", &[&zoe]).await;
    ada.post("projects/site/members", json!({ "team_id": team.id, "role": "contributor" })).expect(201).await;
    let without_viewers = statements_of(ada.get(path)).await.len();

    for _ in 0..6 {
        ada.sponsor("viewer").await;
    }
    ada.grant(&ada.admit("Bo", "member").await, "viewer").expect(200).await;
    assert_eq!(ada.listed(path, "display_name").await, ["Ada", "Zoe"]);
    assert!(statements_of(ada.get(path)).await.len() <= without_viewers);
}
