//! Looking at a link, and accepting it.

use serde_json::json;

use super::GONE;
use crate::support::{PASSWORD, TestApp, column, tally, text};

#[tokio::test]
async fn anyone_may_preview_a_link_which_shows_no_address_and_changes_nothing() {
    let (app, ada) = TestApp::acme().await;
    let invitation = ada.invite(json!({ "email": "bo@example.com", "role": "viewer" })).expect(201).await;

    let preview = app.anonymous().preview(&invitation).send_in_vain().await.expect(200).json();
    let expected = json!({
        "workspace_name": "Acme", "project_name": null, "invited_by": "Ada", "role": "viewer",
        "expires_at": invitation["expires_at"],
    });
    assert_eq!(preview, expected);
}

#[tokio::test]
async fn a_newcomer_gets_account_and_membership_in_one_step_though_sign_up_is_closed() {
    let (app, ada) = TestApp::acme().await;
    let invitation = ada.invite(json!({ "email": "Bo@Example.com", "role": "viewer" })).expect(201).await;
    let body = json!({ "token": invitation["token"], "display_name": "Bo", "password": PASSWORD });
    let bo = app.anonymous().post("invitations/accept", body).expect_sign_in(201).await;

    let member = bo.get("workspaces/acme/members/me").expect(200).await;
    assert_eq!([&member["email"], &member["role"], &member["kind"]], ["bo@example.com", "viewer", "human"]);
    assert_eq!(ada.read("invitations").await["items"], json!([]));
}

#[tokio::test]
async fn a_link_without_an_address_asks_the_newcomer_for_one() {
    let (app, ada) = TestApp::acme().await;
    let invitation = ada.invite(json!({})).expect(201).await;
    let body = json!({ "token": invitation["token"], "display_name": "Bo", "password": PASSWORD });
    app.anonymous().post("invitations/accept", body).expect_invalid(&["email"]).await;
}

#[tokio::test]
async fn someone_with_an_account_must_sign_in_and_lands_in_the_workspace_that_invited() {
    let (app, ada) = TestApp::acme().await;
    let eve = app.found("Elsewhere", "Eve").await;
    let invitation = ada.invite(json!({ "email": "EVE@example.com" })).expect(201).await;

    app.anonymous().accept_as("Eve", &invitation).expect_error(409, "account_exists").await;
    let member = eve.accept(&invitation).expect(200).await;
    assert_eq!([&member["workspace_slug"], &member["role"]], ["acme", "member"]);
}

#[tokio::test]
async fn only_the_invited_address_can_accept() {
    let (app, ada) = TestApp::acme().await;
    let invitation = ada.invite(json!({ "email": "bo@example.com" })).expect(201).await;

    app.found("Elsewhere", "Eve").await.accept(&invitation).expect_error(403, "wrong_account").await;
    app.anonymous().accept_as("Cy", &invitation).expect_error(403, "wrong_account").await;
    app.anonymous().accept_as("Bo", &invitation).expect(201).await;
}

#[tokio::test]
async fn a_link_with_any_character_changed_or_from_another_server_is_not_found() {
    let (app, ada) = TestApp::acme().await;
    let invitation = ada.invite(json!({})).expect(201).await;
    let token = text(&invitation["token"]);
    let changed =
        token.char_indices().map(|(at, was)| format!("{}{}{}", &token[..at], u8::from(was == '0'), &token[at + 1..]));

    for forged in changed.chain([format!("{token}0"), token[..token.len() - 1].to_owned()]) {
        app.anonymous().preview(&json!({ "token": forged })).send().await.expect_error(404, "not_found");
    }
    TestApp::new().await.anonymous().accept_as("Bo", &invitation).expect_error(404, "not_found").await;
}

#[tokio::test]
async fn of_several_who_accept_one_link_at_once_one_gets_in() {
    let (app, ada) = TestApp::acme().await;
    let servers = [app.another_server().await, app.clone()];
    let invitation = ada.invite(json!({})).expect(201).await;
    let newcomers = (0..6).map(|n| servers[n % 2].anonymous().accept_as(&format!("New{n}"), &invitation));
    assert_eq!(tally(newcomers).await, ["1 × 201", &format!("5 × 410 {GONE}")]);
    assert_eq!(app.database.run("SELECT COUNT(*) FROM accounts").await, ["2"]);

    let invitation = ada.invite(json!({})).expect(201).await;
    let mut signed_in = Vec::new();
    for (n, name) in ["Bo", "Cy", "Di", "Eve"].into_iter().enumerate() {
        signed_in.push(app.found(name, name).await.on_server(&servers[n % 2]).accept(&invitation));
    }
    assert_eq!(tally(signed_in).await, ["1 × 200", &format!("3 × 410 {GONE}")]);
    assert_eq!(ada.read("members").await["counts"]["humans"], 3);
}

#[tokio::test]
async fn a_member_who_accepts_keeps_their_role_and_does_not_spend_the_link() {
    let (_, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "member").await;
    for role in ["guest", "viewer", "member", "admin"] {
        bo.accept(&ada.invite(json!({ "role": role })).expect(201).await).expect_error(409, "already_member").await;
    }
}

#[tokio::test]
async fn an_invitation_upgrades_a_guest_but_never_lifts_a_suspension() {
    let (_, ada) = TestApp::acme().await;
    let guest = ada.admit("Gus", "guest").await;
    let invitation = ada.invite(json!({ "email": "gus@example.com" })).expect(201).await;

    ada.set_status(&guest, "suspended").expect(200).await;
    guest.accept(&invitation).expect_error(403, "suspended").await;
    ada.set_status(&guest, "active").expect(200).await;
    let member = guest.accept(&invitation).expect(200).await;
    assert_eq!([&member["id"], &member["role"]], [&guest.id, "member"]);
}

#[tokio::test]
async fn someone_removed_returns_as_the_same_member_only_by_an_invitation_made_since() {
    let (_, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "admin").await;
    let earlier = ada.invite(json!({})).expect(201).await;
    ada.remove(&bo).expect(204).await;

    bo.accept(&earlier).expect_error(410, GONE).await;
    let member = bo.accept(&ada.invite(json!({ "role": "viewer" })).expect(201).await).expect(200).await;
    assert_eq!([&member["id"], &member["role"], &member["status"]], [&bo.id, "viewer", "active"]);
}

#[tokio::test]
async fn someone_who_left_may_return_by_an_earlier_link() {
    let (_, ada) = TestApp::acme().await;
    let (bo, earlier) = (ada.admit("Bo", "member").await, ada.invite(json!({})).expect(201).await);
    bo.remove(&bo).expect(204).await;
    assert_eq!(bo.accept(&earlier).expect(200).await["id"], bo.id);
}

#[tokio::test]
async fn joining_by_another_link_withdraws_the_invitation_to_ones_address() {
    let (_, ada) = TestApp::acme().await;
    for email in ["bo@example.com", "cy@example.com"] {
        ada.invite(json!({ "email": email })).expect(201).await;
    }
    ada.admit("Bo", "member").await;
    assert_eq!(column(&ada.read("invitations").await, "email"), ["cy@example.com"]);
}
