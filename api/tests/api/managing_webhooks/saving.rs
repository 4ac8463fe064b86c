//! What a webhook takes, and what it shows to whom.

use super::*;
use crate::support::{Manner, Options, Receiver, TestApp, column, tally};

#[tokio::test]
async fn the_secret_is_shown_once_and_neither_it_nor_the_address_is_kept_in_the_clear() {
    let (app, ada) = TestApp::acme_with_site().await;
    let url = "https://Chat.invalid:8443/services/hush-hush?key=hush-hush";
    let input = json!({ "url": url, "events": ["task.*", "comment.added", "task.*"], "project_id": "site" });
    let retried = ada.with_header("idempotency-key", "once");
    let made = retried.post(WEBHOOKS, input.clone()).expect(201).await;
    assert_eq!(retried.post(WEBHOOKS, input).expect(201).await, made);
    let shown = json!([made["host"], made["events"], made["project_name"], made["format"], made["paused"]]);
    assert_eq!(shown, json!(["chat.invalid:8443", ["task.*", "comment.added"], "Site", "json", false]));
    let webhook = &path_of(&made);

    // The same address again is no change, and two edits of one version cannot both land.
    assert_eq!(
        app.database.unchanged_by("saving", ada.patch(webhook, json!({ "url": url })).expect(200)).await["version"],
        1
    );
    let edits = ["slack", "text"].map(|format| ada.patch(webhook, json!({ "format": format, "version": 1 })));
    assert_eq!(tally(edits).await, ["1 × 200", "1 × 409 stale_version"]);
    let widened = json!({ "url": "https://chat.invalid:8443/hush-hush", "events": [], "project_id": null });
    let widened = ada.patch(webhook, widened).expect(200).await;
    assert_eq!(json!([widened["events"], widened["project_id"], widened["version"]]), json!([[], null, 3]));
    assert_eq!(ada.logged("webhook.updated", "url").await, [Value::Null, json!("edited")]);

    let rotated = ada.post(&format!("{webhook}/rotate"), json!({})).expect(200).await;
    let secrets = [text(&made["secret"]), text(&rotated["secret"])];
    assert!(secrets[0] != secrets[1] && rotated["previous_secret_until"].is_string());
    assert!(secrets.iter().all(|secret| standardwebhooks::Webhook::new(secret).is_ok()));
    let mut seen = Vec::from_iter(app.database.contents().await);
    for path in [WEBHOOKS, webhook.as_str(), "workspaces/acme/audit"] {
        seen.push(ada.get(path).expect(200).await.to_string());
    }
    for hidden in secrets.into_iter().chain(["hush-hush"]) {
        assert!(!seen.iter().any(|line| line.contains(hidden)), "{hidden}");
    }

    ada.delete(webhook).expect(204).await;
    ada.get(webhook).expect_error(404, "not_found").await;
}

#[tokio::test]
async fn bad_input_is_named_and_a_private_address_needs_the_hosts_leave() {
    let (app, ada) = TestApp::acme().await;
    let (receiver, webhook) = (Receiver::start(Manner::Accept).await, add(&ada, "chat", None).await);
    let spelled = |host: &str| receiver.url.replace("127.0.0.1", host);
    let private = ["127.0.0.1", "localhost", "2130706433", "[::ffff:127.0.0.1]"].map(spelled);
    let malformed =
        ["", "chat.invalid/in", "ftp://chat.invalid/", "https://me:hush@chat.invalid/", "https://chat.invalid/\nin"];
    let too_long = format!("https://chat.invalid/{}", "x".repeat(2000));
    for url in private.iter().map(String::as_str).chain(malformed).chain([too_long.as_str()]) {
        ada.post(WEBHOOKS, json!({ "url": url })).expect_invalid(&["url"]).await;
        ada.patch(&webhook, json!({ "url": url })).expect_invalid(&["url"]).await;
    }
    let refusal = ada.post(WEBHOOKS, json!({ "url": receiver.url })).expect(422).await.to_string();
    assert!(refusal.contains("MUSTER_OUTBOUND_ALLOW") && !refusal.contains(Receiver::PATH), "{refusal}");

    let all_wrong = json!({ "events": ["task.created", "tusk.*"], "project_id": "nowhere", "format": "xml" });
    ada.post(WEBHOOKS, all_wrong).expect_invalid(&["events", "format", "project_id", "url"]).await;
    for unknown in ["task.exploded", "task", "ta*", "tusk.*"] {
        let refusal = ada.patch(&webhook, json!({ "events": ["task.created", unknown] })).expect(422).await;
        assert!(text(&refusal["details"]["fields"]["events"]).contains(&format!("“{unknown}”")), "{refusal}");
    }

    let lenient = app.another_server_with(Options { limits: "webhooks=3", ..Options::with_loopback() }).await;
    let ada = ada.on_server(&lenient);
    for url in &private[..2] {
        ada.post(WEBHOOKS, json!({ "url": url })).expect(201).await;
    }
    ada.post(WEBHOOKS, json!({ "url": receiver.url })).expect_invalid(&["url"]).await;
    assert!(receiver.take().is_empty());
}

#[tokio::test]
async fn the_key_alone_manages_webhooks_but_none_of_a_hidden_project_and_no_token_does() {
    let (_, ada) = TestApp::acme().await;
    let (dee, agent) = (ada.admit_holding("Dee", &["webhook:manage"]).await, ada.sponsor("admin").await);
    ada.start_project(json!({ "name": "Vault", "access": "private" })).expect(201).await;
    let mut socket = dee.listen("workspaces/acme/live").await;
    let (hidden, wide) = (add(&ada, "hidden", Some("vault")).await, add(&dee, "wide", None).await);
    let frames = socket.frames_until("webhook.created").await;
    assert_eq!(frames[frames.len() - 1]["data"], json!({ "webhook_id": wide.rsplit('/').next() }));
    assert_eq!(dee.listed(WEBHOOKS, "host").await, ["wide.invalid"]);
    dee.patch(&wide, json!({ "project_id": "vault" })).expect_invalid(&["project_id"]).await;
    for (caller, webhook, status, error) in
        [(&*dee, &hidden, 404, "not_found"), (&**agent, &wide, 403, "person_required")]
    {
        let rotate = format!("{webhook}/rotate");
        let pause = caller.patch(webhook, json!({ "paused": true }));
        for request in [caller.get(webhook), pause, caller.post(&rotate, json!({})), caller.delete(webhook)] {
            request.expect_error(status, error).await;
        }
    }
    let pages = ada.pages(&format!("{WEBHOOKS}?limit=1")).await;
    assert_eq!(pages.len(), 2);

    // Holding the parent counts for the ceiling, so whoever could grant Admin still can.
    let eli = ada.admit_holding("Eli", &["workspace:update", "role:manage"]).await;
    eli.create_role("Integrator", &["webhook:manage"]).expect(201).await;
    eli.get(WEBHOOKS).expect_lacking("webhook:manage").await;

    ada.delete("projects/vault").expect(204).await;
    assert_eq!(column(&ada.get(WEBHOOKS).expect(200).await, "host"), ["wide.invalid"]);
}

#[tokio::test]
async fn what_waits_goes_to_a_new_address_at_once_as_far_as_it_is_still_asked_for() {
    let app = TestApp::with(Options::with_loopback()).await;
    let ada = app.found("Acme", "Ada").await;
    let (broken, sound) = (Receiver::start(Manner::Refuse(500)).await, Receiver::start(Manner::Accept).await);
    let webhook = json!({ "url": broken.url, "events": ["project.created", "task.created"] });
    let webhook = path_of(&ada.post(WEBHOOKS, webhook).expect(201).await);
    for name in ["Site", "Yard"] {
        ada.start_project(json!({ "name": name })).expect(201).await;
        let tasks = format!("projects/{}/tasks", name.to_lowercase());
        ada.post(&tasks, json!({ "title": format!("Sweep the {name}") })).expect(201).await;
    }
    app.send_webhooks().await;
    assert!(ada.get(&webhook).expect(200).await["failing_since"].is_string());

    let mended = json!({ "url": sound.url, "events": ["task.*"], "project_id": "site" });
    assert_eq!(ada.patch(&webhook, mended).expect(200).await["failing_since"], Value::Null);
    app.send_webhooks().await;
    let sent = sound.take();
    assert!(sent.len() == 1 && sent[0].body.contains("Sweep the Site"), "{sent:?}");
}
