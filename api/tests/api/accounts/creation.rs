//! The set-up link, and sign-up.

use muster_model::time::DAY;
use serde_json::{Value, json};

use crate::support::{PASSWORD, TestApp, address_of, newcomer, tally};

fn setup(name: &str, token: &str) -> Value {
    let mut setup = newcomer(name, &json!(token));
    setup["workspace_name"] = json!("Acme");
    setup
}

fn account(email: &str, password: &str) -> Value {
    json!({ "email": email, "display_name": "Bo", "password": password })
}

#[tokio::test]
async fn the_first_run_link_makes_a_signed_in_owner_and_works_once() {
    let app = TestApp::new().await;
    let token = app.setup_token().await;
    let ada = app.anonymous().post("auth/setup", setup("Ada", &token)).expect_sign_in(201).await;

    let me = ada.get("me").expect(200).await;
    assert_eq!([&me["email"], &me["workspaces"][0]["role"]], [&address_of("Ada"), "owner"]);
    app.anonymous().post("auth/setup", setup("Bo", &token)).expect_error(404, "not_found").await;
}

#[tokio::test]
async fn of_several_who_use_one_first_run_link_at_once_one_gets_in() {
    let app = TestApp::new().await;
    let token = app.setup_token().await;
    let attempts = ["Ada", "Bo", "Cy", "Di"].map(|name| app.anonymous().post("auth/setup", setup(name, &token)));

    assert_eq!(tally(attempts).await, ["1 × 201", "3 × 404 not_found"]);
    assert_eq!(app.database.run("SELECT COUNT(*) FROM accounts").await, ["1"]);
}

#[tokio::test]
async fn a_printed_link_lasts_a_day_and_serves_only_its_own_purpose() {
    let (app, _) = TestApp::acme().await;
    let (setup_token, reset_token) = (app.setup_token().await, app.reset_token("Ada").await);
    let set_up = |token| app.anonymous().post("auth/setup", setup("Bo", token));
    let reset = |token| app.anonymous().post("auth/reset", json!({ "token": token, "password": PASSWORD }));

    set_up(&reset_token).expect_error(404, "not_found").await;
    reset(&setup_token).expect_error(404, "not_found").await;
    app.clock.advance(DAY);
    set_up(&setup_token).expect_error(404, "not_found").await;
    reset(&reset_token).expect_error(404, "not_found").await;
}

#[tokio::test]
async fn a_first_run_link_gives_someone_signed_in_a_workspace_and_never_takes_over_an_account() {
    let (app, ada) = TestApp::acme().await;
    let (bo, token) = (ada.admit("Bo", "viewer").await, app.setup_token().await);

    app.anonymous().post("auth/setup", setup("Ada", &token)).expect_error(409, "account_exists").await;
    bo.post("auth/setup", json!({ "token": token, "workspace_name": "Side" })).expect(201).await;
    assert_eq!(bo.get("workspaces/side/members/me").expect(200).await["role"], "owner");
}

#[tokio::test]
async fn sign_up_is_closed_by_default_even_on_an_empty_server() {
    let visitor = TestApp::new().await.anonymous();
    visitor.post("auth/signup", account("bo@example.com", PASSWORD)).expect_error(403, "signup_closed").await;
}

#[tokio::test]
async fn open_sign_up_makes_one_account_per_address_however_it_is_written() {
    let visitor = TestApp::with_open_signup().await.anonymous();
    let bo = visitor.post("auth/signup", account("  Bo@Example.COM ", PASSWORD)).expect_sign_in(201).await;

    assert_eq!(bo.get("me").expect(200).await["email"], "bo@example.com");
    bo.post("workspaces", json!({ "name": "Mine" })).expect(201).await;
    visitor.post("auth/signup", account("BO@example.com", PASSWORD)).expect_error(409, "account_exists").await;
    visitor.post("auth/login", json!({ "email": " bO@EXAMPLE.com", "password": PASSWORD })).expect(200).await;
}

#[tokio::test]
async fn one_answer_names_every_bad_field() {
    let visitor = TestApp::with_open_signup().await.anonymous();
    let body = json!({ "email": "bo", "display_name": " \u{200b} ", "password": "short" });
    visitor.post("auth/signup", body).expect_invalid(&["display_name", "email", "password"]).await;
}

#[tokio::test]
async fn a_password_has_12_to_256_characters_however_many_bytes() {
    let visitor = TestApp::with_open_signup().await.anonymous();
    let sign_up = |length| visitor.post("auth/signup", account(&format!("{length}@example.com"), &"é".repeat(length)));
    for (refused, accepted) in [(11, 12), (257, 256)] {
        sign_up(refused).expect_invalid(&["password"]).await;
        sign_up(accepted).expect(201).await;
    }
}
