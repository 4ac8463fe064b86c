//! The life of a sign-in, and credentials that are no good.

use muster_model::time::DAY;
use serde_json::json;

use crate::support::{PASSWORD, TestApp, column, text};

#[tokio::test]
async fn a_sign_in_lasts_thirty_days_from_its_last_use() {
    let (app, ada) = TestApp::acme().await;
    for _ in 0..2 {
        app.clock.advance(29 * DAY);
        app.muster.sweep().await.unwrap();
        ada.get("me").expect(200).await;
    }
    app.clock.advance(30 * DAY);
    ada.get("me").expect_error(401, "unauthenticated").await;

    app.muster.sweep().await.unwrap();
    assert_eq!(app.database.run("SELECT COUNT(*) FROM sessions").await, ["0"]);
}

#[tokio::test]
async fn signing_out_clears_the_cookie_and_kills_every_copy_of_it() {
    let (_, ada) = TestApp::acme().await;
    assert_eq!(ada.request("POST", "auth/logout").send().await.expect(200).cookie(), Some(""));
    ada.get("me").expect_error(401, "unauthenticated").await;
}

#[tokio::test]
async fn signing_in_again_replaces_the_old_cookie() {
    let (_, ada) = TestApp::acme().await;
    let renewed = ada.sign_in("Ada", PASSWORD).expect_sign_in(200).await;

    renewed.get("me").expect(200).await;
    ada.get("me").expect_error(401, "unauthenticated").await;
}

#[tokio::test]
async fn a_person_sees_their_sign_ins_and_ends_one() {
    let (app, ada) = TestApp::acme().await;
    let phone = app.anonymous().with_header("user-agent", "Phone").at_address("192.0.2.7");
    let phone = phone.sign_in("Ada", PASSWORD).expect_sign_in(200).await;

    let sessions = ada.get("me/sessions").expect(200).await;
    let newest = &sessions["items"][0];
    assert_eq!(column(&sessions, "current"), [false, true]);
    assert_eq!([&newest["user_agent"], &newest["address"]], ["Phone", "192.0.2.7"]);
    assert_eq!(ada.pages("me/sessions?limit=1").await.len(), 2);

    ada.delete(&format!("me/sessions/{}", text(&newest["id"]))).expect(204).await;
    phone.get("me").expect_error(401, "unauthenticated").await;
    ada.get("me").expect(200).await;
}

#[tokio::test]
async fn a_stale_cookie_is_cleared_and_ignored_where_no_sign_in_is_needed() {
    let (app, ada) = TestApp::acme().await;
    let (stale, invitation) = (app.cookie("stale"), ada.invite(json!({})).expect(201).await);

    assert_eq!(stale.preview(&invitation).send().await.expect(200).cookie(), Some(""));
    stale.sign_in("Ada", PASSWORD).expect_sign_in(200).await.get("me").expect(200).await;
}

#[tokio::test]
async fn a_bad_token_is_refused_even_beside_a_good_cookie() {
    let (_, ada) = TestApp::acme().await;
    let answer = ada.with_header("authorization", "Bearer mst_forged").get("me").send().await;
    assert_eq!(answer.expect_error(401, "unauthenticated").header("www-authenticate"), Some("Bearer"));
}

#[tokio::test]
async fn an_authorization_header_that_is_meant_for_a_proxy_is_passed_over() {
    let (app, _) = TestApp::acme().await;
    for authorization in ["Bearer eyJhbGciOi.e30.c2ln", "Bearer", "Basic YTpi", "Negotiate YQ==", ""] {
        let visitor = app.anonymous().with_header("authorization", authorization);
        visitor.get("me").expect_error(401, "unauthenticated").await;
        let ada = visitor.sign_in("Ada", PASSWORD).expect_sign_in(200).await;
        assert_eq!(
            ada.with_header("authorization", authorization).get("me").expect(200).await["email"],
            "ada@example.com"
        );
    }
}

#[tokio::test]
async fn a_copy_of_the_database_holds_nothing_that_lets_anyone_in() {
    let (app, ada) = TestApp::acme().await;
    let signed_in = app.anonymous().sign_in("Ada", PASSWORD).send().await;
    let invitation = ada.invite(json!({})).expect(201).await;
    let (setup, reset) = (app.setup_token().await, app.reset_token("Ada").await);
    app.anonymous().sign_in("typed-in-the-wrong-field", "x").expect(401).await;

    let copy = format!("{:?}", app.database.contents().await);
    let signature = text(&invitation["token"]).rsplit('-').next().unwrap();
    for secret in [PASSWORD, signed_in.cookie().unwrap(), signature, &setup, &reset, "typed-in-the-wrong-field"] {
        assert!(!copy.contains(secret), "the database holds {secret}");
    }
    assert!(copy.contains("$argon2id$"));
    for hash in app.database.run("SELECT secret_hash FROM sessions UNION SELECT secret_hash FROM account_links").await {
        app.cookie(&hash).get("me").expect_error(401, "unauthenticated").await;
        let reset = app.anonymous().post("auth/reset", json!({ "token": hash, "password": PASSWORD }));
        reset.expect_error(404, "not_found").await;
    }
}
