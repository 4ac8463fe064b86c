//! Deleting a custom role, and what its holders get instead.

use serde_json::json;

use crate::support::TestApp;

#[tokio::test]
async fn a_role_in_use_goes_only_with_a_replacement_which_its_holders_and_invitations_get() {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit_holding("Bo", &["project:read", "task:claim"]).await;
    let (robin, invitation) = (ada.sponsor("bo").await, ada.invite(json!({ "role": "bo" })).expect(201).await);
    let task = bo.drive(&ada.add_task("Held").await, &["claim"]).await;
    // An agent cannot be given the role `owner`, nor a person the role `inherit`.
    for replacement in ["", "bo", "unknown", "owner", "inherit"] {
        ada.replace_role("bo", replacement).expect_invalid(&["replacement"]).await;
    }

    ada.replace_role("bo", "viewer").expect(204).await;
    for holder in [&bo, &robin] {
        assert_eq!(holder.read("members/me").await["role"], "viewer");
    }
    assert_eq!(ada.reload(&task).await["status"], "todo");
    assert_eq!(app.anonymous().accept_as("Cy", &invitation).expect(201).await["role"], "viewer");
    ada.get("workspaces/acme/roles/bo").expect_error(404, "not_found").await;
}

#[tokio::test]
async fn former_holders_and_spent_invitations_keep_no_role_alive_and_outlast_it() {
    let (app, ada) = TestApp::acme().await;
    let bo = ada.admit_holding("Bo", &["member:read"]).await;
    let invitation = ada.invite(json!({ "role": "bo" })).expect(201).await;
    ada.revoke(&invitation).expect(204).await;
    ada.remove(&bo).expect(204).await;

    ada.delete("workspaces/acme/roles/bo").expect(204).await;
    assert_eq!(ada.listed("workspaces/acme/members?status=inactive", "role").await, ["guest"]);
    for request in [app.anonymous().preview(&invitation), app.anonymous().accept_as("Cy", &invitation)] {
        request.expect_error(410, "invitation_consumed_or_expired").await;
    }
}
