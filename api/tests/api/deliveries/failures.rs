//! Addresses that refuse, redirect, answer endlessly or stay down.

use std::collections::BTreeSet;

use muster_model::Timestamp;
use muster_model::time::{DAY, HOUR, MINUTE};

use super::*;
use crate::support::tally;

async fn inbox_kinds(person: &Person) -> Vec<String> {
    person.listed("me/inbox?subjects=all", "kind").await
}

#[tokio::test]
async fn only_a_2xx_delivers_and_nothing_of_an_answer_but_its_status_is_shown() {
    let (app, ada) = acme(Options::with_loopback()).await;
    let mut hooks = Vec::new();
    for (manner, status, answer_status) in [
        (Manner::Endless, "delivered", 200),
        (Manner::Refuse(500), "pending", 500),
        (Manner::Redirect, "pending", 307),
        (Manner::Refuse(410), "failed", 410),
    ] {
        hooks.push((Hook::of(&ada, manner).await, status, answer_status));
    }
    ada.add_task("One").await;
    app.send_webhooks().await;
    for (hook, status, answer_status) in &hooks {
        let delivery = hook.newest(&ada).await;
        assert_eq!(json!([delivery["status"], delivery["answer_status"]]), json!([status, answer_status]));
        assert_eq!(delivery["error"].is_null(), *status == "delivered");
        assert!(!delivery.to_string().contains(Receiver::ANSWER));
        assert_eq!(hook.titles(), ["One"]);
        assert_eq!(hook.paused_reason(&ada).await, json!((*answer_status == 410).then_some("gone")));
    }
    assert_eq!(inbox_kinds(&ada).await, ["webhook_failed"]);

    // This server's host has not listed loopback.
    let strict = app.another_server().await;
    app.clock.advance(MINUTE);
    strict.send_webhooks().await;
    let refusing = &hooks[1].0;
    assert!(text(&refusing.newest(&ada).await["error"]).contains("MUSTER_OUTBOUND_ALLOW"));
    assert!(refusing.receiver.take().is_empty());
}

#[tokio::test]
async fn pauses_grow_for_over_a_day_and_then_the_webhook_is_turned_off_until_it_is_resumed() {
    let (app, ada) = acme(Options::with_loopback()).await;
    let hook = Hook::of(&ada, Manner::Refuse(503)).await;
    ada.add_task("One").await;
    let (began, mut pauses) = (app.clock.now(), Vec::new());
    app.send_webhooks().await;
    while hook.paused_reason(&ada).await.is_null() && pauses.len() < 20 {
        let delivery = hook.newest(&ada).await;
        let [last, next] = ["attempted_at", "next_attempt_at"].map(|at| Timestamp::parse(text(&delivery[at])).unwrap());
        pauses.push(next.seconds_since(last) / 60);
        app.set_time(&(next + MINUTE).to_string());
        app.send_webhooks().await;
    }
    assert_eq!(pauses, [0, 0, 1, 5, 30, 120, 300, 600, 600]);
    assert!(began + DAY < app.clock.now());
    let attempts = hook.receiver.take();
    let ids: BTreeSet<_> = attempts.iter().map(|sent| sent.header("webhook-id")).collect();
    assert_eq!((attempts.len(), ids.len()), (10, 1));
    assert_eq!(hook.paused_reason(&ada).await, "failing");
    assert_eq!(inbox_kinds(&ada).await, ["webhook_failed"]);
    assert_eq!(ada.read("audit?action=webhook.paused").await["items"][0]["changes"]["paused"]["to"], "failing");

    ada.add_task("While it is off").await;
    hook.receiver.turn(Manner::Accept);
    app.run_jobs_after(11 * HOUR).await;
    assert!(hook.receiver.take().is_empty());
    ada.patch(&hook.path, json!({ "paused": false })).expect(200).await;
    app.send_webhooks().await;
    assert_eq!(hook.titles(), ["One"]);
}

#[tokio::test]
async fn retry_after_holds_back_every_delivery_and_one_that_is_refused_holds_back_none() {
    let (app, ada) = acme(Options::with_loopback()).await;
    let hook = Hook::of(&ada, Manner::Busy("3600")).await;
    ada.add_task("One").await;
    ada.add_task("Two").await;
    app.send_webhooks().await;
    hook.receiver.turn(Manner::Accept);
    app.run_jobs_after(50 * MINUTE).await;
    assert_eq!(hook.titles(), ["One"]);
    app.run_jobs_after(10 * MINUTE).await;
    assert_eq!(hook.titles(), ["Two", "One"]);
    assert!(ada.get(&hook.path).expect(200).await["failing_since"].is_null());

    hook.receiver.turn(Manner::Refuse(400));
    ada.add_task("Refused").await;
    app.send_webhooks().await;
    hook.receiver.turn(Manner::Accept);
    ada.add_task("Next").await;
    app.send_webhooks().await;
    assert_eq!(hook.titles()[..2], ["Refused", "Next"]);
}

#[tokio::test]
async fn an_address_that_is_down_is_left_alone_and_its_backlog_is_bounded() {
    let (app, ada) = acme(Options { limits: "webhook_deliveries=7", ..Options::with_loopback() }).await;
    let hook = Hook::of(&ada, Manner::Refuse(502)).await;
    for number in 1..=8 {
        ada.add_task(&format!("Task {number}")).await;
    }
    app.send_webhooks().await;
    assert_eq!(hook.receiver.take().len(), 5);
    app.run_jobs().await;
    assert_eq!(hook.paused_reason(&ada).await, "failing");
    assert_eq!(hook.statuses(&ada).await, ["pending"; 8]);

    app.run_jobs_after(3 * DAY).await;
    assert_eq!(hook.statuses(&ada).await, ["failed"; 7]);
    hook.receiver.turn(Manner::Accept);
    ada.patch(&hook.path, json!({ "paused": false })).expect(200).await;
    let newest = hook.newest(&ada).await;
    assert_eq!(tally([hook.resend(&ada, &newest), hook.resend(&ada, &newest)]).await, ["2 × 200"]);
    app.run_jobs().await;
    assert_eq!(hook.titles(), ["Task 8"]);
}
