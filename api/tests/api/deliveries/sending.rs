//! What arrives at an address that works.

use muster_model::time::DAY;
use standardwebhooks::Webhook;

use super::*;
use crate::support::{statements_during, tally};

#[tokio::test]
async fn changes_arrive_once_in_order_and_signed_with_each_secret_that_is_in_force() {
    let (app, ada) = acme(Options::with_loopback()).await;
    let hook = Hook::of(&ada, Manner::Accept).await;
    for title in ["One", "Zwei, größer", "三"] {
        ada.add_task(title).await;
    }
    ada.post("projects/site/tasks", json!({ "title": "" })).expect(422).await;
    assert_eq!(hook.statuses(&ada).await, ["pending"; 3]);
    app.send_webhooks().await;
    app.send_webhooks().await;

    let (arrived, first_secret) = (hook.receiver.take(), Webhook::new(&hook.secret).unwrap());
    let titles: Vec<_> = arrived.iter().map(|sent| sent.json()["data"]["target"]["title"].clone()).collect();
    assert_eq!(titles, ["One", "Zwei, größer", "三"]);
    let pages = ada.pages(&format!("{}/deliveries?limit=2", hook.path)).await;
    let listed: Vec<_> = pages.iter().flat_map(|page| page["items"].as_array().unwrap()).rev().collect();
    assert_eq!((pages.len(), listed.len()), (2, 3));
    for (sent, listed) in arrived.iter().zip(listed) {
        first_secret.verify(sent.body.as_bytes(), &sent.headers).unwrap();
        assert!(sent.path == Receiver::PATH && sent.header("content-type").starts_with("application/json"));
        let shown =
            json!([listed["id"], listed["body"], listed["status"], listed["attempts"], listed["answer_status"]]);
        assert_eq!(shown, json!([sent.header("webhook-id"), sent.body, "delivered", 1, 204]));
    }

    let rotated = ada.request("POST", &format!("{}/rotate", hook.path)).expect(200).await;
    let second_secret = Webhook::new(text(&rotated["secret"])).unwrap();
    assert_eq!(hook.test(&ada).expect(200).await["event"], "webhook.test");
    app.send_webhooks().await;
    let test = hook.receiver.take().remove(0);
    for secret in [&first_secret, &second_secret] {
        secret.verify(test.body.as_bytes(), &test.headers).unwrap();
    }

    // The library would refuse tomorrow's timestamp, so it signs instead.
    app.clock.advance(DAY);
    hook.resend(&ada, &hook.newest(&ada).await).expect(200).await;
    app.send_webhooks().await;
    let again = hook.receiver.take().remove(0);
    let (id, seconds) = (test.header("webhook-id"), again.header("webhook-timestamp").parse().unwrap());
    assert_eq!(again.header("webhook-signature"), second_secret.sign(id, seconds, again.body.as_bytes()).unwrap());
}

#[tokio::test]
async fn a_shared_commit_enqueues_each_of_its_changes_and_a_workspace_without_webhooks_asks_for_none() {
    let (app, ada) = acme(Options::with_loopback()).await;
    let before = statements_during(ada.add_task("Before")).await;
    let about_webhooks: Vec<_> =
        before.iter().filter(|sql| sql.contains(" webhooks ") || sql.contains(" webhook_")).collect();
    assert!(about_webhooks.len() == 1 && about_webhooks[0].contains("audit_heads"), "{about_webhooks:#?}");

    let hook = Hook::of(&ada, Manner::Accept).await;
    let at_once = (0..20).map(|number| ada.post("projects/site/tasks", json!({ "title": format!("Task {number}") })));
    assert_eq!(tally(at_once).await, ["20 × 201"]);
    app.send_webhooks().await;
    let created = "SELECT title FROM tasks WHERE title <> 'Before' ORDER BY number";
    assert_eq!(hook.titles(), app.database.run(created).await);
}

#[tokio::test]
async fn retention_keeps_the_entry_that_a_delivery_waits_for_and_old_deliveries_go() {
    let (app, ada) = acme(Options { limits: "webhook_deliveries=2", ..Options::with_loopback() }).await;
    ada.request("PUT", "workspaces/acme/audit/retention").json(&json!({ "days": 1 })).expect(200).await;
    let hook = Hook::of(&ada, Manner::Accept).await;
    for title in ["One", "Two", "Three"] {
        ada.add_task(title).await;
    }
    let entries = async || app.database.run("SELECT action FROM events WHERE action LIKE '%.created'").await;
    app.run_jobs_after(2 * DAY).await;
    assert_eq!(entries().await, ["task.created"; 3]);
    assert_eq!(hook.titles(), ["One", "Two", "Three"]);

    app.run_jobs().await;
    assert!(entries().await.is_empty());
    assert_eq!(column(&hook.deliveries(&ada).await, "body"), [&Value::Null; 2]);
    app.run_jobs_after(28 * DAY).await;
    assert!(app.database.run("SELECT id FROM webhook_deliveries").await.is_empty());
}

#[tokio::test]
async fn tests_are_limited_and_a_paused_webhook_takes_none() {
    let (_app, ada) = acme(Options::with_loopback()).await;
    let hook = Hook::of(&ada, Manner::Accept).await;
    assert_eq!(tally((0..31).map(|_| hook.test(&ada))).await, ["30 × 200", "1 × 429 rate_limited"]);
    ada.patch(&hook.path, json!({ "paused": true })).expect(200).await;
    hook.test(&ada).expect_error(409, "invalid_transition").await;
    hook.resend(&ada, &hook.newest(&ada).await).expect_error(409, "invalid_transition").await;
}
