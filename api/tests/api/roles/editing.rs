//! Making and changing a custom role.

use serde_json::json;

use crate::support::TestApp;

const ROLES: &str = "workspaces/acme/roles";

#[tokio::test]
async fn a_role_needs_a_name_and_key_of_its_own_and_permissions_from_the_catalogue() {
    let (_, ada) = TestApp::acme().await;
    assert_eq!(ada.define_role("Release Captain", &["task:approve"]).await, "release-captain");
    for (role, field) in [
        (json!({ "name": "release captain", "permissions": [] }), "name"),
        (json!({ "name": "Admin", "permissions": [] }), "name"),
        (json!({ "name": "New", "key": "owner", "permissions": [] }), "key"),
        (json!({ "name": "New", "key": "release-captain", "permissions": [] }), "key"),
        (json!({ "name": "New", "key": "New One", "permissions": [] }), "key"),
        (json!({ "name": "New", "permissions": ["task:fly"] }), "permissions"),
        (json!({ "name": "New" }), "permissions"),
    ] {
        ada.post(ROLES, role).expect_invalid(&[field]).await;
    }
    ada.patch(&format!("{ROLES}/release-captain"), json!({ "key": "captain" })).expect_invalid(&["key"]).await;
}

#[tokio::test]
async fn a_system_role_is_neither_changed_nor_deleted() {
    let (_, ada) = TestApp::acme().await;
    ada.edit_role("viewer", &[]).expect_invalid(&["key"]).await;
    ada.replace_role("viewer", "guest").expect_invalid(&["key"]).await;
}

#[tokio::test]
async fn a_roles_project_keys_apply_only_in_projects_open_to_the_workspace() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit_holding("Bo", &["project:read", "task:create"]).await;
    let task = bo.add_task("Mine").await;
    bo.act(&task, "claim").expect_lacking("task:claim").await;
    ada.configure(json!({ "access": "private" })).expect(200).await;
    bo.get("projects/site").expect_error(404, "not_found").await;

    ada.edit_role("bo", &["project:administer"]).expect(200).await;
    bo.act(&task, "claim").expect(200).await;
}

#[tokio::test]
async fn an_edit_reaches_its_holders_requests_sockets_claims_agents_and_invitations_at_once() {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit_holding("Bo", &["member:invite", "agent:create", "project:read", "task:claim"]).await;
    let (robin, invitation) = (bo.sponsor("agent").await, bo.invite(json!({ "role": "bo" })).expect(201).await);
    let task = robin.drive(&ada.add_task("Held").await, &["claim"]).await;
    let mut socket = bo.listen("workspaces/acme/live").await;

    let edited = ada.edit_role("bo", &["project:read"]).expect(200).await;
    assert_eq!(edited["member_count"], 1);
    socket.frames_until("resync").await;
    assert_eq!(ada.reload(&task).await["status"], "todo");
    for holder in [&bo, &robin] {
        holder.act(&task, "claim").expect_lacking("task:claim").await;
    }
    app.anonymous().accept_as("Cy", &invitation).expect_error(410, "invitation_consumed_or_expired").await;
    assert_eq!(edited["invitation_count"], 0);
}

#[tokio::test]
async fn the_same_key_in_two_workspaces_names_two_roles() {
    let (app, ada) = TestApp::acme().await;
    let (bo, eve) = (ada.admit_holding("Bo", &[]).await, app.found("Elsewhere", "Eve").await);
    eve.define_role("Bo", &["audit:read"]).await;
    bo.get("workspaces/acme/audit").expect_lacking("audit:read").await;
    eve.delete("workspaces/elsewhere/roles/bo").expect(204).await;
    assert_eq!(bo.read("members/me").await["role"], "bo");
}
