//! No token acts as a person, or makes itself one.

use serde_json::json;

use super::bo_with_a_worker;
use crate::support::{PASSWORD, TestApp, address_of};

#[tokio::test]
async fn no_token_does_what_only_a_signed_in_person_may() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (admin, agent) = (ada.sponsor("admin").await, json!({ "display_name": "Wren" }));
    let eve = app.found("Elsewhere", "Eve").await;
    let invitation = eve.invite(json!({})).expect(201).await;
    eve.start_project(json!({ "name": "Fair" })).expect(201).await;
    eve.patch("projects/fair", json!({ "is_public": true, "join_mode": "open", "cta_enabled": true }))
        .expect(200)
        .await;

    for request in [
        admin.post("workspaces/acme/agents", agent.clone()),
        admin.post("workspaces/acme/bots", agent.clone()),
        admin.post("projects/site/agents", agent.clone()),
        admin.mint(&admin, json!({})),
        admin.rotate(&admin, json!({})),
        admin.take_over(&admin),
        admin.accept(&invitation),
        admin.accept_as("Robin", &invitation),
        admin.post("projects/fair/join", json!({})),
        admin.post("workspaces", json!({ "name": "Mine" })),
        admin.patch("me", agent),
        admin.get("me/sessions"),
        admin.post("me/password", json!({ "current_password": PASSWORD, "new_password": "another long password" })),
    ] {
        request.expect_error(403, "person_required").await;
    }
    assert_eq!(admin.delete("workspaces/acme").send_in_vain().await.status, 403);
}

#[tokio::test]
async fn an_agents_invitation_needs_an_address_and_shows_no_link() {
    let (_, ada) = TestApp::acme_with_site().await;
    let admin = ada.sponsor("admin").await;
    for desk in ["workspaces/acme/invitations", "projects/site/invitations"] {
        admin.post(desk, json!({})).expect_invalid(&["email"]).await;
        let sent = admin.post(desk, json!({ "email": address_of("Cy") })).expect(201).await;
        let resend = format!("{desk}/{}/resend", sent["id"].as_str().unwrap());
        for shown in [admin.post(&resend, json!({})).expect(200).await, sent] {
            assert_eq!(
                json!([shown["email"], shown["token"], shown["invite_url"]]),
                json!([address_of("Cy"), null, null])
            );
        }
        assert!(ada.post(&resend, json!({})).expect(200).await["token"].is_string());
    }
}

#[tokio::test]
async fn a_project_that_an_agent_creates_is_its_sponsors_too() {
    let (_, _, bo, _) = bo_with_a_worker().await;
    let assistant = bo.sponsor("inherit").await;
    assistant.start_project(json!({ "name": "Shop", "access": "private" })).expect(201).await;
    assistant.patch("projects/shop", json!({ "name": "Store" })).expect(200).await;
    bo.remove(&assistant).expect(204).await;
    bo.delete("projects/shop").expect(204).await;
}

#[tokio::test]
async fn with_human_approval_only_people_approve_or_complete() {
    let (_, ada) = TestApp::acme_with_site().await;
    let assistant = ada.sponsor("inherit").await;
    let unwatched = assistant.drive(&ada.add_task("Sand").await, &["claim", "submit-review", "approve"]).await;
    assert_eq!(unwatched["status"], "done");

    ada.configure(json!({ "human_approval": true })).expect(200).await;
    let task = assistant.drive(&ada.add_task("Paint").await, &["claim", "submit-review"]).await;
    for action in ["approve", "complete"] {
        assistant.act(&task, action).expect_error(403, "person_required").await;
    }
    assert_eq!(ada.drive(&task, &["approve"]).await["status"], "done");
}

#[tokio::test]
async fn an_agent_cannot_switch_human_approval_off() {
    let (_, ada) = TestApp::acme_with_site().await;
    let assistant = ada.sponsor("inherit").await;
    assistant.configure(json!({ "human_approval": true })).expect(200).await;
    assistant.configure(json!({ "human_approval": false })).expect_error(403, "person_required").await;
    assert_eq!(assistant.configure(json!({ "name": "Home" })).expect(200).await["human_approval"], true);
    ada.configure(json!({ "human_approval": false })).expect(200).await;
}
