//! Who gets an account through the provider.

use muster_model::accounts::SignupMode;
use serde_json::json;

use crate::support::{IdentityProvider, Options, TestApp, claims_of, column, text};

#[tokio::test]
async fn an_invitation_a_setup_link_and_an_open_project_each_permit_an_account_and_nothing_else_does() {
    let (provider, app, ada) = IdentityProvider::with_acme().await;
    let anyone = app.anonymous();
    let arrive = async |query: &str, name: &str| provider.round_trip(&anyone, query, claims_of(name)).await;
    ada.start_project(json!({ "name": "Site" })).expect(201).await;
    for query in ["", "join=acme/site", "next=/w/acme/p/site"] {
        arrive(query, "Bo").await.expect_error(403, "signup_closed").await;
    }
    arrive("next=/setup/made-up", "Bo").await.expect_error(404, "not_found").await;

    let invitation = ada.invite(json!({ "email": "bo@example.com", "role": "admin" })).expect(201).await;
    let page = format!("/join/{}", text(&invitation["token"]));
    let invited = format!("next={page}");
    arrive(&invited, "Cy").await.expect_error(403, "wrong_account").await;
    let lured = anyone.with_header("sec-fetch-site", "cross-site");
    provider.round_trip(&lured, &invited, claims_of("Bo")).await.send_in_vain().await.expect_redirect(&page);
    let bo = arrive(&invited, "Bo").await.expect_sign_in(303).await;
    let me = bo.get("me").expect(200).await;
    let facts = ["display_name", "email_verified", "has_password", "has_provider"].map(|name| me[name].clone());
    assert_eq!(facts, [json!("Bo"), json!(true), json!(false), json!(true)]);
    assert_eq!(me["workspaces"][0]["role"], "admin");
    anyone.sign_in("Bo", "").expect_error(401, "unauthenticated").await;
    bo.post("me/provider/unlink", json!({})).expect_error(409, "invalid_transition").await;

    ada.configure(json!({ "join_mode": "open", "cta_enabled": true })).expect(200).await;
    arrive("next=/w/acme/p/site", "Cy").await.send().await.expect_redirect("/signup?next=%2Fw%2Facme%2Fp%2Fsite");
    arrive("join=acme/site", "Cy").await.send().await.expect_redirect("/w/acme/p/site");
    assert_eq!(column(&ada.read("members?role=guest").await, "display_name"), ["Cy"]);

    // A newcomer, and then someone who has an account.
    for (name, workspace) in [("Dee", "globex"), ("Bo", "initech")] {
        let setup = format!("next=/setup/{}&workspace_name={workspace}", app.setup_token().await);
        arrive(&setup, name).await.send().await.expect_redirect(&format!("/w/{workspace}"));
        arrive(&setup, "Eli").await.expect_error(404, "not_found").await;
    }
}

#[tokio::test]
async fn a_person_is_their_subject_and_userinfo_fills_in_only_what_the_token_lacks() {
    let provider = IdentityProvider::start().await;
    let app = TestApp::with(Options { signup: SignupMode::Open, ..provider.options() }).await;
    let (ada, anyone) = (app.found("Acme", "Ada").await, app.anonymous());
    let me = async |claims| provider.sign_in(&anyone, claims).await.get("me").expect(200).await;

    let refusal = provider.round_trip(&anyone, "", claims_of("Ada")).await.expect_error(409, "account_exists").await;
    assert!(text(&refusal["message"]).contains("link it"), "{refusal}");
    provider.round_trip(&anyone, "", json!({ "sub": "1" })).await.expect_error(422, "invalid").await;

    let details = json!({ "sub": "1", "email": "Bo@Example.com", "email_verified": "true", "name": "薄\u{202e}" });
    let bo = me(json!({ "sub": "1", "userinfo": details })).await;
    assert_eq!(json!([bo["email"], bo["display_name"], bo["email_verified"]]), json!(["bo@example.com", "薄", true]));
    assert_eq!(me(json!({ "sub": "1", "email": "ada@example.com", "email_verified": true })).await["id"], bo["id"]);
    let of_another = json!({ "sub": "2", "email": "other@example.com", "email_verified": true });
    let cy = me(json!({ "sub": "2", "email": "cy@example.com", "userinfo": of_another })).await;
    assert_eq!(json!([cy["email"], cy["display_name"], cy["email_verified"]]), json!(["cy@example.com", "cy", false]));

    let team = ada.form_team("Staff", &[]).await;
    ada.post("workspaces/acme/group-mappings", json!({ "group": "staff", "team_id": team.id })).expect(201).await;
    let places = async || app.database.run("SELECT team_id FROM team_members").await.len();
    for (groups, expected) in [(json!("staff"), 1), (json!(null), 1), (json!([]), 0), (json!(["staff"]), 1)] {
        provider.sign_in(&ada, json!({ "sub": "ada", "userinfo": { "sub": "ada", "groups": groups } })).await;
        assert_eq!(places().await, expected, "{groups}");
    }
    // Or unlinking would be a way to keep a team after leaving its group.
    ada.post("me/provider/unlink", json!({})).expect(200).await;
    assert_eq!(places().await, 0);
}
