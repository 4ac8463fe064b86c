//! Which deliveries make a task: filters, and the repeat key.

use serde_json::json;

use super::{TRIGGERS, Trigger, monday_morning};

#[tokio::test]
async fn a_delivery_must_meet_every_filter_and_is_told_the_first_that_it_does_not() {
    let (app, ada) = monday_morning().await;
    let trigger = Trigger::by(&ada).await;
    let filters = json!([
        { "header": "X-Stage", "values": ["live"] },
        { "field": "payload.hosts.*.level", "values": ["3", "größer"] },
        { "field": "payload.hosts.0.is_up", "values": ["false"] },
    ]);
    assert_eq!(ada.patch(&trigger.path, json!({ "filters": filters })).expect(200).await["filters"], filters);
    assert_eq!(ada.logged("trigger.updated", "filters").await, ["edited"]);
    let live = trigger.holder().with_header("x-stage", "live");
    for (sender, hosts, reason) in [
        (&trigger.holder(), json!([]), "X-Stage is missing, and must be “live”."),
        (&trigger.holder().with_header("x-stage", "test"), json!([]), "X-Stage is not “live”."),
        (&live, json!("none"), "payload.hosts.*.level is missing, and must be “3” or “größer”."),
        (&live, json!([{ "level": "a\u{0}\nb" }]), "payload.hosts.*.level is “a  b”, not “3” or “größer”."),
        (&live, json!([{ "level": 3, "is_up": true }]), "payload.hosts.0.is_up is “true”, not “false”."),
    ] {
        let receipt = sender.post(&trigger.hook, json!({ "hosts": hosts })).expect(200).await;
        assert_eq!(receipt, json!({ "id": null, "task_id": null, "outcome": "skipped", "reason": reason }));
        assert_eq!(trigger.deliveries(&ada, "note").await[0], reason);
    }
    trigger.alert_from(&trigger.sender).expect(401).await;
    assert!(ada.task_titles().await.is_empty());

    // More than the trigger takes in a minute.
    for _ in 0..120 {
        trigger.alert().expect(200).await;
    }
    assert_eq!(app.database.run("SELECT id FROM automation_runs WHERE outcome = 'skipped'").await.len(), 60);
    live.post(&trigger.hook, json!({ "hosts": [{ "is_up": false }, { "level": "größer" }] })).expect(201).await;

    let trial = json!({ "task": { "title": "A" }, "filters": filters, "payload": "{}" });
    let preview = ada.post(&format!("{TRIGGERS}/preview"), trial).expect(200).await;
    assert_eq!(preview["skipped"], "payload.hosts.*.level is missing, and must be “3” or “größer”.");
}

#[tokio::test]
async fn a_filter_or_a_repeat_key_that_cannot_work_is_refused() {
    let (_, ada) = monday_morning().await;
    let trigger = Trigger::by(&ada).await;
    let sound = json!({ "field": "payload.a", "values": ["b"] });
    for filters in [
        json!([{ "values": ["b"] }]),
        json!([{ "header": "A", "field": "payload.a", "values": ["b"] }]),
        json!([{ "header": "X Stage", "values": ["b"] }]),
        json!([{ "header": "X-Gitlab-Token", "values": ["b"] }]),
        json!([{ "field": "action", "values": ["b"] }]),
        json!([{ "field": "payload.a", "values": [] }]),
        json!([{ "field": "payload.a", "values": ["a\nb"] }]),
        json!(vec![sound; 11]),
    ] {
        ada.patch(&trigger.path, json!({ "filters": filters })).expect_invalid(&["filters"]).await;
    }
    for key in ["payload.id", "{{id}}", "{{payload.id"] {
        ada.patch(&trigger.path, json!({ "repeat_key": key })).expect_invalid(&["repeat_key"]).await;
    }
    assert_eq!(ada.get(&trigger.path).expect(200).await["version"], 1);
}

#[tokio::test]
async fn a_repeat_key_counts_only_where_all_its_fields_are_filled() {
    let (_, ada) = monday_morning().await;
    let trigger = Trigger::by(&ada).await;
    ada.patch(&trigger.path, json!({ "repeat_key": "{{payload.a}}{{payload.b}}" })).expect(200).await;
    for (payload, key, status) in [
        (json!({ "a": 1, "b": 23 }), "one", 201),
        (json!({ "a": 1, "b": 23, "c": 4 }), "two", 200),
        (json!({ "a": 12, "b": 3 }), "three", 201),
        (json!({ "a": 1, "b": null }), "four", 201),
        (json!({ "a": 1 }), "five", 201),
        (json!({ "a": 1 }), "five", 200),
    ] {
        trigger.holder().with_header("idempotency-key", key).post(&trigger.hook, payload).expect(status).await;
    }
}
