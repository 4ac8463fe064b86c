//! Invitations to one project.

use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{Person, Request, TestApp, column, tally};

const GONE: &str = "invitation_consumed_or_expired";

fn invite(sender: &Person, invitation: Value) -> Request {
    sender.post("projects/site/invitations", invitation)
}

async fn link(sender: &Person, role: &str) -> Value {
    invite(sender, json!({ "role": role })).expect(201).await
}

#[tokio::test]
async fn a_newcomer_becomes_a_guest_who_sees_that_project_and_no_addresses() {
    let (app, ada) = TestApp::acme_with_site().await;
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    let stranger = ada.admit("Bo", "guest").await;
    let invitation = invite(&ada, json!({})).expect(201).await;
    let preview = app.anonymous().preview(&invitation).expect(200).await;
    assert_eq!([&preview["project_name"], &preview["role"]], ["Site", "contributor"]);
    let gus = app.anonymous().accept_as("Gus", &invitation).expect_sign_in(201).await;

    assert_eq!(gus.get("workspaces/acme/members/me").expect(200).await["role"], "guest");
    assert_eq!(gus.listed("workspaces/acme/projects", "slug").await, ["site"]);
    let members = gus.get("projects/site/members").expect(200).await;
    assert_eq!(column(&members, "role"), ["owner", "contributor"]);
    assert_eq!(json!(column(&members, "email")), json!([null, "gus@example.com"]));
    assert_eq!(gus.get(&ada.path).expect(200).await["email"], Value::Null);
    gus.get("workspaces/acme/members").expect_error(403, "insufficient_role").await;
    for hidden in ["projects/shop", "projects/shop/tasks", &stranger.path] {
        gus.get(hidden).expect_error(404, "not_found").await;
    }
}

#[tokio::test]
async fn a_project_sends_ten_an_hour_whatever_the_server() {
    let (app, ada) = TestApp::acme_with_site().await;
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    assert_eq!(tally((0..12).map(|_| invite(&ada, json!({})))).await, ["10 × 201", "2 × 429 rate_limited"]);
    let elsewhere = ada.on_server(&app.another_server().await);
    let refusal = elsewhere.post("projects/site/invitations", json!({})).send_in_vain().await;
    assert!(refusal.expect_error(429, "rate_limited").header("retry-after").is_some());

    ada.post("projects/shop/invitations", json!({})).expect(201).await;
    app.clock.advance(Duration::from_secs(3601));
    invite(&ada, json!({})).expect(201).await;
}

#[tokio::test]
async fn accepting_raises_access_but_never_lowers_it_or_lifts_a_suspension() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    for role in ["viewer", "contributor", "operator", "editor"] {
        bo.accept(&link(&ada, role).await).expect_error(409, "already_member").await;
    }
    let ownership = link(&ada, "owner").await;
    ada.set_status(&bo, "suspended").expect(200).await;
    bo.accept(&ownership).expect_error(403, "suspended").await;
    ada.set_status(&bo, "active").expect(200).await;

    assert_eq!(bo.accept(&ownership).expect(200).await["role"], "member");
    bo.configure(json!({ "name": "Ours" })).expect(200).await;
}

#[tokio::test]
async fn someone_removed_from_the_project_needs_an_invitation_made_since() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.bring_in("Bo", "viewer").await;
    let earlier = link(&ada, "editor").await;
    ada.dismiss(&bo).expect(204).await;
    bo.accept(&earlier).expect_error(410, GONE).await;

    bo.accept(&link(&ada, "viewer").await).expect(200).await;
    bo.get("projects/site").expect(200).await;
}

#[tokio::test]
async fn someone_removed_from_the_workspace_comes_back_only_by_an_admins_later_invitation_and_as_a_guest() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (bo, project_owner) = (ada.admit("Bo", "admin").await, ada.bring_in("Cy", "owner").await);
    let earlier = link(&ada, "editor").await;
    ada.remove(&bo).expect(204).await;
    for useless in [earlier, link(&project_owner, "editor").await] {
        bo.accept(&useless).expect_error(410, GONE).await;
    }
    let back = bo.accept(&link(&ada, "editor").await).expect(200).await;
    assert_eq!([&back["id"], &back["role"]], [&bo.id, "guest"]);
}

#[tokio::test]
async fn an_invitation_dies_with_its_senders_ownership_or_with_the_project() {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.bring_in("Bo", "owner").await;
    let invitation = link(&bo, "viewer").await;
    app.database.save().await;
    for end in [ada.grant(&bo, "editor"), ada.dismiss(&bo), ada.remove(&bo), ada.delete("projects/site")] {
        assert!(end.send().await.status < 300);
        app.anonymous().accept_as("Gus", &invitation).expect_error(410, GONE).await;
        app.database.restore().await;
    }
}

#[tokio::test]
async fn a_guest_who_owns_the_project_learns_no_address_by_resending() {
    let (_, ada) = TestApp::acme_with_site().await;
    let gus = ada.bring_in("Gus", "owner").await;
    let resend = |invitation: &Value| {
        gus.request("POST", &format!("projects/site/invitations/{}/resend", invitation["id"].as_str().unwrap()))
    };
    let anothers = invite(&ada, json!({ "email": "cy@example.com" })).expect(201).await;
    resend(&anothers).expect_lacking("member:read").await;
    assert_eq!(gus.listed("projects/site/invitations", "email").await, ["(hidden)"]);

    let own = invite(&gus, json!({ "email": "di@example.com" })).expect(201).await;
    assert_eq!(resend(&own).expect(200).await["email"], "di@example.com");
}
