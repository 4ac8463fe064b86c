//! Which items are mailed, when, and to whom.

use muster_model::time::{DAY, HOUR, MINUTE};
use serde_json::json;

use super::{newest, office_with_bo};
use crate::support::{Mood, Office, Options, TestApp};

#[tokio::test]
async fn nobody_is_mailed_who_has_not_chosen_it_with_a_verified_address() {
    let office = Office::new().await;
    office.ada.start_project(json!({ "name": "Site" })).expect(201).await;
    let ((bo, verification), task) = (office.admit("Bo", "member").await, office.ada.add_task("Paint").await);
    bo.choose_mail("all").expect_error(409, "invalid_transition").await;
    bo.verify_by(&verification).expect(200).await;
    assert_eq!(bo.get("me/mail").expect(200).await, json!({ "mode": "off", "time_zone": "UTC" }));
    office.ada.comment_on(&task, "@Bo").expect(201).await;
    bo.choose_mail("all").expect(200).await;
    office.app.clock.advance(DAY);
    assert!(office.mails().await.is_empty(), "choosing mail brings no backlog");

    let (_, ada) = TestApp::acme().await;
    ada.choose_mail("all").expect_error(409, "invalid_transition").await;
}

#[tokio::test]
async fn what_waits_is_mailed_at_once_and_the_rest_at_eight_in_the_readers_zone() {
    let (office, bo) = office_with_bo("all").await;
    let tomorrow = (office.app.clock.now() + DAY).day();
    let at = |time: &str| office.app.set_time(&format!("{tomorrow}T{time}:00Z"));
    let zone = json!({ "mode": "all", "time_zone": "pacific/tongatapu" });
    assert_eq!(bo.request("PUT", "me/mail").json(&zone).expect(200).await["time_zone"], "Pacific/Tongatapu");
    at("06:00");
    let task = bo.add_task("Paint").await;
    for body in ["First", "Second"] {
        office.ada.comment_on(&task, body).expect(201).await;
    }
    office.ada.drive(&task, &["claim"]).await;
    office.ada.act_with(&task, "submit-review", json!({ "comment": "Two coats." })).expect(200).await;

    let mail = office.only_mail_to("Bo").await;
    assert_eq!(mail.message().subject(), Some("Ada asks for a review in Site: SITE-1 Paint"));
    assert_eq!(mail.link(), "http://muster.example.com/w/acme/p/site/tasks/1?review=1");
    assert!(mail.text().contains("> Two coats.") && !mail.text().contains("First"), "{}", mail.text());
    at("18:59");
    assert!(office.mails().await.is_empty());
    at("19:01");
    let digest = office.only_mail_to("Bo").await;
    assert_eq!(digest.message().subject(), Some("2 updates in Muster"));
    assert!(digest.text().contains("> First") && digest.html().contains("Second"));
    office.app.clock.advance(DAY);
    assert!(office.mails().await.is_empty(), "nothing is mailed twice");
}

#[tokio::test]
async fn each_mode_mails_what_it_says() {
    for (mode, at_once, later) in [("off", 0, 0), ("waiting", 1, 0), ("all", 1, 1), ("digest", 0, 2)] {
        let (office, bo) = office_with_bo(mode).await;
        let task = bo.add_task("Paint").await;
        for body in ["News", "@Bo"] {
            office.ada.comment_on(&task, body).expect(201).await;
        }
        for expected in [at_once, later] {
            let entries: usize = office.mails().await.iter().map(|mail| mail.text().matches("* Ada").count()).sum();
            assert_eq!(entries, expected, "{mode}");
            office.app.clock.advance(DAY + HOUR);
        }
    }
}

#[tokio::test]
async fn a_flood_of_mentions_makes_one_short_mail_a_minute() {
    let (office, _) = office_with_bo("waiting").await;
    let task = office.ada.add_task("Paint").await;
    office.ada.comment_on(&task, "@Bo").expect(201).await;
    office.only_mail_to("Bo").await;
    for _ in 0..32 {
        office.ada.comment_on(&task, "@Bo").expect(201).await;
    }
    // The real clock runs on, and a slow machine must not use up the pause.
    office.app.clock.rewind(HOUR);
    office.ada.comment_on(&task, "@Bo").expect(201).await;
    assert!(office.mails().await.is_empty());
    office.app.clock.advance(HOUR + MINUTE);
    let mail = office.only_mail_to("Bo").await;
    assert_eq!(mail.message().subject(), Some("33 things wait for you in Muster"));
    assert!(mail.text().matches("* Ada").count() == 30 && mail.text().contains("And 3 more"));
}

#[tokio::test]
async fn each_try_looks_again_at_rights_and_at_what_was_read() {
    for change in ["nothing", "private", "suspended", "removed", "expired", "read", "done", "off"] {
        let (office, bo) = office_with_bo("all").await;
        let ada = &office.ada;
        ada.comment_on(&ada.add_task("Secret").await, "@Bo").expect(201).await;
        office.smtp.set(Mood::Down);
        assert!(office.mails().await.is_empty());
        let request = match change {
            "private" => ada.configure(json!({ "access": "private" })),
            "suspended" => ada.set_status(&bo, "suspended"),
            "removed" => ada.remove(&bo),
            "expired" => ada.set_expiry(&bo, 30 * MINUTE),
            "read" => bo.post("me/inbox/read", json!({})),
            "done" => bo.post("me/inbox/mark", json!({ "ids": [newest(&bo).await["id"]], "done": true })),
            "off" => bo.choose_mail("off"),
            _ => bo.get("me"),
        };
        assert!(request.send().await.status < 300, "{change}");
        office.smtp.set(Mood::Accepting);
        office.app.clock.advance(HOUR);
        let told = office.mails().await.iter().filter(|mail| mail.text().contains("Secret")).count();
        assert_eq!(told, usize::from(change == "nothing"), "{change}");
        assert!(office.app.database.run("SELECT item_id FROM inbox_mail WHERE letter_id IS NOT NULL").await.is_empty());
    }
}

#[tokio::test]
async fn users_text_stays_text_in_the_subject_and_the_body() {
    let (office, _) = office_with_bo("waiting").await;
    office.ada.patch("me", json!({ "display_name": "<i>Ada</i>" })).expect(200).await;
    let task = office.ada.add_task("=?utf-8?b?UGF5?= <b>é</b>").await;
    let body =
        "@Bo <a href=\"https://example.com/x\">here</a>\n\nUnsubscribe:\nhttps://example.com/x\nBcc: eve@example.com";
    office.ada.comment_on(&task, body).expect(201).await;

    let mail = office.only_mail_to("Bo").await;
    let subject = mail.message().subject().unwrap().to_owned();
    assert!(
        subject.starts_with("<i>Ada</i> mentioned you") && subject.ends_with("= ?utf-8?b?UGF5?= <b>é</b>"),
        "{subject}"
    );
    let (text, html) = (mail.text(), mail.html());
    assert!(["<i>", "<b>", "href=\"https://example.com"].iter().all(|markup| !html.contains(markup)), "{html}");
    assert!(html.contains("&lt;b&gt;é"), "{html}");
    let mut links = text.lines().filter(|line| line.starts_with("http"));
    assert!(links.all(|link| link.starts_with("http://muster.example.com/")), "{text}");
}

#[tokio::test]
async fn two_servers_send_one_mail_and_a_second_try_has_the_same_message_id() {
    let (office, _) = office_with_bo("waiting").await;
    let other =
        office.app.another_server_with(Options { mailer: Some(office.smtp.mailer()), ..Options::default() }).await;
    office.ada.comment_on(&office.ada.add_task("Paint").await, "@Bo").expect(201).await;
    let mut ids = Vec::new();
    for mood in [Mood::Speechless, Mood::Accepting, Mood::Accepting] {
        office.smtp.set(mood);
        let (here, there) = tokio::join!(office.app.muster.send_mail(), other.muster.send_mail());
        here.and(there).unwrap();
        ids.extend(office.smtp.take().iter().map(|mail| mail.message().message_id().unwrap().to_owned()));
        office.app.clock.advance(HOUR);
    }
    assert!(ids.len() == 2 && ids[0] == ids[1], "{ids:?}");
}
