//! Changing, suspending and removing members, and leaving.

use serde_json::json;

use crate::support::{TestApp, column, text};

#[tokio::test]
async fn a_new_role_holds_from_the_very_next_request_on_every_server() {
    let (app, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "admin").await;
    let elsewhere = bo.on_server(&app.another_server().await);
    elsewhere.get("workspaces/acme/audit").expect(200).await;

    assert_eq!(ada.set_role(&bo, "viewer").expect(200).await["role"], "viewer");
    elsewhere.get("workspaces/acme/audit").expect_error(403, "insufficient_role").await;
}

#[tokio::test]
async fn suspension_keeps_everything_and_restoring_revives_it() {
    let (_, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "admin").await;
    let mut before = bo.read("members/me").await;

    ada.set_status(&bo, "suspended").expect(200).await;
    bo.set_status(&bo, "active").expect_error(403, "suspended").await;
    // A suspended member cannot leave, or they could shed the suspension by coming back through any link.
    bo.remove(&bo).expect_error(403, "suspended").await;
    ada.set_status(&bo, "active").expect(200).await;
    before["version"] = json!(3);
    assert_eq!(bo.read("members/me").await, before);
}

#[tokio::test]
async fn a_removed_member_keeps_their_name_and_cannot_be_changed_back() {
    let (_, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "member").await;
    ada.remove(&bo).expect(204).await;

    let former = ada.get(&bo.path).expect(200).await;
    assert_eq!([&former["display_name"], &former["status"]], ["Bo", "inactive"]);
    assert_eq!(bo.get("workspaces").expect(200).await["items"], json!([]));
    for request in [ada.set_status(&bo, "active"), ada.set_role(&bo, "viewer"), ada.remove(&bo)] {
        request.expect_error(409, "invalid_transition").await;
    }
}

#[tokio::test]
async fn even_a_guest_reads_their_own_member_and_may_leave() {
    let (_, ada) = TestApp::acme().await;
    let guest = ada.admit("Gus", "guest").await;
    assert_eq!(guest.read("members/me").await["email"], "gus@example.com");

    guest.delete("workspaces/acme/members/me").expect(204).await;
    guest.get("workspaces/acme").expect_error(404, "not_found").await;
    assert_eq!(ada.read("audit").await["items"][0]["action"], "membership.left");
}

#[tokio::test]
async fn a_change_with_one_bad_half_changes_neither() {
    let (_, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "member").await;
    ada.patch(&bo.path, json!({ "role": "admin", "status": "inactive" })).expect_invalid(&["status"]).await;
    ada.patch(&bo.path, json!({ "role": "inherit", "status": "suspended" })).expect_invalid(&["role"]).await;
}

#[tokio::test]
async fn a_change_that_changes_nothing_succeeds_and_logs_nothing() {
    let (_, ada) = TestApp::acme().await;
    for change in [json!({}), json!({ "role": "owner", "status": "active" })] {
        ada.patch(&ada.path, change).send_in_vain().await.expect(200);
    }
}

#[tokio::test]
async fn a_new_name_shows_in_every_workspace_but_not_on_past_entries() {
    let (_, ada) = TestApp::acme().await;
    ada.post("workspaces", json!({ "name": "Side" })).expect(201).await;
    ada.patch("me", json!({ "display_name": "  Augusta " })).expect(200).await;

    for workspace in ["acme", "side"] {
        let found = ada.get(&format!("workspaces/{workspace}/members?q=augusta")).expect(200).await;
        assert_eq!(column(&found, "display_name"), ["Augusta"]);
    }
    assert_eq!(ada.read("audit?action=workspace.created").await["items"][0]["actor"]["display_name"], "Ada");
}

#[tokio::test]
async fn a_members_access_is_explained_with_its_source() {
    let (_, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "viewer").await;
    let explain = async |key: &str| {
        let access = ada.get(&format!("{}/access", bo.path)).expect(200).await;
        let line = access["permissions"].as_array().unwrap().iter().find(|line| line["key"] == key).unwrap();
        format!("{}: {}", line["allowed"], text(&line["because"]))
    };

    assert_eq!(explain("member:read").await, "true: The workspace role Viewer gives it.");
    assert_eq!(explain("member:invite").await, "false: The workspace role Viewer does not give it.");
    ada.set_status(&bo, "suspended").expect(200).await;
    assert_eq!(explain("member:read").await, "false: The member is not active.");
}
