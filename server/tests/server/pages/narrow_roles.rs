//! Every page, walked with a role of each single key: what is offered works, and what is not is explained.

use std::collections::BTreeMap;

use muster_model::{Keyed, Permission};
use serde_json::json;

use crate::support::{Person, TestApp, quoted_after};

/// Follows every link that the workspace's pages offer to `reader`, and returns each page's markup by its address.
async fn walk(reader: &Person, role: &str) -> BTreeMap<String, String> {
    let (mut pages, mut waiting) = (BTreeMap::new(), vec!["/w/acme".to_owned()]);
    while let Some(address) = waiting.pop() {
        if pages.contains_key(&address) {
            continue;
        }
        let answer = reader.get(&address).send().await;
        assert_eq!(answer.status, 200, "{address} is offered to a holder of {role}");
        if address.starts_with("/api/") {
            pages.insert(address, answer.body);
            continue;
        }
        let markup = answer.markup();
        let links = quoted_after(&markup, "href=\"").into_iter();
        let inside = links.filter(|link| link.starts_with("/w/") || link.starts_with("/api/v1/workspaces/"));
        waiting.extend(inside.map(|link| link.replace("&amp;", "&")));
        pages.insert(address, markup);
    }
    pages
}

/// A workspace with something on every page.
async fn furnished() -> Person {
    let (_, ada) = TestApp::acme_with_site().await;
    ada.add_task("Paint").await;
    ada.sponsor("agent").await;
    ada.team_in_site("Crew", "viewer", &[]).await;
    ada.invite(json!({ "email": "new@example.com" })).expect(201).await;
    ada.request("PUT", "workspaces/acme/audit/retention").json(&json!({ "days": 400 })).expect(200).await;
    ada
}

/// The page on which a workspace key is used or explained, and what that page says.
fn place_of(key: Permission) -> (&'static str, &'static str) {
    const EXPLAINED: &str = "is of no use on these pages without “See members, agents, roles and teams”";
    match key {
        Permission::WorkspaceDelete => ("/settings", "Delete workspace"),
        Permission::AuditRetain => ("/settings", "value=\"400\""),
        Permission::WorkspaceUpdate => ("/settings", "Workspace name"),
        Permission::BudgetManage => ("/budgets", "Add a budget"),
        Permission::WebhookManage => ("/webhooks", "Add a webhook"),
        Permission::AuditRead => ("/audit", "created the workspace"),
        Permission::MemberInvite => ("/members", "new@example.com"),
        Permission::MemberManage | Permission::RoleAssign => ("/members", EXPLAINED),
        Permission::RoleManage => ("/roles", "New role"),
        Permission::TeamManage => ("/teams", "New team"),
        Permission::AgentManage => ("/agents", EXPLAINED),
        Permission::ProjectAdminister => ("/p/site/settings", "Delete project"),
        Permission::ProjectCreate => ("/projects", "New project"),
        Permission::AgentCreate => ("/agents", "Add an agent"),
        Permission::MemberRead => ("/members", "ada@example.com"),
        Permission::ProjectRead => ("/p/site", "Paint"),
        _ => ("/projects", "is of no use on these pages without “See the project and its work”"),
    }
}

#[tokio::test]
async fn each_key_alone_can_be_used_or_is_explained_and_no_link_is_refused() {
    let ada = furnished().await;
    let bo = ada.admit_holding("Bo", &["member:read"]).await;
    let role = bo.read("members/me").await["role"].as_str().unwrap().to_owned();
    for key in Permission::ALL {
        ada.edit_role(&role, &[key.key()]).expect(200).await;
        let (pages, (path, words)) = (walk(&bo, key.key()).await, place_of(*key));
        let page = pages.get(&format!("/w/acme{path}"));
        assert!(page.is_some_and(|page| page.contains(words)), "{}: “{words}” in {page:?}", key.key());
    }
    assert_eq!(ada.read("audit?action=access.denied").await["items"], json!([]));
}

#[tokio::test]
async fn no_link_is_refused_to_a_reader_of_projects_with_one_more_key() {
    let ada = furnished().await;
    let bo = ada.admit_holding("Bo", &["member:read"]).await;
    let role = bo.read("members/me").await["role"].as_str().unwrap().to_owned();
    // The other project keys add buttons, and no links.
    use Permission::{ProjectAgents, ProjectAudit, ProjectMembers, ProjectUpdate, QueueOperate};
    for key in [ProjectAgents, ProjectAudit, ProjectMembers, ProjectUpdate, QueueOperate] {
        ada.edit_role(&role, &["project:read", key.key()]).expect(200).await;
        let pages = walk(&bo, key.key()).await;
        assert_eq!(pages.contains_key("/w/acme/p/site/audit"), key == ProjectAudit, "{}", key.key());
    }
    assert_eq!(ada.read("audit?action=access.denied").await["items"], json!([]));
}
