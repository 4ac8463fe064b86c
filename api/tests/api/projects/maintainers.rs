//! The setting that makes a project's members its maintainers. The role itself is in the table of endpoints.

use serde_json::json;

use crate::support::{TestApp, column};

#[tokio::test]
async fn members_maintain_only_where_they_would_be_editors_through_their_workspace_role() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (bo, cy, di) =
        (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await, ada.admit("Di", "viewer").await);
    ada.grant(&cy, "editor").expect(200).await;
    let robin = bo.sponsor("agent").await;
    let task = robin.drive(&ada.add_task("Paint").await, &["claim", "submit-review"]).await;
    bo.act(&task, "request-changes").expect_lacking("task:approve").await;

    assert_eq!(ada.configure(json!({ "members_maintain": true })).expect(200).await["members_maintain"], true);
    for other in [&cy, &di, &*robin] {
        other.act(&task, "request-changes").expect_lacking("task:approve").await;
    }
    bo.act(&task, "request-changes").expect(200).await;
    let approvers = ada.get("projects/site/members?can=task:approve").expect(200).await;
    assert_eq!(column(&approvers, "role"), ["owner", "maintainer"]);
    assert_eq!(approvers["items"][1]["because"], "Members hold the role Maintainer in this project, which gives it.");

    ada.configure(json!({ "access": "private" })).expect(200).await;
    bo.get("projects/site").expect_error(404, "not_found").await;
}

#[tokio::test]
async fn the_setting_takes_the_right_to_manage_members_and_all_that_a_maintainer_holds() {
    let (_, ada) = TestApp::acme_with_site().await;
    let on = || json!({ "members_maintain": true });
    let bo = ada.admit_holding("Bo", &["project:read", "project:update"]).await;
    bo.configure(on()).expect_lacking("project:members").await;
    bo.configure(json!({ "name": "Web", "members_maintain": true })).expect_lacking("project:members").await;
    let cy = ada.admit_holding("Cy", &["project:read", "project:members"]).await;
    cy.configure(on()).expect_lacking("task:update").await;

    let robin = ada.sponsor("admin").await;
    let narrow = robin.with_token_from(ada.mint(&robin, json!({ "permissions": ["project:create"] }))).await;
    let project = || json!({ "name": "New", "members_maintain": true });
    narrow.start_project(project()).expect_lacking("project:members").await;
    assert_eq!(robin.start_project(project()).expect(201).await["members_maintain"], true);
}

#[tokio::test]
async fn turning_it_off_is_previewed_and_told_and_works_at_once() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await);
    ada.grant(&cy, "maintainer").expect(200).await;
    ada.configure(json!({ "members_maintain": true })).expect(200).await;
    let impact = ada.read("impact?change=stop_members_maintaining&project=site").await;
    assert_eq!(impact["losing_rights"], json!([{ "id": bo.id, "name": "Bo in Site" }]));

    ada.configure(json!({ "members_maintain": false })).expect(200).await;
    let task = ada.add_task("Paint").await;
    bo.act(&task, "block").expect_lacking("task:approve").await;
    cy.act(&task, "block").expect(200).await;
    assert_eq!(bo.listed("me/inbox?subjects=all", "kind").await, ["access_reduced"]);
    assert_eq!(cy.listed("me/inbox?subjects=all", "kind").await, [""; 0]);
}
