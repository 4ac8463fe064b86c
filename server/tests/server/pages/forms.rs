//! Forms, posted without JavaScript.

use muster_model::limits::REQUEST_BODY_BYTES;
use serde_json::json;

use crate::support::{Client, PASSWORD, Request, TestApp, text};

fn sign_in(client: &Client, password: &str, next: &str) -> Request {
    let fields = [("_action", "sign_in"), ("_next", next), ("email", "ada@example.com"), ("password", password)];
    client.submit("/login", &fields)
}

fn join(client: &Client, token: &str, name: &str, password: &str) -> Request {
    let fields = [("_action", "accept_as_newcomer"), ("token", token), ("display_name", name), ("password", password)];
    client.submit(&format!("/join/{token}"), &fields)
}

#[tokio::test]
async fn signing_in_goes_on_to_next_only_if_that_is_a_path_on_this_site() {
    let (app, ada) = TestApp::acme().await;
    let local = "/w/acme/members?role=admin";
    let foreign =
        ["https://example.org", "//example.org", "/\\example.org", "/\t/example.org", "javascript:0", "/\r\nx: y", ""];

    for (next, destination) in foreign.map(|next| (next, "/")).into_iter().chain([(local, local)]) {
        let answer = sign_in(&app.anonymous(), PASSWORD, next).send().await.expect_redirect(destination);
        app.cookie(answer.cookie().unwrap()).get("me").expect(200).await;

        let query = serde_urlencoded::to_string([("next", next)]).unwrap();
        ada.get(&format!("/login?{query}")).send().await.expect_redirect(destination);
    }
}

#[tokio::test]
async fn a_refused_form_comes_back_with_the_reason_and_what_was_typed_but_no_password() {
    let (app, ada) = TestApp::acme().await;
    let invitation = ada.invite(json!({ "email": "bo@example.com" })).expect(201).await;
    let (visitor, token) = (app.anonymous(), text(&invitation["token"]));
    let cases = [
        (sign_in(&visitor, "hush-wrong-password", "/"), 401, "password is wrong", "value=\"ada@example.com\""),
        (join(&visitor, token, "\"><b>Bo", "hush"), 422, "Use 12 to 256", "value=\"&quot;&gt;&lt;b&gt;Bo\""),
    ];
    for (request, status, reason, typed) in cases {
        let answer = request.send_in_vain().await.expect(status);
        let page = answer.markup();
        assert!(page.contains(reason) && page.contains(typed), "{page}");
        assert!(!answer.body.contains("hush") && !answer.body.contains("<b>Bo") && answer.cookie().is_none());
    }
}

#[tokio::test]
async fn joining_lands_in_the_workspace_that_invited() {
    let (app, ada) = TestApp::acme().await;
    let invitation = ada.invite(json!({ "email": "bo@example.com" })).expect(201).await;
    let answer =
        join(&app.anonymous(), text(&invitation["token"]), "Bo", PASSWORD).send().await.expect_redirect("/w/acme");
    let bo = app.cookie(answer.cookie().unwrap());

    let invitation = app.found("Elsewhere", "Eve").await.invite(json!({})).expect(201).await;
    let token = text(&invitation["token"]);
    let accept = || bo.submit(&format!("/join/{token}"), &[("_action", "accept_invitation"), ("_token", token)]);
    accept().send().await.expect_redirect("/w/elsewhere");
    accept().send_in_vain().await.expect(410);
}

#[tokio::test]
async fn a_post_that_is_not_one_of_musters_forms_changes_nothing() {
    let (_, ada) = TestApp::acme().await;
    ada.submit("/login", &[("email", "ada@example.com")]).expect_error(400, "malformed").await;
    ada.submit("/login", &[("email", &"x".repeat(REQUEST_BODY_BYTES))]).expect_error(413, "too_large").await;
    sign_in(&ada.with_header("sec-fetch-site", "cross-site"), PASSWORD, "/").expect_error(403, "cross_origin").await;
    ada.post("/fn/no/such/function", json!({})).expect_error(404, "not_found").await;
    for action in ["../workspaces/delete", "nothing", "\0", ""] {
        ada.submit("/account", &[("_action", action), ("_ws", "acme")]).send_in_vain().await.expect(404);
    }
}
