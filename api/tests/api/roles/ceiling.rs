//! Nobody makes, changes or hands out a role that holds more than they do.

use serde_json::json;

use crate::support::TestApp;

const KEEPER: [&str; 4] = ["member:read", "role:manage", "role:assign", "member:invite"];

#[tokio::test]
async fn a_role_is_made_and_changed_only_within_what_its_maker_holds() {
    let (_, ada) = TestApp::acme().await;
    let kim = ada.admit_holding("Kim", &KEEPER).await;
    kim.create_role("High", &["audit:read"]).expect_lacking("audit:read").await;
    kim.define_role("Low", &["member:read"]).await;
    for role in ["low", "kim"] {
        kim.edit_role(role, &["member:read", "task:approve"]).expect_lacking("task:approve").await;
    }
    ada.admit("Al", "admin").await.create_role("Top", &["workspace:delete"]).expect_lacking("workspace:delete").await;
}

#[tokio::test]
async fn a_role_above_someone_is_not_theirs_to_lower_rename_delete_or_grant() {
    let (_, ada) = TestApp::acme().await;
    let kim = ada.admit_holding("Kim", &KEEPER).await;
    ada.define_role("High", &["audit:read"]).await;
    for request in [
        kim.edit_role("high", &[]),
        kim.patch("workspaces/acme/roles/high", json!({ "name": "Harmless" })),
        kim.replace_role("high", "kim"),
        kim.set_role(&kim, "high"),
        kim.invite(json!({ "role": "high" })),
    ] {
        request.expect_lacking("audit:read").await;
    }
}

#[tokio::test]
async fn to_administer_projects_counts_as_every_project_key() {
    let (_, ada) = TestApp::acme().await;
    let administer = ["project:administer"];
    ada.admit_holding("Kim", &KEEPER).await.create_role("Top", &administer).expect_lacking(administer[0]).await;

    let listed = json!({ "display_name": "Robin", "role": "admin", "permissions": ["role:manage", administer[0]] });
    ada.sponsor_with(listed).await.create_role("Top", &administer).expect_lacking("project:read").await;
    ada.admit_holding("Pat", &["role:manage", administer[0]]).await.define_role("Top", &["task:approve"]).await;
}

#[tokio::test]
async fn a_replacement_is_a_grant_to_each_holder_and_in_each_invitation() {
    let (_, ada) = TestApp::acme().await;
    let (kim, max) = (ada.admit_holding("Kim", &KEEPER).await, ada.admit_holding("Max", &["role:manage"]).await);
    ada.admit_holding("Held", &[]).await;
    ada.invite(json!({ "role": ada.define_role("Offered", &[]).await })).expect(201).await;
    for (role, needs) in [("held", "role:assign"), ("offered", "member:invite")] {
        kim.replace_role(role, "viewer").expect_lacking("project:read").await;
        max.replace_role(role, "max").expect_lacking(needs).await;
        kim.replace_role(role, "kim").expect(204).await;
    }
}

#[tokio::test]
async fn a_role_with_every_permission_makes_no_owner() {
    let (_, ada) = TestApp::acme().await;
    let keys = ada.listed("permissions", "key").await;
    let al = ada.admit_holding("Al", &keys.iter().map(String::as_str).collect::<Vec<_>>()).await;
    for request in [al.set_role(&al, "owner"), al.replace_role("al", "owner"), al.remove(&ada)] {
        request.expect_error(403, "insufficient_role").await;
    }
    ada.set_role(&ada, "al").expect_error(422, "last_admin_protection").await;
}
