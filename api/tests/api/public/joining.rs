//! Joining an open project, and who may open one.

use std::time::Duration;

use serde_json::json;

use crate::support::{Client, PASSWORD, Person, Request, TestApp, address_of};

async fn open_site() -> (TestApp, Person) {
    let (app, ada) = TestApp::acme_with_site().await;
    ada.configure(json!({ "join_mode": "open", "cta_enabled": true })).expect(200).await;
    (app, ada)
}

fn join(client: &Client) -> Request {
    client.request("POST", "projects/site/join")
}

fn sign_up(client: &Client, name: &str, project: &str) -> Request {
    let account = json!({ "email": address_of(name), "display_name": name, "password": PASSWORD, "project": project });
    client.post("auth/signup", account)
}

#[tokio::test]
async fn an_open_project_lets_a_stranger_sign_up_as_its_guest_though_sign_up_is_closed() {
    let (app, ada) = open_site().await;
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    join(&app.anonymous()).expect_error(401, "unauthenticated").await;
    for closed in ["shop", "absent"] {
        sign_up(&app.anonymous(), "Gus", closed).expect_error(403, "signup_closed").await;
    }
    sign_up(&app.anonymous(), "Ada", "site").expect_error(409, "account_exists").await;

    let gus = sign_up(&app.anonymous(), "Gus", "site").expect_sign_in(201).await;
    assert_eq!(gus.listed("workspaces/acme/projects", "slug").await, ["site"]);
    assert_eq!(gus.listed("projects/site/members?q=gus", "role").await, ["contributor"]);
    join(&gus).expect_error(409, "already_member").await;
}

#[tokio::test]
async fn joining_needs_both_settings_and_a_closed_private_project_stays_unknown() {
    let (app, ada) = TestApp::acme_with_site().await;
    let eve = app.found("Elsewhere", "Eve").await;
    for (is_public, status, error) in [(false, 404, "not_found"), (true, 403, "join_closed")] {
        for (mode, cta) in [("open", false), ("invite", true)] {
            ada.configure(json!({ "is_public": is_public, "join_mode": mode, "cta_enabled": cta })).expect(200).await;
            join(&eve).expect_error(status, error).await;
        }
    }
    ada.configure(json!({ "join_mode": "open" })).expect(200).await;
    assert_eq!(join(&eve).expect(200).await["role"], "guest");
}

#[tokio::test]
async fn joining_raises_a_workspace_viewer_but_neither_lowers_a_member_nor_undoes_a_project_role() {
    let (_, ada) = open_site().await;
    let (viewer, member) = (ada.admit("Bo", "viewer").await, ada.admit("Cy", "member").await);
    for present in [&ada, &member, &ada.bring_in("Di", "viewer").await] {
        join(present).expect_error(409, "already_member").await;
    }
    assert_eq!(join(&viewer).expect(200).await["role"], "viewer");
    viewer.drive(&ada.add_task("Paint").await, &["claim"]).await;
}

#[tokio::test]
async fn someone_who_left_comes_back_as_a_guest_but_nobody_who_was_shut_out() {
    let (app, ada) = open_site().await;
    let bo = ada.admit("Bo", "member").await;
    app.database.save().await;
    for exclusion in [
        vec![ada.set_status(&bo, "suspended")],
        vec![ada.remove(&bo)],
        vec![ada.dismiss(&bo)],
        vec![ada.dismiss(&bo), bo.remove(&bo)],
    ] {
        for step in exclusion {
            assert!(step.send().await.status < 300);
        }
        join(&bo).expect_error(403, "join_closed").await;
        app.database.restore().await;
    }
    for leave in [bo.remove(&bo), bo.dismiss(&bo)] {
        leave.expect(204).await;
        let back = join(&bo).expect(200).await;
        assert_eq!([&back["id"], &back["role"]], [&bo.id, "guest"]);
    }
}

#[tokio::test]
async fn an_address_joins_five_times_an_hour_by_either_door() {
    let (app, _) = open_site().await;
    let gus = sign_up(&app.anonymous(), "Gus", "site").expect_sign_in(201).await;
    let leave = || gus.delete("projects/site/members/me").expect(204);
    for _ in 0..4 {
        leave().await;
        join(&gus).expect(200).await;
    }
    leave().await;
    for sixth in [join(&gus), sign_up(&app.another_server().await.anonymous(), "Hal", "site")] {
        assert!(sixth.send_in_vain().await.expect_error(429, "rate_limited").header("retry-after").is_some());
    }
    sign_up(&app.anonymous().at_address("192.0.2.2"), "Hal", "site").expect(201).await;
    app.clock.advance(Duration::from_secs(3601));
    join(&gus).expect(200).await;
}

#[tokio::test]
async fn a_workspace_can_reserve_publishing_and_opening_but_not_closing() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.bring_in("Bo", "owner").await;
    bo.configure(json!({ "join_mode": "open" })).expect(200).await;
    ada.patch("workspaces/acme", json!({ "restrict_publishing": true })).expect(200).await;

    for (setting, open, closed) in [
        ("is_public", json!(true), json!(false)),
        ("cta_enabled", json!(true), json!(false)),
        ("join_mode", json!("open"), json!("invite")),
    ] {
        bo.configure(json!({ setting: closed })).expect(200).await;
        let refusal = bo.configure(json!({ setting: open })).expect_error(403, "insufficient_role").await;
        assert_eq!(refusal["details"]["permission"], "workspace:update");
        ada.configure(json!({ setting: open })).expect(200).await;
        bo.configure(json!({ setting: open, "name": setting })).expect(200).await;
    }
}
