//! Who may post to a trigger, and how often that makes a task.

use hmac::{Hmac, KeyInit, Mac};
use muster_model::limits::REQUEST_BODY_BYTES;
use muster_model::time::{DAY, MINUTE};
use serde_json::json;
use sha2::Sha256;

use super::{TRIGGERS, Trigger};
use crate::support::{Person, Request, TestApp, tally, text};

/// This body has unusual spacing, to show that the signature covers the exact bytes that were sent.
const BODY: &str = "{ \"alert\" :\n\"smoke\" }";

async fn ada_with_a_trigger() -> (TestApp, Person, Trigger) {
    let (app, ada) = TestApp::acme_with_site().await;
    let trigger = Trigger::by(&ada).await;
    (app, ada, trigger)
}

pub(super) fn signature(secret: &str, body: &str) -> String {
    let mac = Hmac::<Sha256>::new_from_slice(secret.as_bytes()).expect("a key").chain_update(body);
    format!("sha256={}", hex::encode(mac.finalize().into_bytes()))
}

fn from_github(trigger: &Trigger, event: &str, signature: &str) -> Request {
    let github = trigger.sender.with_header("x-github-event", event).with_header("x-hub-signature-256", signature);
    github.request("POST", &trigger.hook).body("application/json", BODY)
}

#[tokio::test]
async fn the_secret_or_githubs_signature_makes_a_task_and_a_ping_makes_none() {
    let (_, ada, trigger) = ada_with_a_trigger().await;
    let signature = signature(&trigger.secret, BODY);
    assert!(from_github(&trigger, "ping", &signature).expect(200).await["id"].is_null());
    for delivery in [trigger.alert(), from_github(&trigger, "issues", &signature)] {
        assert_eq!(ada.reload(&delivery.expect(201).await).await["title"], "Look into smoke");
    }
    assert_eq!(trigger.deliveries(&ada, "outcome").await, ["created", "created", "ping"]);
    assert_eq!(ada.task_titles().await.len(), 2);
}

#[tokio::test]
async fn a_wrong_secret_or_signature_is_refused_and_noted_at_a_bounded_rate() {
    let (app, ada, trigger) = ada_with_a_trigger().await;
    let other = Trigger::by(&ada).await;
    let senders = [trigger.sender.clone(), other.holder(), ada.with_header("x-webhook-secret", &trigger.secret[..20])];
    let signatures = [signature(&other.secret, BODY), signature(&trigger.secret, "{}"), "sha256=".to_owned()];
    let tries = (0..4).flat_map(|_| {
        let signed = signatures.iter().map(|signature| from_github(&trigger, "issues", signature));
        senders.iter().map(|sender| trigger.alert_from(sender)).chain(signed)
    });
    assert_eq!(tally(tries).await, ["24 × 401 unauthenticated"]);
    assert!(ada.task_titles().await.is_empty());
    assert_eq!(app.database.run("SELECT outcome FROM automation_runs").await, ["refused"; 20]);
    trigger.alert().expect(201).await;
}

#[tokio::test]
async fn a_replay_gets_the_first_task_until_thirty_days_have_passed() {
    let (app, ada, trigger) = ada_with_a_trigger().await;
    let keyed = |trigger: &Trigger, header, key| trigger.alert_from(&trigger.holder().with_header(header, key));
    for (header, key) in [("idempotency-key", "one"), ("x-github-delivery", "two")] {
        let first = keyed(&trigger, header, key).expect(201).await;
        let again = keyed(&trigger, header, key).expect(200).await;
        assert_eq!((&again["id"], &again["outcome"]), (&first["id"], &json!("repeated")));
    }
    keyed(&Trigger::by(&ada).await, "idempotency-key", "one").expect(201).await;
    assert_eq!(ada.task_titles().await.len(), 3);
    for (days, status) in [(29, 200), (1, 201)] {
        app.run_jobs_after(days * DAY).await;
        keyed(&trigger, "idempotency-key", "one").expect(status).await;
    }
}

#[tokio::test]
async fn a_delivery_that_reaches_two_servers_many_times_at_once_makes_one_task() {
    let (app, ada, trigger) = ada_with_a_trigger().await;
    let sender = trigger.holder().with_header("idempotency-key", "one");
    let senders = [sender.on_server(&app.another_server().await), sender];
    assert_eq!(tally((0..8).map(|n| trigger.alert_from(&senders[n % 2]))).await, ["7 × 200", "1 × 201"]);
    assert_eq!(ada.task_titles().await.len(), 1);
}

#[tokio::test]
async fn rotating_ends_the_old_secret_at_once_and_deleting_ends_the_new() {
    let (_, ada, mut trigger) = ada_with_a_trigger().await;
    let rotated = trigger.rotation_by(&ada).expect(200).await;
    trigger.alert().send().await.expect_error(401, "unauthenticated");
    trigger.secret = text(&rotated["secret"]).to_owned();
    trigger.alert().expect(201).await;
    ada.delete(&trigger.path).expect(204).await;
    trigger.alert().expect_error(404, "not_found").await;
}

#[tokio::test]
async fn the_secret_is_never_shown_again_and_nothing_in_the_database_passes_for_it() {
    let (app, ada, trigger) = ada_with_a_trigger().await;
    trigger.alert().expect(201).await;
    let secret = trigger.secret.strip_prefix("whs_").unwrap();
    let reads = [TRIGGERS, &trigger.path, "workspaces/acme/audit"].map(|path| ada.get(path));
    for request in reads.into_iter().chain([ada.patch(&trigger.path, json!({ "name": "Alarms" }))]) {
        assert!(!request.send().await.expect(200).body.contains(secret));
    }
    let rows = app.database.contents().await;
    assert!(rows.iter().all(|row| !row.contains(secret)));
    let stored = rows.iter().find(|row| row.starts_with("automations")).unwrap();
    for guess in stored.split(" | ").flat_map(|cell| [cell.to_owned(), format!("whs_{cell}")]) {
        trigger.alert_from(&trigger.sender.with_header("x-webhook-secret", &guess)).expect(401).await;
    }
}

#[tokio::test]
async fn an_oversized_or_non_json_delivery_creates_nothing_and_does_not_spend_its_key() {
    let (_, ada, trigger) = ada_with_a_trigger().await;
    let sender = trigger.holder().with_header("idempotency-key", "one");
    let post = |body: Vec<u8>| sender.request("POST", &trigger.hook).body("application/json", body);
    let oversized = json!({ "alert": "x".repeat(REQUEST_BODY_BYTES) }).to_string();
    post(oversized.into_bytes()).expect_error(413, "too_large").await;
    for body in [&b""[..], b"alert=smoke", b"{", b"\xff", "[".repeat(5000).as_bytes()] {
        post(body.to_vec()).send().await.expect_error(400, "malformed");
    }
    assert!(ada.task_titles().await.is_empty());
    trigger.alert_from(&sender).expect(201).await;
}

#[tokio::test]
async fn a_trigger_takes_120_deliveries_a_minute() {
    let (app, ada, trigger) = ada_with_a_trigger().await;
    let (start, pinger) = (app.clock.now(), trigger.holder().with_header("x-github-event", "ping"));
    for _ in 0..120 {
        trigger.alert_from(&pinger).expect(200).await;
    }
    let end = app.clock.now();
    // Setting the clock back puts all those deliveries within one minute, however long they took.
    app.set_time(&start.to_string());
    assert!(trigger.alert().send().await.expect_error(429, "rate_limited").header("retry-after").is_some());
    assert!(ada.task_titles().await.is_empty());
    Trigger::by(&ada).await.alert().expect(201).await;
    app.set_time(&(end + MINUTE).to_string());
    trigger.alert().expect(201).await;
}
