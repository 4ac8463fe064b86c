//! A token, and the rights of whoever made it.

use serde_json::json;

use crate::support::{TestApp, column, text};

#[tokio::test]
async fn a_token_follows_its_owners_rights_and_ends_with_them() {
    let (app, ada) = TestApp::acme().await;
    let (otto, bo) = (ada.admit("Otto", "owner").await, ada.admit("Bo", "member").await);
    for role in ["owner", "inherit", "unknown"] {
        ada.post("workspaces/acme/scim-tokens", json!({ "role": role })).expect_invalid(&["role"]).await;
    }
    let scim = otto.directory("admin").await;
    assert!(app.database.contents().await.iter().all(|row| !row.contains(&scim.token)));
    let (owner, member) = (scim.user("Ada").await, scim.user("Bo").await);
    let listed = &ada.read("scim-tokens").await["items"][0];
    assert!(listed.get("token").is_none() && listed["last_used_at"].is_string() && listed["problem"].is_null());

    let impact = |query: &'static str| ada.get(&format!("{}/impact{query}", otto.path)).expect(200);
    assert_eq!(impact("").await["scim_tokens"][0]["id"], *scim.token_id);
    assert_eq!(impact("?role=member").await["scim_tokens"][0]["id"], *scim.token_id);
    assert!(impact("?role=admin").await.get("scim_tokens").is_none());

    ada.set_role(&otto, "admin").expect(200).await;
    scim.set_active(&owner, false).expect_scim_error(403, None).await;
    scim.set_active(&member, false).expect(200).await;
    for change in [json!({ "role": "member" }), json!({ "role": "owner", "status": "suspended" })] {
        ada.patch(&otto.path, change).expect(200).await;
        scim.fetch("Users").expect_scim_error(403, None).await;
        scim.set_active(&member, true).expect_scim_error(403, None).await;
        assert!(ada.read("scim-tokens").await["items"][0]["problem"].is_string());
    }
    assert_eq!(ada.read("audit?action=access.denied").await["items"][0]["actor"]["token_id"], *scim.token_id);
    ada.remove(&otto).expect(204).await;
    scim.fetch("Users").expect_scim_error(401, None).await;
    assert_eq!(ada.read("scim-tokens").await["items"], json!([]));

    // A new token carries on where the old one stopped, until it is revoked.
    let next = ada.directory("member").await;
    next.set_active(&member, true).expect(200).await;
    bo.get("workspaces/acme").expect(200).await;
    ada.delete(&format!("workspaces/acme/scim-tokens/{}", next.token_id)).expect(204).await;
    next.fetch("Users").expect_scim_error(401, None).await;
}

#[tokio::test]
async fn a_deleted_role_leaves_newcomers_as_guests_whatever_takes_its_key() {
    let (_, ada) = TestApp::acme().await;
    let role = ada.define_role("reader", &["member:read"]).await;
    let scim = ada.directory(&role).await;
    ada.delete(&format!("workspaces/acme/roles/{role}")).expect(204).await;
    ada.define_role("reader", &["member:read", "member:manage"]).await;
    scim.provision("Bo").expect(201).await;
    assert_eq!(column(&ada.read("invitations").await, "role"), ["guest"]);
}

#[tokio::test]
async fn the_other_owners_are_told_once_each_time_that_a_token_stops() {
    let (_, ada) = TestApp::acme().await;
    let (otto, bo) = (ada.admit("Otto", "owner").await, ada.admit("Bo", "admin").await);
    let scim = otto.directory("member").await;
    let expect_news = async |count: usize| {
        let inbox = ada.get("me/inbox?subjects=all").expect(200).await;
        let unread = inbox["items"].as_array().expect("items").iter().filter(|item| item["read"] == false);
        let told = Vec::from_iter(unread.map(|item| json!([item["kind"], item["actor"]["id"]])));
        assert_eq!(told, vec![json!(["scim_stopped", otto.id]); count]);
        ada.post("me/inbox/read", json!({ "subjects": "all" })).expect(200).await;
    };
    scim.set_active(&scim.user("Otto").await, false).expect(200).await;
    expect_news(1).await;
    let problem = ada.read("scim-tokens").await["items"][0]["problem"].clone();
    assert!(text(&problem).starts_with("Otto is suspended"), "{problem}");
    ada.set_role(&otto, "admin").expect(200).await;
    ada.set_status(&otto, "active").expect(200).await;
    expect_news(0).await;
    ada.set_role(&otto, "member").expect(200).await;
    expect_news(1).await;
    otto.remove(&otto).expect(204).await;
    expect_news(1).await;
    assert!(bo.listed("me/inbox?subjects=all", "kind").await.is_empty());
}
