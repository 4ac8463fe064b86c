//! One change to several members.

use serde_json::{Value, json};

use crate::support::{Person, TestApp, text};

const BULK: &str = "workspaces/acme/members/bulk";

/// Changes several members at once, and returns each one whose change was refused, with the error.
async fn refused(actor: &Person, members: &[&str], mut change: Value) -> Vec<(String, String)> {
    change["member_ids"] = json!(members);
    let answer = actor.post(BULK, change).expect(200).await;
    let items = answer["items"].as_array().expect("a list");
    assert_eq!(items.len(), members.len());
    let refusals = items.iter().filter(|item| !item["refusal"].is_null());
    refusals.map(|item| (text(&item["member_id"]).to_owned(), text(&item["refusal"]["error"]).to_owned())).collect()
}

#[tokio::test]
async fn a_refusal_for_one_stops_no_other_and_the_callers_own_change_comes_last() {
    let (_, ada) = TestApp::acme().await;
    let (al, bo) = (ada.admit("Al", "admin").await, ada.admit("Bo", "member").await);
    let refusals = refused(&al, &[&al.id, &ada.id, &bo.id], json!({ "role": "viewer" })).await;
    assert_eq!(refusals, [(ada.id.clone(), "insufficient_role".to_owned())]);
    assert_eq!(ada.listed("workspaces/acme/members", "role").await, ["owner", "viewer", "viewer"]);
}

#[tokio::test]
async fn removing_everyone_leaves_the_last_owner() {
    let (_, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "owner").await;
    let refusals = refused(&ada, &["me", &bo.id], json!({ "remove": true })).await;
    assert_eq!(refusals, [("me".to_owned(), "last_admin_protection".to_owned())]);
    assert_eq!(ada.listed("workspaces/acme/members", "display_name").await, ["Ada"]);
}

#[tokio::test]
async fn a_member_of_another_workspace_is_as_unknown_as_a_malformed_id() {
    let (app, ada) = TestApp::acme().await;
    let (eve, team) = (app.found("Elsewhere", "Eve").await, ada.form_team("Crew", &[]).await);
    let refusals = refused(&ada, &[&eve.id, "a\0b", &ada.id], json!({ "team_id": team.id })).await;
    assert_eq!(refusals, [eve.id.as_str(), "a\0b"].map(|id| (id.to_owned(), "not_found".to_owned())));
    assert_eq!(ada.get(&team.path).expect(200).await["member_count"], 1);
}

#[tokio::test]
async fn a_request_names_one_change_and_1_to_200_members() {
    let (_, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "member").await.id;
    for (change, field) in [
        (json!({ "member_ids": [bo] }), "role"),
        (json!({ "member_ids": [bo], "remove": false }), "role"),
        (json!({ "member_ids": [bo], "role": "viewer", "remove": true }), "role"),
        (json!({ "member_ids": [], "remove": true }), "member_ids"),
        (json!({ "member_ids": vec![&bo; 201], "remove": true }), "member_ids"),
    ] {
        ada.post(BULK, change).expect_invalid(&[field]).await;
    }
}
