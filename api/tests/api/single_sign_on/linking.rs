//! Linking an account that exists, unlinking it, and its second factor.

use muster_model::accounts::SignupMode;
use muster_model::time::MINUTE;
use serde_json::json;

use crate::support::{
    Client, IdentityProvider, MailServer, Office, Options, PASSWORD, Security, TestApp, claims_of, column, text,
};

async fn expect_to_be_asked_first(client: &Client) {
    let answer = client.get("/auth/oidc/start?next=/account").send_in_vain().await;
    assert!(answer.expect_redirect("/account/provider?next=%2Faccount").header("set-cookie").is_none());
}

#[tokio::test]
async fn only_a_holder_who_has_just_proved_it_and_means_to_links_and_unlinks() {
    let (provider, app, ada) = IdentityProvider::with_acme().await;
    let bo = ada.admit("Bo", "member").await;
    for (header, value) in [
        ("sec-fetch-site", "cross-site"),
        ("sec-fetch-site", "same-site"),
        ("referer", "http://other.example.com/"),
        ("referer", "http://muster.example.com/login?next=/auth/oidc/start"),
        ("upgrade-insecure-requests", "1"),
    ] {
        expect_to_be_asked_first(&bo.with_header("host", "muster.example.com").with_header(header, value)).await;
    }
    let begun = provider.round_trip(&bo, "", claims_of("Bo")).await;
    bo.request("POST", "auth/logout").expect(200).await;
    begun.expect_error(401, "unauthenticated").await;

    let bo = app.anonymous().sign_in("Bo", PASSWORD).expect_sign_in(200).await;
    provider.sign_in(&bo, claims_of("Robert")).await;
    assert_eq!(bo.get("me/provider").expect(200).await["identity"]["email"], "robert@example.com");
    provider.round_trip(&ada, "", claims_of("Robert")).await.expect_error(409, "invalid_transition").await;
    provider.round_trip(&bo, "", claims_of("Ada")).await.expect_error(403, "wrong_account").await;
    let through_provider = provider.sign_in(&app.anonymous(), claims_of("Robert")).await;
    assert_eq!(through_provider.get("me").expect(200).await["email"], "bo@example.com");

    app.clock.advance(MINUTE * 11);
    expect_to_be_asked_first(&ada).await;
    bo.post("me/provider/unlink", json!({})).expect_invalid(&["password"]).await;
    provider.sign_in(&through_provider, claims_of("Robert")).await;
    let renewing = provider.round_trip(&through_provider, "", claims_of("Robert")).await;
    bo.post("me/provider/unlink", json!({ "password": PASSWORD })).expect(200).await;

    renewing.expect_error(403, "wrong_account").await;
    expect_to_be_asked_first(&through_provider).await;
    through_provider.post("me/totp", json!({})).expect_invalid(&["password"]).await;
    provider.round_trip(&app.anonymous(), "", claims_of("Robert")).await.expect_error(403, "signup_closed").await;
    assert_eq!(bo.get("me").expect(200).await["has_provider"], false);
    let events = bo.get("me/events").expect(200).await;
    assert_eq!(column(&events, "kind")[..4], ["provider_unlinked", "signed_in", "signed_in", "provider_linked"]);
}

#[tokio::test]
async fn nothing_follows_from_a_sign_in_at_the_provider_until_the_second_factor_is_proved() {
    let (provider, app, ada) = IdentityProvider::with_acme().await;
    let bo = app.found("Globex", "Bo").await;
    let older = app.anonymous().sign_in("Bo", PASSWORD).expect_sign_in(200).await;
    let begun = provider.round_trip(&older, "", claims_of("Bo")).await;
    let authenticator = bo.enrol_authenticator().await;
    begun.expect_error(403, "sign_in_too_weak").await;
    expect_to_be_asked_first(&older).await;
    provider.sign_in(&bo, claims_of("Bo")).await;

    ada.post("workspaces/acme/admitted-domains", json!({ "domain": "example.com", "role": "member" }))
        .expect(201)
        .await;
    let invitation = ada.invite(json!({ "role": "admin" })).expect(201).await;
    let last_seen = async || app.database.run("SELECT CAST(MAX(provider_signed_in_at) AS TEXT) FROM accounts").await;
    let (before, mut half) = (last_seen().await, app.anonymous());
    for query in [
        format!("next=/join/{}", text(&invitation["token"])),
        format!("next=/setup/{}&workspace_name=Initech", app.setup_token().await),
    ] {
        let answer = provider.round_trip(&app.anonymous(), &query, claims_of("Bo")).await.send().await.expect(303);
        assert!(answer.header("location").unwrap().starts_with("/login/second-factor?next=%2F"), "{answer:?}");
        half = app.cookie(answer.cookie().unwrap());
        half.get("me").expect_error(401, "unauthenticated").await;
        half.accept(&invitation).expect_error(401, "unauthenticated").await;
    }
    let workspaces = async || bo.get("me").expect(200).await["workspaces"].as_array().unwrap().len();
    assert_eq!((workspaces().await, &last_seen().await), (1, &before));

    let whole = half.post("auth/second-factor", json!({ "code": authenticator.next_code() })).expect_sign_in(200).await;
    whole.get("workspaces/acme").expect(200).await;
    assert_ne!(last_seen().await, before);
}

#[tokio::test]
async fn the_provider_verifies_only_the_accounts_own_address_and_only_in_a_completed_sign_in() {
    let (provider, app, ada) = IdentityProvider::with_acme().await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await);
    let verified = async || json!(column(&ada.read("members").await, "email_verified"));
    provider.sign_in(&bo, json!({ "sub": "bo", "email": "robert@example.com", "email_verified": true })).await;
    provider.sign_in(&bo, json!({ "sub": "bo", "email": "bo@example.com", "email_verified": false })).await;
    provider.sign_in(&cy, json!({ "sub": "cy", "email": "Cy@Example.com", "email_verified": true })).await;
    assert_eq!(verified().await, json!([false, false, true]));

    let authenticator = bo.enrol_authenticator().await;
    let half = provider.sign_in(&app.anonymous(), claims_of("Bo")).await;
    assert_eq!(verified().await, json!([false, false, true]));
    half.post("auth/second-factor", json!({ "code": authenticator.next_code() })).expect(200).await;
    assert_eq!(verified().await, json!([false, true, true]));
    assert_eq!(bo.get("me").expect(200).await["email_verified"], true);
}

#[tokio::test]
async fn a_mailed_reset_unlinks_whoever_made_an_account_with_an_unverified_address() {
    let (provider, smtp) = (IdentityProvider::start().await, MailServer::start(Security::Plain).await);
    let options = Options { signup: SignupMode::Open, mailer: Some(smtp.mailer()), ..provider.options() };
    let app = TestApp::with(options).await;
    let office = Office { ada: app.found("Acme", "Ada").await, app: app.clone(), smtp };
    let (anyone, squatting) = (app.anonymous(), json!({ "sub": "mallory", "email": "bo@example.com" }));
    let squatter = provider.sign_in(&anyone, squatting.clone()).await;
    provider.sign_in(&anyone, claims_of("Cy")).await;
    assert_eq!(office.mails().await.len(), 2, "only Ada and Bo are asked to verify");

    for (name, stays_linked) in [("Bo", false), ("Cy", true)] {
        let me = anyone.reset_by(&office.reset_mail(name).await).expect(200).await;
        assert_eq!(json!([me["has_password"], me["has_provider"]]), json!([true, stays_linked]), "{name}");
    }
    squatter.get("me").expect(401).await;
    provider.round_trip(&anyone, "", squatting).await.expect_error(409, "account_exists").await;
}
