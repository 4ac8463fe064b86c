//! Changing a password, and resetting one.

use serde_json::json;

use crate::support::{Client, PASSWORD, Request, TestApp};

const NEW: &str = "a new and long password";

fn change(client: &Client, current: &str) -> Request {
    client.post("me/password", json!({ "current_password": current, "new_password": NEW }))
}

fn reset(app: &TestApp, token: &str, password: &str) -> Request {
    app.anonymous().post("auth/reset", json!({ "token": token, "password": password }))
}

async fn expect_only_the_new_password_to_work(app: &TestApp) {
    app.anonymous().sign_in("Ada", PASSWORD).expect_error(401, "unauthenticated").await;
    app.anonymous().sign_in("Ada", NEW).expect(200).await;
}

#[tokio::test]
async fn a_new_password_ends_the_other_sign_ins_and_any_reset_link() {
    let (app, ada) = TestApp::acme().await;
    let thief = app.anonymous().sign_in("Ada", PASSWORD).expect_sign_in(200).await;
    let token = app.reset_token("Ada").await;
    change(&ada, PASSWORD).expect(200).await;

    ada.get("me").expect(200).await;
    thief.get("me").expect_error(401, "unauthenticated").await;
    reset(&app, &token, PASSWORD).expect_error(404, "not_found").await;
    expect_only_the_new_password_to_work(&app).await;
}

#[tokio::test]
async fn a_stolen_cookie_cannot_guess_the_current_password_without_limit() {
    let (_, ada) = TestApp::acme().await;
    for _ in 0..10 {
        change(&ada, "a wrong guess").expect_invalid(&["current_password"]).await;
    }
    change(&ada, PASSWORD).expect_error(429, "rate_limited").await;
}

#[tokio::test]
async fn a_reset_link_sets_the_password_once_and_ends_every_sign_in() {
    let (app, ada) = TestApp::acme().await;
    let token = app.reset_token("Ada").await;
    reset(&app, &token, "short").expect_invalid(&["password"]).await;
    let restored = reset(&app, &token, NEW).expect_sign_in(200).await;

    restored.get("me").expect(200).await;
    ada.get("me").expect_error(401, "unauthenticated").await;
    reset(&app, &token, PASSWORD).expect_error(404, "not_found").await;
    expect_only_the_new_password_to_work(&app).await;
}

#[tokio::test]
async fn only_an_account_without_a_password_sets_one_by_a_fresh_sign_in_at_the_provider() {
    let (app, ada) = TestApp::acme().await;
    let first = || ada.post("me/password", json!({ "new_password": NEW }));
    let come_from_the_provider = async || {
        let now = app.clock.now().micros();
        app.database.run(&format!("UPDATE sessions SET provider_at = {now}, confirmed_at = {now}")).await;
    };
    come_from_the_provider().await;
    first().expect_invalid(&["current_password"]).await;

    app.database.run("UPDATE accounts SET password_hash = ''").await;
    app.clock.advance(muster_model::time::HOUR);
    first().expect_invalid(&["password"]).await;
    come_from_the_provider().await;
    first().expect(200).await;
    app.anonymous().sign_in("Ada", NEW).expect(200).await;
}
