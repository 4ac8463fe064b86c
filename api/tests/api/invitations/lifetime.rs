//! What ends an invitation.

use muster_model::time::{DAY, HOUR};
use serde_json::{Value, json};

use super::GONE;
use crate::support::{Person, TestApp, column};

async fn expect_dead(person: &Person, invitation: &Value) {
    let visitor = person.app.anonymous();
    for request in [visitor.preview(invitation), visitor.accept_as("Late", invitation), person.accept(invitation)] {
        request.expect_error(410, GONE).await;
    }
}

#[tokio::test]
async fn a_link_works_until_it_expires() {
    let (app, ada) = TestApp::acme().await;
    let invitation = ada.invite(json!({})).expect(201).await;
    app.clock.advance(7 * DAY - HOUR);
    app.anonymous().preview(&invitation).expect(200).await;
    app.clock.advance(HOUR);
    expect_dead(&ada, &invitation).await;
}

#[tokio::test]
async fn a_used_or_revoked_invitation_is_dead_and_cannot_be_revived() {
    let (app, ada) = TestApp::acme().await;
    let (used, revoked) = (ada.invite(json!({})).expect(201).await, ada.invite(json!({})).expect(201).await);
    app.anonymous().accept_as("Bo", &used).expect(201).await;
    ada.revoke(&revoked).expect(204).await;

    for invitation in [used, revoked] {
        expect_dead(&ada, &invitation).await;
        ada.resend(&invitation).expect_error(410, GONE).await;
        ada.revoke(&invitation).expect_error(410, GONE).await;
    }
}

#[tokio::test]
async fn a_demotion_kills_for_good_just_the_invitations_that_their_sender_can_no_longer_grant() {
    let (app, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "owner").await;
    let for_owner = bo.invite(json!({ "role": "owner" })).expect(201).await;
    let for_admin = bo.invite(json!({ "role": "admin" })).expect(201).await;

    ada.set_role(&bo, "admin").expect(200).await;
    expect_dead(&ada, &for_owner).await;
    app.anonymous().preview(&for_admin).expect(200).await;

    ada.set_role(&bo, "member").expect(200).await;
    ada.set_role(&bo, "owner").expect(200).await;
    expect_dead(&ada, &for_admin).await;
}

#[tokio::test]
async fn a_suspended_senders_invitation_waits_for_them_to_be_restored() {
    let (app, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "admin").await;
    let invitation = bo.invite(json!({})).expect(201).await;

    ada.set_status(&bo, "suspended").expect(200).await;
    expect_dead(&ada, &invitation).await;
    assert_eq!(column(&ada.read("invitations").await, "status"), ["paused"]);
    ada.set_status(&bo, "active").expect(200).await;
    app.anonymous().accept_as("Cy", &invitation).expect(201).await;
}

#[tokio::test]
async fn becoming_inactive_revokes_the_invitations_from_and_to_a_member() {
    let (_, ada) = TestApp::acme().await;
    let (admin, guest) = (ada.admit("Bo", "admin").await, ada.admit("Gus", "guest").await);
    let from = admin.invite(json!({})).expect(201).await;
    let to = ada.invite(json!({ "email": "gus@example.com" })).expect(201).await;
    ada.remove(&admin).expect(204).await;
    guest.remove(&guest).expect(204).await;

    expect_dead(&guest, &from).await;
    expect_dead(&guest, &to).await;
    assert_eq!(ada.read("invitations").await["items"], json!([]));
}
