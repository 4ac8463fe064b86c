//! The preview of a change to several members at once, which only the pages offer.

use serde_json::{Value, json};

use crate::support::{TestApp, text};

fn listed<'a>(impact: &'a Value, part: &str, field: &str) -> Vec<&'a str> {
    impact[part].as_array().expect("a list").iter().map(|item| text(&item[field])).collect()
}

#[tokio::test]
async fn a_project_is_named_when_all_its_owners_go_together_and_not_while_one_stays() {
    let (_, ada) = TestApp::acme().await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await);
    bo.start_project(json!({ "name": "Site" })).expect(201).await;
    bo.grant(&cy, "owner").expect(200).await;
    for (members, projects) in [(vec![&bo.id], &[][..]), (vec![&bo.id, &cy.id], &["Site"])] {
        let arguments = json!({ "ws": "acme", "members": members, "proposal": {} });
        let impact = ada.post("/fn/members/joint_impact", arguments).expect(200).await;
        assert_eq!(listed(&impact, "projects", "name"), projects);
    }
}

#[tokio::test]
async fn the_preview_for_several_leaves_out_those_whom_its_reader_cannot_change() {
    let (_, ada) = TestApp::acme().await;
    let (al, bo) = (ada.admit("Al", "admin").await, ada.admit("Bo", "member").await);
    let agents = [ada.sponsor("agent").await, bo.sponsor("agent").await];
    let selection = json!({ "ws": "acme", "members": [ada.id, bo.id], "proposal": {} });
    let impact = al.post("/fn/members/joint_impact", selection).expect(200).await;
    assert_eq!(listed(&impact, "agents", "id"), [&agents[1].id]);
}
