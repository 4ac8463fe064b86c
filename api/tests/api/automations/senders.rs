//! How real systems send their deliveries.

use serde_json::json;

use super::Trigger;
use crate::support::{Person, TestApp};

const FORM: &str = "application/x-www-form-urlencoded";

async fn ada_with_a_trigger() -> (Person, Trigger) {
    let (_, ada) = TestApp::acme_with_site().await;
    let trigger = Trigger::with_task(&ada, json!({ "title": "[{{payload.a}}]" })).await;
    (ada, trigger)
}

async fn expect_titles(content_type: &str, cases: &[(&[u8], &str)]) {
    let (ada, trigger) = ada_with_a_trigger().await;
    for (body, title) in cases {
        let receipt =
            trigger.holder().request("POST", &trigger.hook).body(content_type, body.to_vec()).expect(201).await;
        assert_eq!(ada.reload(&receipt).await["title"], format!("[{title}]"));
    }
}

#[tokio::test]
async fn a_form_gives_its_payload_field_or_its_fields_or_is_json_after_all() {
    let cases: [(&[u8], &str); 4] = [
        (b"payload=%7B%22a%22%3A%22Disk+full%22%7D", "Disk full"),
        (b"a=caf%C3%A9+noir&b=2", "café noir"),
        (b"a=1&payload=words", "1"),
        (br#"{"a": "b=c&d+e"}"#, "b=c&d+e"),
    ];
    expect_titles(&format!("{FORM}; charset=utf-8"), &cases).await;

    let (ada, trigger) = ada_with_a_trigger().await;
    for broken in ["", "words", r#"{"a": "b=c"#] {
        trigger.holder().request("POST", &trigger.hook).body(FORM, broken).expect(400).await;
    }
    assert!(ada.task_titles().await.is_empty());
}

#[tokio::test]
async fn numbers_stay_exactly_as_they_were_sent() {
    let cases: [(&[u8], &str); 4] = [
        (br#"{"a": 19.90}"#, "19.90"),
        (br#"{"a": 123456789012345678901234567890}"#, "123456789012345678901234567890"),
        (br#"{"a": 1e999}"#, "1e999"),
        (br#"{"a": { "b" : [1.10, "caf\u00e9 \" x"] }}"#, r#"{"b":[1.10,"café \" x"]}"#),
    ];
    expect_titles("application/json", &cases).await;
}

#[tokio::test]
async fn text_that_was_cut_inside_an_emoji_is_taken() {
    let cases: [(&[u8], &str); 4] = [
        (br#"{"a": "Hot \ud83d"}"#, "Hot \u{fffd}"),
        (br#"{"a": "\udd25\ud83d\ud83d\udd25"}"#, "\u{fffd}\u{fffd}🔥"),
        (br#"{"a": "\\ud83d"}"#, r"\ud83d"),
        (b"{\"a\": \"Hot \xf0\x9f\"}", "Hot \u{fffd}"),
    ];
    expect_titles("application/json", &cases).await;
}

#[tokio::test]
async fn the_secret_may_come_as_gitlabs_token_as_bearer_or_as_basic() {
    use base64::prelude::{BASE64_STANDARD, Engine};

    let (ada, trigger) = ada_with_a_trigger().await;
    for (secret, status) in [("whs_wrong", 401), (trigger.secret.as_str(), 201)] {
        for (header, value) in [
            ("x-gitlab-token", secret.to_owned()),
            ("authorization", format!("bearer {secret}")),
            ("authorization", format!("Basic {}", BASE64_STANDARD.encode(format!("alerts:{secret}")))),
            ("authorization", format!("Basic {}", BASE64_STANDARD.encode(format!("{secret}:")))),
        ] {
            trigger.alert_from(&trigger.sender.with_header(header, &value)).expect(status).await;
        }
    }
    trigger.alert_from(&trigger.holder().with_header("authorization", "Basic YTpi")).expect(201).await;
    trigger.alert_from(&trigger.holder().with_header("authorization", "Bearer mst_unknown")).expect(401).await;
    assert_eq!(ada.task_titles().await.len(), 5);
}

#[tokio::test]
async fn a_key_with_letters_outside_ascii_marks_a_repeat() {
    let (ada, trigger) = ada_with_a_trigger().await;
    for (key, status) in [("größe-1", 201), ("größe-1", 200), ("grüße-1", 201)] {
        trigger.alert_from(&trigger.holder().with_header("idempotency-key", key)).expect(status).await;
    }
    assert_eq!(ada.task_titles().await.len(), 2);
}
