//! An agent has what its role, its sponsor and its token all allow.

use serde_json::{Value, json};

use super::bo_with_a_worker;
use crate::support::{Client, TestApp, task_path};

async fn rights_in_site(client: &Client) -> Value {
    client.get("projects/site").expect(200).await["permissions"].clone()
}

#[tokio::test]
async fn a_worker_picks_up_tasks_and_no_more_even_if_its_sponsor_is_an_owner() {
    let (_, ada) = TestApp::acme_with_site().await;
    let worker = ada.sponsor_with(json!({ "display_name": "Robin" })).await;
    let task = worker.drive(&ada.add_task("Paint").await, &["claim", "submit-review"]).await;
    assert_eq!(task["assignee_id"], worker.id);
    for beyond in [worker.act(&task, "approve"), worker.configure(json!({ "name": "Mine" })), worker.invite(json!({}))]
    {
        beyond.expect_error(403, "insufficient_role").await;
    }
    ada.configure(json!({ "access": "private" })).expect(200).await;
    worker.get(&task_path(&task)).expect_error(404, "not_found").await;
}

#[tokio::test]
async fn an_agents_own_role_gives_nothing_that_its_sponsor_lacks() {
    let (_, ada, bo, worker) = bo_with_a_worker().await;
    ada.set_role(&worker, "admin").expect(200).await;
    assert_eq!(rights_in_site(&worker).await, rights_in_site(&bo).await);
    worker.get("workspaces/acme/audit").expect_error(403, "insufficient_role").await;
    ada.set_role(&bo, "admin").expect(200).await;
    worker.get("workspaces/acme/audit").expect(200).await;
}

#[tokio::test]
async fn an_assistant_follows_its_sponsors_project_role_and_has_no_admins_workspace_keys() {
    let (_, ada) = TestApp::acme_with_site().await;
    let gus = ada.bring_in("Gus", "viewer").await;
    let assistant = gus.sponsor_at("workspaces/acme/bots", json!({ "display_name": "Robin" })).await;
    for role in ["owner", "operator", "editor", "viewer"] {
        ada.grant(&gus, role).expect(200).await;
        assert_eq!(rights_in_site(&assistant).await, rights_in_site(&gus).await, "{role}");
    }
    ada.dismiss(&gus).expect(204).await;
    assistant.get("projects/site").expect_error(404, "not_found").await;

    let owners = ada.sponsor("inherit").await;
    assert_eq!(rights_in_site(&owners).await, rights_in_site(&ada).await);
    owners.get("workspaces/acme/audit").expect_error(403, "insufficient_role").await;
}

#[tokio::test]
async fn a_token_bound_to_a_project_sees_nothing_else() {
    let (_, ada) = TestApp::acme_with_site().await;
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    let stranger = ada.admit("Gus", "guest").await;
    let by_token = ada.sponsor_with(json!({ "display_name": "Robin", "role": "admin", "project_id": "site" })).await;
    let by_birth = ada.sponsor_at("projects/site/agents", json!({ "display_name": "Wren" })).await;
    let by_later_token = by_birth.with_token_from(ada.mint(&by_birth, json!({}))).await;
    for agent in [&by_token, &by_birth, &by_later_token] {
        agent.add_task("Paint").await;
        assert_eq!(agent.listed("workspaces/acme/projects", "slug").await, ["site"]);
        agent.get("projects/shop").expect_error(404, "not_found").await;
        agent.get(&stranger.path).expect_error(404, "not_found").await;
        agent.get("workspaces/acme/members").expect_error(403, "insufficient_role").await;
        agent.start_project(json!({ "name": "Mine" })).expect_error(403, "insufficient_role").await;
    }
    ada.mint(&by_birth, json!({ "project_id": "shop" })).expect_invalid(&["project_id"]).await;
}

#[tokio::test]
async fn a_tokens_list_of_keys_narrows_and_never_widens() {
    let (_, ada, bo, worker) = bo_with_a_worker().await;
    let keys = json!({ "permissions": ["project:read", "task:claim", "task:create"] });
    let narrow = worker.with_token_from(bo.mint(&worker, keys)).await;
    assert_eq!(rights_in_site(&narrow).await, json!(["project:read", "task:claim"]));
    let task = narrow.drive(&ada.add_task("Paint").await, &["claim"]).await;
    narrow.act(&task, "submit-review").expect_error(403, "insufficient_role").await;
    worker.act(&task, "submit-review").expect(200).await;
}

#[tokio::test]
async fn an_agent_manages_neither_itself_nor_its_sponsors_other_agents() {
    let (_, _, bo, worker) = bo_with_a_worker().await;
    let assistant = bo.sponsor("inherit").await;
    for request in [
        assistant.revoke_token(&worker),
        assistant.set_status(&worker, "suspended"),
        worker.set_role(&worker, "inherit"),
    ] {
        request.expect_error(403, "insufficient_role").await;
    }
}

#[tokio::test]
async fn a_sponsor_gives_no_role_above_their_own_and_nobody_makes_an_agent_an_owner() {
    let (_, ada, bo, worker) = bo_with_a_worker().await;
    bo.set_role(&worker, "admin").expect_error(403, "insufficient_role").await;
    bo.post("workspaces/acme/agents", json!({ "display_name": "Wren", "role": "admin" }))
        .expect_error(403, "insufficient_role")
        .await;
    ada.set_role(&worker, "owner").expect_invalid(&["role"]).await;
    assert_eq!(bo.set_role(&worker, "inherit").expect(200).await["role"], "inherit");
}
