//! What real mail providers ask for, and how they fail.

use muster_model::time::MINUTE;
use serde_json::json;

use crate::support::{Mood, Office};

#[tokio::test]
async fn the_greeting_names_the_senders_domain_and_an_international_domain_goes_as_punycode() {
    let office = Office::new().await;
    office.ada.invite(json!({ "email": "ilse@grünwerk.example.com" })).expect(201).await;
    let mail = office.mails().await.pop().unwrap();
    assert_eq!(mail.greeting, "example.com");
    assert_eq!(mail.recipients, ["ilse@xn--grnwerk-o2a.example.com"]);
}

#[tokio::test]
async fn a_letter_that_is_sent_again_keeps_its_message_id() {
    let office = Office::new().await;
    office.smtp.set(Mood::Speechless);
    office.invite("Bo").await;
    let first = office.only_mail_to("Bo").await;
    office.smtp.set(Mood::Accepting);
    office.app.clock.advance(MINUTE);
    let second = office.only_mail_to("Bo").await;
    office.invite("Cy").await;
    let other = office.only_mail_to("Cy").await;

    let [first, second, other] = [first, second, other].map(|mail| mail.message().message_id().unwrap().to_owned());
    assert_eq!(first, second);
    assert_ne!(first, other);
}

#[tokio::test]
async fn a_fault_of_the_sending_account_is_tried_again_and_one_of_the_recipient_is_not() {
    let office = Office::new().await;
    for (name, answer, state) in [
        ("Bo", "550 5.4.5 Daily user sending limit exceeded", "retrying"),
        ("Cy", "550 5.7.30 Basic authentication is not supported", "retrying"),
        ("Di", "552 5.2.2 The recipient's inbox is over quota", "failed"),
        ("Ed", "550 5.7.1 The recipient takes no mail from you", "failed"),
    ] {
        office.smtp.set(Mood::Refusing(answer));
        office.invite(name).await;
        assert!(office.mails().await.is_empty());
        assert_eq!(office.ada.read("invitations").await["items"][0]["delivery"], state, "{answer}");
    }
    office.smtp.set(Mood::Accepting);
    office.app.clock.advance(10 * MINUTE);
    assert_eq!(office.mails().await.len(), 2);
}
