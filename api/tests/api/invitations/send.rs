//! Making, listing and resending invitations.

use muster_model::Timestamp;
use muster_model::time::{DAY, HOUR};
use serde_json::{Value, json};

use super::GONE;
use crate::support::{TestApp, column, tally, text};

fn days_valid(invitation: &Value) -> i64 {
    let time = |field| Timestamp::parse(text(&invitation[field])).expect("a time");
    time("expires_at").seconds_since(time("sent_at")) / (24 * 60 * 60)
}

#[tokio::test]
async fn the_link_is_built_from_the_public_url_shown_once_and_not_claimed_to_be_mailed() {
    let (_, ada) = TestApp::acme().await;
    let misled = ada.with_header("host", "other.example.com").with_header("x-forwarded-host", "other.example.com");
    let invitation = misled.post("workspaces/acme/invitations", json!({ "email": "bo@example.com" })).expect(201).await;
    let token = text(&invitation["token"]);

    assert_eq!(invitation["invite_url"], format!("http://muster.example.com/join/{token}"));
    assert_eq!([&invitation["delivery"], &invitation["role"]], ["link", "member"]);
    for list in ["invitations", "audit"] {
        let list = ada.read(list).await.to_string();
        assert!(list.contains(text(&invitation["id"])) && !list.contains(token));
    }
}

#[tokio::test]
async fn a_link_lasts_7_days_or_from_1_to_30_as_asked() {
    let (_, ada) = TestApp::acme().await;
    for (asked, days) in [(None, 7), (Some(1), 1), (Some(30), 30)] {
        assert_eq!(days_valid(&ada.invite(json!({ "ttl_days": asked })).expect(201).await), days);
    }
    for days in [0, 31, -1, i64::MAX] {
        ada.invite(json!({ "ttl_days": days })).expect_invalid(&["ttl_days"]).await;
    }
}

#[tokio::test]
async fn an_invitation_needs_a_real_address_and_a_role_that_a_person_can_hold() {
    let (_, ada) = TestApp::acme().await;
    for email in
        ["bo", "bo@", "Bo <bo@example.com>", "bo@example.com, cy@example.com", "b\u{7}o@example.com", "bo@nodot"]
    {
        ada.invite(json!({ "email": email })).expect_invalid(&["email"]).await;
    }
    for role in ["king", "", "inherit"] {
        ada.invite(json!({ "role": role })).expect_invalid(&["role"]).await;
    }
}

#[tokio::test]
async fn an_address_has_one_pending_invitation_per_workspace_even_in_a_race() {
    let (app, ada) = TestApp::acme().await;
    let spellings = ["bo@example.com", "BO@example.com", " Bo@Example.com "];
    let attempts = spellings.map(|email| ada.invite(json!({ "email": email })));

    assert_eq!(tally(attempts).await, ["1 × 201", "2 × 409 already_invited"]);
    app.found("Elsewhere", "Eve").await.invite(json!({ "email": "bo@example.com" })).expect(201).await;
    assert_eq!(column(&ada.read("invitations").await, "email"), ["bo@example.com"]);
}

#[tokio::test]
async fn a_member_is_not_invited_again_even_while_suspended() {
    let (_, ada) = TestApp::acme().await;
    ada.set_status(&ada.admit("Bo", "guest").await, "suspended").expect(200).await;
    for email in ["ADA@example.com", "bo@example.com"] {
        ada.invite(json!({ "email": email })).expect_error(409, "already_member").await;
    }
}

#[tokio::test]
async fn an_expired_or_revoked_invitation_never_blocks_a_new_one() {
    let (app, ada) = TestApp::acme().await;
    let invite = || ada.invite(json!({ "email": "bo@example.com" })).expect(201);
    ada.revoke(&invite().await).expect(204).await;
    invite().await;
    app.clock.advance(7 * DAY);

    let newest = invite().await;
    assert_eq!(column(&ada.read("invitations").await, "id"), [&newest["id"]]);
}

#[tokio::test]
async fn resending_renews_the_one_invitation_kills_the_old_link_and_changes_the_sender() {
    let (app, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "admin").await;
    let first = ada.invite(json!({ "ttl_days": 2 })).expect(201).await;
    let second = ada.resend(&first).expect(200).await;
    app.anonymous().accept_as("Cy", &first).expect_error(410, GONE).await;

    app.clock.advance(3 * DAY);
    assert_eq!(column(&ada.read("invitations").await, "status"), ["expired"]);
    let third = bo.resend(&second).expect(200).await;

    assert_eq!(column(&ada.read("invitations").await, "id"), [&first["id"]]);
    assert_eq!((days_valid(&third), text(&third["invited_by"])), (2, "Bo"));
    app.anonymous().accept_as("Cy", &second).expect_error(410, GONE).await;
    app.anonymous().accept_as("Cy", &third).expect(201).await;
}

#[tokio::test]
async fn the_list_is_paged_newest_first() {
    let (_, ada) = TestApp::acme().await;
    for role in ["admin", "member", "viewer"] {
        ada.invite(json!({ "role": role })).expect(201).await;
    }
    let pages = ada.pages("workspaces/acme/invitations?limit=2").await;
    assert_eq!(pages.iter().flat_map(|page| column(page, "role")).collect::<Vec<_>>(), ["viewer", "member", "admin"]);
}

#[tokio::test]
async fn a_workspace_sends_at_most_2000_invitations_an_hour() {
    let (app, ada) = TestApp::acme().await;
    let first = ada.invite(json!({})).expect(201).await;
    let count_it_1999_times = "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1998)
                               INSERT INTO rate_hits SELECT id || i, bucket, expires_at FROM rate_hits, n";
    app.database.run(count_it_1999_times).await;

    ada.invite(json!({})).expect(201).await;
    ada.invite(json!({})).expect_error(429, "rate_limited").await;
    ada.resend(&first).expect_error(429, "rate_limited").await;
    app.found("Elsewhere", "Eve").await.invite(json!({})).expect(201).await;
    app.clock.advance(HOUR);
    ada.invite(json!({})).expect(201).await;
}
