//! How a payload fills a trigger's task.

use serde_json::{Value, json};

use super::{TRIGGERS, Trigger};
use crate::support::{Person, Request, TestApp, text};

fn preview(author: &Person, task: &Value, payload: &str) -> Request {
    author.post(&format!("{TRIGGERS}/preview"), json!({ "task": task, "payload": payload }))
}

/// Returns the task that is made, which the preview must have foretold, and the delivery's note.
async fn filled(task: Value, payload: Value) -> (Value, String) {
    let (_, ada) = TestApp::acme_with_site().await;
    let foretold = preview(&ada, &task, &payload.to_string()).send_in_vain().await.expect(200).json();
    let trigger = Trigger::with_task(&ada, task).await;
    let task = ada.reload(&trigger.deliver(payload).expect(201).await).await;
    assert_eq!([&task["title"], &task["description"]], [&foretold["title"], &foretold["description"]]);
    (task, trigger.deliveries(&ada, "note").await.concat())
}

#[tokio::test]
async fn fields_of_any_depth_and_type_go_in_as_text() {
    let task =
        json!({ "title": "{{ payload.a.b }} {{payload.list.1}}", "description": "{{payload.a}}/{{payload.no}}/" });
    let (task, note) = filled(task, json!({ "a": { "b": "Deep" }, "list": [1, 2], "no": null })).await;
    assert_eq!([text(&task["title"]), text(&task["description"]), &note], ["Deep 2", "{\"b\":\"Deep\"}//", ""]);
}

#[tokio::test]
async fn a_missing_field_becomes_empty_text_and_is_noted_once() {
    let task = json!({ "title": "Fix [{{payload.a.b}}]", "description": "{{payload.a.b}}{{payload.c}}" });
    let (task, note) = filled(task, json!({ "a": 1 })).await;
    assert_eq!([text(&task["title"]), &note], ["Fix []", "Missing, and left empty: payload.a.b, payload.c."]);
}

#[tokio::test]
async fn text_from_the_payload_is_never_expanded_again() {
    let task = json!({ "title": "{{payload.a}}", "description": "{{payload.open}}payload.hidden}}" });
    let (task, _) = filled(task, json!({ "a": "{{payload.hidden}}", "open": "{{", "hidden": "Boo" })).await;
    assert_eq!([&task["title"], &task["description"]], ["{{payload.hidden}}"; 2]);
}

#[tokio::test]
async fn a_payload_is_cut_and_cleaned_to_fit_a_task() {
    let task = json!({ "title": "{{payload.a}}{{payload.long}}", "description": "{{payload.a}}" });
    let (task, _) = filled(task, json!({ "a": "a\nb\0c", "long": "é".repeat(600) })).await;
    assert_eq!([text(&task["title"]), text(&task["description"])], [&format!("a b c{}", "é".repeat(495)), "a\nbc"]);
}

#[tokio::test]
async fn a_title_of_which_nothing_is_left_becomes_the_triggers_name() {
    let (_, ada) = TestApp::acme_with_site().await;
    let trigger = Trigger::with_task(&ada, json!({ "title": "{{payload.a}}" })).await;
    trigger.deliver(json!([])).expect(201).await;
    assert_eq!(ada.task_titles().await, ["Alerts"]);
}

#[tokio::test]
async fn a_broken_template_is_refused_and_the_part_at_fault_is_named() {
    let (_, ada) = TestApp::acme_with_site().await;
    for broken in ["{{payload.a", "{{secret}}", "{{}}", "{{payload..a}}", "{{payload.a | upper}}", "{{payload.a[0]}}"] {
        for field in ["title", "description"] {
            let mut task = json!({ "title": "Fine" });
            task[field] = json!(format!("Before {broken}"));
            for request in [ada.post(TRIGGERS, json!({ "name": "Alerts", "task": task })), preview(&ada, &task, "{}")] {
                let refusal = request.send_in_vain().await;
                assert!(refusal.body.contains(&format!("“{broken}”")), "{refusal:?}");
                refusal.expect_invalid(&[&format!("task.{field}")]);
            }
        }
    }
    preview(&ada, &json!({ "title": "Fine" }), "{").expect_invalid(&["payload"]).await;
}
