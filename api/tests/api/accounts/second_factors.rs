//! Authenticators and recovery codes. Passkeys need a browser, so `end2end` tests them.

use muster_core::{Caller, Credential};
use muster_model::accounts::Credentials;
use muster_model::sign_in::SignInStep;
use muster_model::time::{DAY, MINUTE};
use serde_json::{Value, json};

use crate::support::{Client, NEW_PASSWORD, PASSWORD, STEP, TestApp, column, tally, text};

fn password() -> Value {
    json!({ "password": PASSWORD })
}

/// A wrong code is counted and logged, so it does change the database.
async fn expect_refused(anyone: &Client, code: &str) {
    let answer = anyone.sign_in_with_code("Ada", code).send().await.expect_error(401, "unauthenticated");
    assert_eq!(answer.cookie(), None);
}

/// What a browser holds between the password and the code.
async fn half_sign_in(app: &TestApp) -> Client {
    let caller = Caller::default();
    let credentials = Credentials { email: "ada@example.com".into(), password: PASSWORD.into(), code: None };
    assert_eq!(
        app.muster.begin_sign_in(&caller, credentials).await.expect("the right password"),
        SignInStep::SecondFactor
    );
    let Some(Credential::Cookie(cookie)) = caller.changed_credential() else { panic!("no cookie was set") };
    app.cookie(cookie.expose())
}

#[tokio::test]
async fn an_authenticator_counts_once_the_sign_in_that_began_it_confirms_a_code() {
    let (app, ada) = TestApp::acme().await;
    let elsewhere = app.anonymous().sign_in("Ada", PASSWORD).expect_sign_in(200).await;
    for body in [json!({}), json!({ "password": "not her password" })] {
        ada.post("me/totp", body).expect_invalid(&["password"]).await;
    }
    let setup = ada.post("me/totp", password()).expect(200).await;
    let uri = format!("otpauth://totp/Muster:ada%40example%2Ecom?secret={}&issuer=Muster", text(&setup["secret"]));
    assert_eq!((text(&setup["uri"]), &text(&setup["qr_svg"])[..4]), (uri.as_str(), "<svg"));

    let authenticator = ada.begin_authenticator().await;
    app.anonymous().sign_in("Ada", PASSWORD).expect(200).await;
    let code = json!({ "code": authenticator.next_code() });
    elsewhere.post("me/totp/confirm", code.clone()).expect_error(409, "invalid_transition").await;
    let stale = json!({ "code": authenticator.code_at(app.clock.now() - DAY) });
    ada.post("me/totp/confirm", stale).expect_invalid(&["code"]).await;
    let codes = ada.post("me/totp/confirm", code.clone()).expect(200).await["recovery_codes"].clone();
    ada.post("me/totp/confirm", code.clone()).expect_error(409, "invalid_transition").await;

    assert_eq!(codes.as_array().unwrap().len(), 10);
    let answer = app.anonymous().sign_in("Ada", PASSWORD).send().await.expect_error(401, "second_factor_required");
    assert_eq!(answer.cookie(), None);
    // Without the password nobody learns that there is a factor.
    app.anonymous().sign_in("Ada", NEW_PASSWORD).expect_error(401, "unauthenticated").await;
    expect_refused(&app.anonymous(), text(&code["code"])).await;
    let stored = format!("{:?}", app.database.contents().await);
    let recovery_code = text(&codes[0]);
    for secret in [authenticator.secret.as_str(), recovery_code, &recovery_code.replace('-', "")] {
        assert!(!stored.contains(secret));
    }
}

#[tokio::test]
async fn a_code_is_good_for_one_step_either_way_and_each_works_once() {
    let (app, ada) = TestApp::acme().await;
    let (authenticator, anyone) = (ada.enrol_authenticator().await, app.anonymous());
    // At the start of a step, since the clock runs on.
    let code_from_now = |steps: i32| {
        app.set_time(&format!("{}T12:00:01Z", (app.clock.now() + DAY).day()));
        let now = app.clock.now();
        authenticator.code_at(if steps < 0 {
            now - STEP * steps.unsigned_abs()
        } else {
            now + STEP * steps.unsigned_abs()
        })
    };
    for steps in [-2, 2] {
        expect_refused(&anyone, &code_from_now(steps)).await;
    }
    for steps in [-1, 0, 1] {
        let code = code_from_now(steps);
        anyone.sign_in_with_code("Ada", &format!("{} {}", &code[..3], &code[3..])).expect(200).await;
        expect_refused(&anyone, &code).await;
    }

    app.clock.advance(DAY);
    for code in [authenticator.next_code(), authenticator.recovery_codes[0].to_uppercase()] {
        let outcomes = tally((0..3).map(|_| anyone.sign_in_with_code("Ada", &code))).await;
        assert_eq!(outcomes, ["1 × 200", "2 × 401 unauthenticated"]);
    }
    assert_eq!(ada.get("me/second-factors").expect(200).await["recovery_codes_left"], 9);
    let theirs = ada.admit("Bo", "member").await.enrol_authenticator().await;
    expect_refused(&anyone, &theirs.recovery_codes[0]).await;
}

#[tokio::test]
async fn guesses_are_limited_for_the_account_from_any_network() {
    let (app, ada) = TestApp::acme().await;
    let authenticator = ada.enrol_authenticator().await;
    let wrong = || authenticator.code_at(app.clock.now() - DAY);
    for round in 0..3 {
        let half = half_sign_in(&app).await;
        for guess in 0..10 {
            let from_afar = half.at_address(&format!("192.0.2.{}", round * 10 + guess));
            from_afar.post("auth/second-factor", json!({ "code": wrong() })).expect(401).await;
        }
        app.anonymous().sign_in_with_code("Ada", &authenticator.next_code()).expect(429).await;
        app.clock.advance(MINUTE * 15);
    }
    app.anonymous().sign_in_with_code("Ada", &authenticator.next_code()).expect(429).await;
    app.anonymous().sign_in_with_code("Ada", &authenticator.recovery_codes[0]).expect(200).await;
    app.clock.advance(DAY);
    app.anonymous().sign_in_with_code("Ada", &authenticator.next_code()).expect(200).await;
}

#[tokio::test]
async fn a_half_sign_in_opens_nothing_and_ends_with_its_use_its_time_or_a_new_password() {
    let (app, ada) = TestApp::acme().await;
    let authenticator = ada.enrol_authenticator().await;
    let finish = |half: &Client| half.post("auth/second-factor", json!({ "code": authenticator.next_code() }));

    let half = half_sign_in(&app).await;
    for request in [half.get("me"), half.get("workspaces/acme"), half.post("me/totp/remove", password())] {
        let answer = request.send_in_vain().await.expect_error(401, "unauthenticated");
        assert_eq!(answer.header("set-cookie"), None);
    }
    finish(&half).expect_sign_in(200).await.get("workspaces/acme").expect(200).await;
    finish(&half).expect_error(401, "unauthenticated").await;

    let late = half_sign_in(&app).await;
    app.clock.advance(MINUTE * 10);
    finish(&late).expect_error(401, "unauthenticated").await;

    let thief = half_sign_in(&app).await;
    ada.post("me/password", json!({ "current_password": PASSWORD, "new_password": NEW_PASSWORD })).expect(200).await;
    finish(&thief).expect_error(401, "unauthenticated").await;
}

#[tokio::test]
async fn no_reset_link_invitation_or_set_up_link_gets_around_a_factor() {
    let (app, ada) = TestApp::acme().await;
    let (authenticator, anyone) = (ada.enrol_authenticator().await, app.anonymous());
    let invitation = app.found("Elsewhere", "Eve").await.invite(json!({})).expect(201).await;
    anyone.accept_as("Ada", &invitation).expect_error(409, "account_exists").await;
    let setup = json!({ "token": app.setup_token().await, "workspace_name": "Second", "email": "ada@example.com",
                        "display_name": "Ada", "password": PASSWORD });
    anyone.post("auth/setup", setup).expect_error(409, "account_exists").await;

    let reset = json!({ "token": app.reset_token("Ada").await, "password": PASSWORD });
    let answer = anyone.post("auth/reset", reset).send().await.expect(200);
    assert_eq!(answer.cookie(), None);
    assert_eq!((&answer.json()["second_factor_required"], &answer.json()["workspaces"]), (&json!(true), &json!([])));
    ada.get("me").expect(401).await;
    anyone.sign_in("Ada", PASSWORD).expect_error(401, "second_factor_required").await;
    anyone.sign_in_with_code("Ada", &authenticator.next_code()).expect(200).await;
}

#[tokio::test]
async fn changing_factors_takes_the_password_and_a_sign_in_that_proved_one_and_is_logged() {
    let (app, ada) = TestApp::acme().await;
    let older = app.anonymous().sign_in("Ada", PASSWORD).expect_sign_in(200).await;
    let (first, anyone) = (ada.enrol_authenticator().await, app.anonymous());
    for path in ["me/totp", "me/totp/remove", "me/recovery-codes", "me/passkeys/pky_none/remove"] {
        ada.post(path, json!({})).expect_invalid(&["password"]).await;
        older.post(path, password()).expect_error(403, "sign_in_too_weak").await;
    }
    older.post("auth/second-factor", json!({ "code": first.next_code() })).expect(200).await;
    let renewed = older.post("me/recovery-codes", password()).expect(200).await;
    expect_refused(&anyone, &first.recovery_codes[0]).await;
    anyone.sign_in_with_code("Ada", text(&renewed["recovery_codes"][0])).expect(200).await;

    let second = ada.enrol_authenticator().await;
    expect_refused(&anyone, &first.next_code()).await;
    anyone.sign_in_with_code("Ada", &second.next_code()).expect(200).await;
    ada.post("me/totp/remove", password()).expect(200).await;
    assert_eq!(ada.get("me/second-factors").expect(200).await["recovery_codes_left"], 0);
    anyone.sign_in("Ada", PASSWORD).expect(200).await;

    let log = ada.get("me/events").expect(200).await;
    let line = |(kind, detail): (&Value, &Value)| format!("{} {}", text(kind), detail.as_str().unwrap_or("-"));
    let lines: Vec<_> = column(&log, "kind").into_iter().zip(column(&log, "detail")).map(line).rev().collect();
    #[rustfmt::skip]
    let expected = [
        "signed_in password", "signed_in password", "authenticator_added -", "factor_proved authenticator",
        "recovery_codes_renewed -", "factor_refused recovery code", "signed_in password and recovery code",
        "authenticator_added -", "factor_refused authenticator", "signed_in password and authenticator",
        "authenticator_removed -", "signed_in password",
    ];
    assert_eq!(lines, expected);
    assert_eq!(ada.admit("Bo", "owner").await.listed("me/events", "kind").await, ["signed_in"]);
}
