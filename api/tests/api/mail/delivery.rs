//! Letters that wait to be sent, and the state that each invitation shows.

use muster_model::time::{DAY, HOUR, MINUTE};
use serde_json::{Value, json};

use crate::support::{Mood, Office, Options, column, text};

impl Office {
    /// Expects the newest invitation's mail to be in this state and, if it failed, to give this cause.
    async fn expect_delivery(&self, state: &str, cause: Option<&str>) {
        let invitation = &self.ada.read("invitations").await["items"][0];
        assert_eq!(invitation["delivery"], state, "{invitation}");
        match cause {
            Some(cause) => assert!(text(&invitation["delivery_error"]).contains(cause), "{invitation}"),
            None => assert!(invitation["delivery_error"].is_null(), "{invitation}"),
        }
    }
}

#[tokio::test]
async fn a_letter_waits_for_a_server_that_is_down_and_goes_out_once_when_it_is_back() {
    let office = Office::new().await;
    office.smtp.set(Mood::Down);
    assert_eq!(office.invite("Bo").await["delivery"], "queued");
    for _ in 0..3 {
        office.app.clock.advance(HOUR);
        assert!(office.mails().await.is_empty());
        office.expect_delivery("retrying", Some("error")).await;
    }

    office.smtp.set(Mood::Accepting);
    assert!(office.mails().await.is_empty(), "it did not pause between tries");
    office.app.clock.advance(MINUTE);
    office.only_mail_to("Bo").await;
    office.expect_delivery("sent", None).await;
    office.app.clock.advance(HOUR);
    assert!(office.mails().await.is_empty());

    let log = office.ada.read("audit?limit=3").await;
    assert_eq!(column(&log, "action"), ["invitation.mailed", "invitation.mail_failed", "membership.invited"]);
    assert_eq!(office.ada.read("audit/verify").await["ok"], true);
}

#[tokio::test]
async fn a_refusal_for_now_or_for_want_of_a_sign_in_is_tried_again() {
    let office = Office::new().await;
    for (name, answer) in [("Bo", "451 Try later"), ("Cy", "530 Sign in first")] {
        office.smtp.set(Mood::Refusing(answer));
        office.invite(name).await;
        assert!(office.mails().await.is_empty());
        office.expect_delivery("retrying", Some(&answer[4..])).await;

        office.smtp.set(Mood::Accepting);
        office.app.clock.advance(MINUTE);
        office.only_mail_to(name).await;
    }
}

#[tokio::test]
async fn a_refusal_for_good_shows_its_cause_and_only_a_resend_tries_again() {
    let office = Office::new().await;
    office.smtp.set(Mood::Refusing("550 No such mailbox"));
    let invitation = office.invite("Bo").await;
    office.mails().await;
    office.smtp.set(Mood::Accepting);
    office.app.clock.advance(HOUR);

    assert!(office.mails().await.is_empty());
    office.expect_delivery("failed", Some("No such mailbox")).await;
    office.app.anonymous().preview(&invitation).expect(200).await;
    office.ada.resend(&invitation).expect(200).await;
    office.expect_delivery("queued", None).await;
    office.only_mail_to("Bo").await;
}

#[tokio::test]
async fn a_letter_is_given_up_after_two_days_or_when_its_link_expires() {
    let office = Office::new().await;
    for (ttl_days, wait) in [(7, 2 * DAY), (1, DAY)] {
        let invitation = json!({ "email": format!("days{ttl_days}@example.com"), "ttl_days": ttl_days });
        office.ada.invite(invitation).expect(201).await;
        office.app.clock.advance(wait);
        assert!(office.mails().await.is_empty());
        office.expect_delivery("failed", Some("in time")).await;
    }
}

#[tokio::test]
async fn resending_revoking_and_accepting_withdraw_the_waiting_letter() {
    let office = Office::new().await;
    let renewed = office.ada.resend(&office.invite("Bo").await).expect(200).await;
    office.ada.revoke(&office.invite("Cy").await).expect(204).await;
    assert_eq!(office.only_mail_to("Bo").await.token(), text(&renewed["token"]));

    office.app.anonymous().accept_as("Di", &office.invite("Di").await).expect(201).await;
    assert!(office.only_mail_to("Di").await.link().contains("/verify/"));
}

#[tokio::test]
async fn an_invitation_with_no_address_is_not_claimed_to_be_mailed() {
    let office = Office::new().await;
    office.ada.invite(json!({})).expect(201).await;
    assert!(office.mails().await.is_empty());
    office.expect_delivery("link", None).await;
}

#[tokio::test]
async fn two_servers_send_each_letter_once() {
    let office = Office::new().await;
    let other = Options { mailer: Some(office.smtp.mailer()), ..Options::default() };
    let other = office.app.another_server_with(other).await;
    for number in 0..9 {
        office.invite(&format!("p{number}")).await;
    }
    tokio::try_join!(office.app.muster.send_mail(), other.muster.send_mail()).unwrap();

    let mut recipients: Vec<_> = office.smtp.take().into_iter().flat_map(|mail| mail.recipients).collect();
    recipients.sort();
    assert_eq!(recipients, (0..9).map(|number| format!("p{number}@example.com")).collect::<Vec<_>>());
    assert_eq!(column(&office.ada.read("invitations").await, "delivery"), ["sent"; 9]);
}

/// Puts the waiting letters where a server of 0.1.0 keeps them.
async fn move_to_the_released_outbox(office: &Office) {
    for job in office.app.database.run("SELECT payload FROM jobs ORDER BY id").await {
        let job: Value = serde_json::from_str(&job).expect("a payload is JSON");
        let (letter, invitation) = (job.get("letter").unwrap_or(&job), job["invitation_id"].as_str());
        let (to, sealed) = (text(&letter["to"]), text(&letter["sealed"]));
        let invitation = invitation.map_or("NULL".to_owned(), |id| format!("'{id}'"));
        let values = format!("'{to}', {invitation}, '{to}', 0, 0, {}, '{sealed}'", i64::MAX);
        office.app.database.run(&format!("INSERT INTO outbox VALUES ({values})")).await;
    }
    office.app.database.run("DELETE FROM jobs").await;
}

#[tokio::test]
async fn letters_that_the_first_release_left_waiting_go_out_once_unless_they_are_withdrawn() {
    let office = Office::new().await;
    let withdrawn = office.invite("Cy").await;
    let invitation = office.invite("Bo").await;
    office.ada.post("auth/forgot", json!({ "email": "ada@example.com" })).expect(200).await;
    move_to_the_released_outbox(&office).await;
    assert_eq!(office.app.muster.vitals().await.mail_waiting, Some(3));
    office.ada.revoke(&withdrawn).expect(204).await;

    let mails = office.mails().await;
    assert_eq!(Vec::from_iter(mails.iter().flat_map(|mail| &mail.recipients)), ["ada@example.com", "bo@example.com"]);
    assert_eq!(mails[1].token(), text(&invitation["token"]));
    office.expect_delivery("sent", None).await;
    office.app.clock.advance(HOUR);
    assert!(office.mails().await.is_empty());
    assert_eq!(office.app.muster.vitals().await.mail_waiting, Some(0));
}

#[tokio::test]
async fn a_letter_whose_link_was_ended_by_a_server_that_knows_no_jobs_is_not_sent() {
    let office = Office::new().await;
    for (name, change) in [("Bo", "state = 'revoked'"), ("Cy", "issued_at_seq = issued_at_seq + 1")] {
        office.invite(name).await;
        office.app.database.run(&format!("UPDATE invitations SET {change}")).await;
        assert!(office.mails().await.is_empty());
        assert!(office.app.database.run("SELECT id FROM jobs").await.is_empty());
    }
    office.expect_delivery("queued", None).await;
}
