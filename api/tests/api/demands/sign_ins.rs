//! Each sign-in is judged by itself, and in the demanding workspace only.

use muster_model::live::ACCESS_LOST;
use serde_json::json;

use super::{ACME, LIVE, demand, demand_a_factor, expect_held, expect_too_weak};
use crate::support::{PASSWORD, TestApp, statements_of};

#[tokio::test]
async fn a_weak_sign_in_loses_one_workspace_at_once_until_it_proves_the_factor() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, eve) = (ada.admit("Bo", "member").await, app.found("Elsewhere", "Eve").await);
    bo.accept(&eve.invite(json!({})).expect(201).await).expect(200).await;
    ada.comment_on(&ada.add_task("Paint").await, "@Bo").expect(201).await;
    let laptop = app.anonymous().sign_in("Bo", PASSWORD).expect_sign_in(200).await;
    let authenticator = bo.enrol_authenticator().await;
    let item = laptop.listed("me/inbox", "id").await;
    laptop.get("workspaces/acme/members").expect(200).await;
    let (mut weak_socket, mut strong_socket) = (laptop.listen(LIVE).await, bo.listen(LIVE).await);
    let statements = statements_of(bo.get(ACME)).await.len();

    demand_a_factor(&ada).await;
    assert_eq!(weak_socket.close_code().await, ACCESS_LOST);
    strong_socket.frames_until("workspace.demands_changed").await;
    assert_eq!(laptop.try_listen(LIVE).await.err(), Some(403));
    assert!(statements_of(bo.get(ACME)).await.len() <= statements, "judging a sign-in takes no query of its own");
    for path in ["workspaces/acme/members", "me/inbox?workspace=acme"] {
        expect_too_weak(laptop.get(path), "second_factor_not_used").await;
    }
    let inbox = laptop.get("me/inbox").expect(200).await;
    assert_eq!((&inbox["items"], &inbox["unread"]), (&json!([]), &json!(0)));
    laptop.post("me/inbox/mark", json!({ "ids": item, "read": true })).send_in_vain().await.expect(200);
    laptop.get("workspaces/elsewhere/members").expect(200).await;

    let proved = laptop.post("auth/second-factor", json!({ "code": authenticator.next_code() })).send().await;
    assert!(proved.status < 300, "{proved:?}");
    let laptop = proved.cookie().map_or(laptop, |cookie| app.cookie(cookie));
    assert_eq!(laptop.listed("me/inbox", "id").await, item);
}

#[tokio::test]
async fn someone_who_falls_short_can_leave_and_join_and_gets_nothing_by_coming_back() {
    let (_, ada) = TestApp::acme().await;
    let (bo, cy) = (ada.admit("Bo", "admin").await, ada.admit("Cy", "member").await);
    let robin = bo.sponsor("agent").await;
    bo.remove(&bo).expect(204).await;
    demand_a_factor(&ada).await;

    bo.accept(&ada.invite(json!({ "role": "admin" })).expect(201).await).expect(200).await;
    expect_too_weak(bo.get(ACME), "no_second_factor").await;
    expect_too_weak(bo.remove(&cy), "no_second_factor").await;
    assert_eq!(ada.get(&robin.profile()).expect(200).await["sponsor_shortfall"], "no_second_factor");
    cy.remove(&cy).expect(204).await;

    bo.enrol_authenticator().await;
    let wren = bo.sponsor("agent").await;
    bo.post("me/totp/remove", json!({ "password": PASSWORD })).expect(200).await;
    expect_held(&wren, "no_second_factor").await;
    assert_eq!(ada.logged("membership.fell_short", "shortfall").await, ["no_second_factor"]);

    // What was stored of Bo goes stale while he is away.
    bo.delete("workspaces/acme/members/me").expect(204).await;
    demand(&ada, json!({ "require_second_factor": false })).expect(200).await;
    bo.accept(&ada.invite(json!({})).expect(201).await).expect(200).await;
    bo.get(ACME).expect(200).await;
}
