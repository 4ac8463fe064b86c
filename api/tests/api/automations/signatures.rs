//! Deliveries that are signed by the library of Standard Webhooks.

use serde_json::json;
use standardwebhooks::Webhook;

use super::{Trigger, monday_morning};
use crate::support::text;

const BODY: &str = "{ \"alert\" :\n\"smoke\" }";

#[tokio::test]
async fn a_fresh_signature_is_taken_once_and_a_stale_or_wrong_one_never() {
    let (app, ada) = monday_morning().await;
    let (trigger, other) = (Trigger::by(&ada).await, Trigger::by(&ada).await);
    let now = app.clock.now().micros() / 1_000_000;
    let sign = |secret: &str, id: &str, at: i64| Webhook::new(secret).unwrap().sign(id, at, BODY.as_bytes()).unwrap();
    let send = |id: &str, at: i64, signature: &str| {
        let sender = trigger.sender.with_header("webhook-id", id).with_header("webhook-timestamp", &at.to_string());
        sender.with_header("webhook-signature", signature).request("POST", &trigger.hook).body("application/json", BODY)
    };
    let own = |id: &str, at: i64| sign(&trigger.signing_secret, id, at);

    for (id, at, signature) in [
        ("one", now, sign(&other.signing_secret, "one", now)),
        ("one", now, own("two", now)),
        ("one", now, own("one", now - 1)),
        ("one", now, own("one", now).replace("v1,", "v1a,")),
        ("one", i64::MIN, own("one", i64::MIN)),
        ("one", now + 900, own("one", now + 900)),
        ("one", now - 301, own("one", now - 301)),
    ] {
        send(id, at, &signature).expect(401).await;
    }
    assert!(trigger.deliveries(&ada, "note").await[0].contains("Check both clocks"));
    assert!(ada.task_titles().await.is_empty());

    let several = format!("v1a,bm8= {} {}", sign(&other.signing_secret, "one", now - 60), own("one", now - 60));
    let first = send("one", now - 60, &several).expect(201).await;
    assert_eq!(ada.reload(&first).await["title"], "Look into smoke");
    assert_eq!(send("one", now + 60, &own("one", now + 60)).expect(200).await["id"], first["id"]);
    let plain = Webhook::from_bytes(trigger.secret.clone().into_bytes()).unwrap();
    send("two", now, &plain.sign("two", now, BODY.as_bytes()).unwrap()).expect(201).await;
    // Some senders give this name to the id of their hook.
    trigger.alert_from(&trigger.holder().with_header("webhook-id", "one")).expect(201).await;

    let rotated = trigger.rotation_by(&ada).expect(200).await;
    let secret = text(&rotated["signing_secret"]);
    send("three", now, &own("three", now)).expect(401).await;
    send("three", now, &sign(secret, "three", now)).expect(201).await;
    assert!(ada.get(&trigger.path).expect(200).await.get("signing_secret").is_none());
    let printed = ada.sponsor("admin").await.add_task(secret).await;
    assert_eq!(printed["title"], json!(format!("whsec_{}=", "*".repeat(43))));
}
