//! What Muster believes of the provider, and what it does when the provider misbehaves.

use muster_model::time::MINUTE;
use serde_json::{Value, json};

use crate::support::{IdentityProvider, Visit, claims_of, tally, text};

fn ada_with(more: Value) -> Value {
    let mut claims = claims_of("Ada");
    claims.as_object_mut().expect("claims").extend(more.as_object().expect("claims").clone());
    claims
}

#[tokio::test]
async fn a_token_with_any_flaw_is_refused_in_words_and_changes_nothing() {
    let (provider, app, ada) = IdentityProvider::with_acme().await;
    provider.sign_in(&ada, claims_of("Ada")).await;
    for (flaw, query, words) in [
        (json!({ "forged": true }), "", "does not bear its signature"),
        (json!({ "exp": 1_000_000_000 }), "", "has expired"),
        (json!({ "aud": "another" }), "", "another application"),
        (json!({ "aud": ["muster", "another"] }), "", "another application"),
        (json!({ "azp": "another" }), "", "another application"),
        (json!({ "iss": "https://other.example.com" }), "", "another provider"),
        (json!({ "nonce": "of an earlier sign-in" }), "", "another sign-in"),
        (json!({ "sub": "" }), "", "names nobody"),
        (json!({ "userinfo": { "sub": "bo", "groups": ["admins"] } }), "", "two different people"),
        (json!({ "auth_time": 1_000_000_000 }), "confirm=1", "an earlier sign-in"),
    ] {
        let callback = provider.round_trip(&app.anonymous(), query, ada_with(flaw.clone())).await;
        let answer = callback.send_in_vain().await.expect_error(401, "unauthenticated");
        assert!(answer.cookie().is_none() && text(&answer.json()["message"]).contains(words), "{flaw}: {answer:?}");
    }
    let shared = ada_with(json!({ "aud": ["muster", "another"], "azp": "muster" }));
    provider.sign_in(&app.anonymous(), shared).await.get("workspaces/acme").expect(200).await;
}

#[tokio::test]
async fn an_answer_works_once_in_time_in_its_own_browser_and_on_any_server() {
    let (provider, app, ada) = IdentityProvider::with_acme().await;
    provider.sign_in(&ada, claims_of("Ada")).await;
    let visit = Visit::begin(&app.anonymous(), "next=/w/acme/members&confirm=1").await;
    let asked = ["code_challenge_method", "scope", "prompt", "max_age", "redirect_uri"].map(|name| &visit.asked[name]);
    let callback = "http://muster.example.com/auth/oidc/callback";
    assert_eq!(asked, ["S256", "openid email profile groups", "login", "0", callback]);
    let (code, other) = (provider.grant(&visit, claims_of("Ada")), Visit::begin(&app.anonymous(), "").await);

    for stranger in [app.anonymous(), other.browser.clone()] {
        let lured = Visit { browser: stranger, asked: visit.asked.clone() };
        lured.come_back(&code).expect_error(400, "malformed").await;
    }
    // A stolen code is of no use without the verifier of its own attempt.
    other.come_back(&code).expect_error(401, "unauthenticated").await;
    for rest in ["&iss=https://other.example.com", "&error=access_denied"] {
        visit.come_back(&format!("{code}{rest}")).expect_error(401, "unauthenticated").await;
    }

    let elsewhere = app.another_server_with(provider.options()).await;
    let visit = Visit { browser: visit.browser.on_server(&elsewhere), ..visit };
    assert_eq!(tally([visit.come_back(&code), visit.come_back(&code)]).await, ["1 × 303", "1 × 400 malformed"]);
    let replayed = visit.come_back(&code).expect_error(400, "malformed").await;
    assert!(text(&replayed["message"]).contains("used already"), "{replayed}");

    app.clock.advance(MINUTE * 15);
    visit.come_back(&code).expect_error(400, "malformed").await;
    other.come_back(&provider.grant(&other, claims_of("Ada"))).expect_error(400, "malformed").await;

    for (next, destination) in [
        ("/w/acme%3Fa=1", "/w/acme?a=1"),
        ("//example.org", "/"),
        ("/%5Cexample.org", "/"),
        ("https://example.org", "/"),
    ] {
        let callback = provider.round_trip(&app.anonymous(), &format!("next={next}"), claims_of("Ada")).await;
        callback.send().await.expect_redirect(destination);
    }
}

#[tokio::test]
async fn the_provider_is_asked_lazily_its_new_key_is_found_and_its_silence_delays_nobody_else() {
    let (provider, app, ada) = IdentityProvider::with_acme().await;
    assert_eq!(provider.discoveries(), 0);
    provider.sign_in(&ada, claims_of("Ada")).await;
    provider.sign_in(&app.anonymous(), claims_of("Ada")).await;
    assert_eq!(provider.discoveries(), 1);
    provider.rotate_key();
    provider.sign_in(&app.anonymous(), claims_of("Ada")).await.get("me").expect(200).await;
    assert_eq!(provider.discoveries(), 2);

    provider.hang();
    let restarted = app.another_server_with(provider.options()).await;
    let start = || restarted.anonymous().get("/auth/oidc/start");
    let waiting = tokio::spawn(tally((0..30).map(|_| start()).collect::<Vec<_>>()));
    while provider.discoveries() == 2 && !waiting.is_finished() {
        ada.on_server(&restarted).get("me").expect(200).await;
    }
    ada.on_server(&restarted).post("workspaces/acme/teams", json!({ "name": "Design" })).expect(201).await;
    assert_eq!((provider.discoveries(), waiting.is_finished()), (3, false));
    waiting.abort();

    app.another_server().await.anonymous().get("/auth/oidc/start").expect_error(404, "not_found").await;
}
