//! Creating, renaming and deleting workspaces.

use serde_json::json;

use crate::support::{TestApp, column, tally, text};

#[tokio::test]
async fn where_sign_up_is_closed_only_an_active_owner_creates_another_workspace() {
    let (_, ada) = TestApp::acme().await;
    let (admin, suspended) = (ada.admit("Bo", "admin").await, ada.admit("Cy", "owner").await);
    ada.set_status(&suspended, "suspended").expect(200).await;

    for person in [admin, suspended] {
        person.post("workspaces", json!({ "name": "Side" })).expect_error(403, "signup_closed").await;
    }
    ada.post("workspaces", json!({ "name": "Side" })).expect(201).await;
    let own = ada.get("workspaces").expect(200).await;
    assert_eq!(column(&own, "slug"), ["acme", "side"]);
    assert_eq!(column(&own, "role"), ["owner", "owner"]);
}

#[tokio::test]
async fn a_slug_is_made_from_any_name_and_is_never_shared() {
    let (_, ada) = TestApp::acme().await;
    for (name, slug) in [("Acme", "acme-2"), (" Café  d'Or! ", "cafe-dor"), ("!!!", "workspace")] {
        assert_eq!(ada.post("workspaces", json!({ "name": name })).expect(201).await["slug"], slug);
    }
    for slug in ["acme", "ACME", "two words", "wsp_1", "-edge", "a/b"] {
        ada.post("workspaces", json!({ "name": "New", "slug": slug })).expect_invalid(&["slug"]).await;
    }
    ada.patch("workspaces/acme", json!({ "slug": "acme-2" })).expect_invalid(&["slug"]).await;
}

#[tokio::test]
async fn of_several_who_ask_for_one_slug_at_once_one_gets_it() {
    let (_, ada) = TestApp::acme().await;
    let owners = [ada.admit("Bo", "owner").await, ada.admit("Cy", "owner").await, ada];
    let attempts = owners.map(|owner| owner.post("workspaces", json!({ "name": "Twin", "slug": "twin" })));
    assert_eq!(tally(attempts).await, ["1 × 201", "2 × 422 invalid"]);
}

#[tokio::test]
async fn a_name_has_at_most_200_characters_and_a_misspelt_field_is_not_ignored() {
    let (_, ada) = TestApp::acme().await;
    ada.patch("workspaces/acme", json!({ "name": "é".repeat(201) })).expect_invalid(&["name"]).await;
    ada.patch("workspaces/acme", json!({ "title": "New" })).expect_error(400, "malformed").await;
    ada.patch("workspaces/acme", json!({ "name": "é".repeat(200) })).expect(200).await;
}

#[tokio::test]
async fn a_renamed_workspace_keeps_its_id_and_gives_up_its_slug() {
    let (_, ada) = TestApp::acme().await;
    let renamed = ada.patch("workspaces/acme", json!({ "name": "Apex", "slug": "apex" })).expect(200).await;

    assert_eq!(renamed["name"], "Apex");
    for reference in [text(&renamed["id"]), "apex"] {
        assert_eq!(ada.get(&format!("workspaces/{reference}")).expect(200).await, renamed);
    }
    ada.get("workspaces/acme").expect_error(404, "not_found").await;
}

#[tokio::test]
async fn deleting_a_workspace_takes_all_that_is_in_it_and_nothing_else() {
    let (app, ada) = TestApp::acme().await;
    let (bo, eve) = (ada.admit("Bo", "member").await, app.found("Elsewhere", "Eve").await);
    let invitation = ada.invite(json!({})).expect(201).await;
    let acme = ada.get("workspaces/acme").expect(200).await;
    ada.delete("workspaces/acme").expect(204).await;

    assert!(!app.database.contents().await.iter().any(|row| row.contains(text(&acme["id"]))));
    assert_eq!(bo.get("me").expect(200).await["workspaces"], json!([]));
    eve.accept(&invitation).expect_error(410, "invitation_consumed_or_expired").await;
    assert_eq!(eve.read("audit/verify").await["ok"], true);
}
