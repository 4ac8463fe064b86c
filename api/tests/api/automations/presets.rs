//! The ready settings, with payloads in the shapes that GitHub, GitLab and Alertmanager document.

use muster_model::time::HOUR;
use serde_json::{Value, json};

use super::deliveries::signature;
use super::{TRIGGERS, Trigger, monday_morning};
use crate::support::{Request, tally, text};

fn github_issue(action: &str, number: u32) -> Value {
    let noor = json!({ "login": "noor", "id": 5120, "type": "User" });
    json!({
        "action": action,
        "issue": {
            "id": 327_000_000 + number, "node_id": "I_kwDOA", "number": number, "state": "open", "locked": false,
            "html_url": format!("https://github.example.com/acme/app/issues/{number}"),
            "title": format!("Blank map {number}"), "body": (number == 7).then_some("Since Monday.\r\n\r\nOn every phone."),
            "user": noor, "assignee": noor, "assignees": [noor], "milestone": null, "comments": 0,
            "labels": [{ "id": 88, "name": "mobile", "color": "ededed" }, { "id": 89, "name": "bug", "color": "d73a4a" }],
            "created_at": "2031-01-06T07:59:58Z", "updated_at": "2031-01-06T07:59:59Z", "closed_at": null,
        },
        "repository": { "id": 41, "name": "app", "full_name": "acme/app", "private": true },
        "sender": noor,
    })
}

/// As a form, which is GitHub's default, and each time with a new id.
fn from_github(trigger: &Trigger, event: &str, payload: &Value) -> Request {
    let encoded: String = payload.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect();
    let body = format!("payload={encoded}");
    let github = trigger.sender.with_header("x-github-event", event);
    let github = github.with_header("x-github-delivery", muster_core::random_secret().expose());
    let github = github.with_header("x-hub-signature-256", &signature(&trigger.secret, &body));
    github.request("POST", &trigger.hook).body("application/x-www-form-urlencoded", body)
}

#[tokio::test]
async fn a_github_issue_that_is_opened_labelled_and_assigned_makes_one_task() {
    let (_, ada) = monday_morning().await;
    let trigger = Trigger::with(&ada, json!({ "name": "GitHub", "preset": "github" })).await;
    let ping = json!({ "zen": "Keep it plain.", "hook_id": 3, "hook": { "type": "Repository", "events": ["issues"] } });
    from_github(&trigger, "ping", &ping).expect(200).await;
    let made = from_github(&trigger, "issues", &github_issue("opened", 7)).expect(201).await;
    for (event, action) in [("issues", "labeled"), ("issues", "assigned"), ("issue_comment", "created")] {
        assert!(from_github(&trigger, event, &github_issue(action, 7)).expect(200).await["id"].is_null());
    }
    assert_eq!(trigger.deliveries(&ada, "outcome").await, ["skipped", "skipped", "skipped", "created", "ping"]);
    let notes = trigger.deliveries(&ada, "note").await;
    assert_eq!(notes[0], "X-GitHub-Event is “issue_comment”, not “issues”.");
    assert_eq!(notes[1], "payload.action is “assigned”, not “opened”.");
    assert_eq!(notes[3], "");
    assert_eq!(
        ada.reload(&made).await["description"],
        "Opened by noor: https://github.example.com/acme/app/issues/7\n\nSince Monday.\n\nOn every phone."
    );

    // GitHub sends these at once and in any order. Here the repeat key alone keeps them to one task.
    let filters = json!([{ "field": "payload.issue.labels.*.name", "values": ["bug"] }]);
    ada.patch(&trigger.path, json!({ "filters": filters })).expect(200).await;
    let events =
        ["labeled", "assigned", "opened"].map(|action| from_github(&trigger, "issues", &github_issue(action, 8)));
    assert!(tally(events).await.contains(&"1 × 201".to_owned()));
    assert_eq!(ada.task_titles().await, ["Blank map 7", "Blank map 8"]);
}

#[tokio::test]
async fn a_gitlab_issue_makes_one_task_and_a_confidential_one_none() {
    let (_, ada) = monday_morning().await;
    let trigger = Trigger::with(&ada, json!({ "name": "GitLab", "preset": "gitlab" })).await;
    let gitlab = trigger.sender.with_header("x-gitlab-token", &trigger.secret);
    for (event, action, id, outcome) in [
        ("Issue Hook", "open", 301, "created"),
        ("Issue Hook", "update", 301, "skipped"),
        ("Issue Hook", "open", 301, "repeated"),
        ("Confidential Issue Hook", "open", 302, "skipped"),
    ] {
        let payload = json!({
            "object_kind": "issue", "event_type": "issue",
            "user": { "id": 1, "name": "Noor Haddad", "username": "noor" },
            "project": { "id": 41, "path_with_namespace": "acme/app", "web_url": "https://gitlab.example.com/acme/app" },
            "object_attributes": {
                "id": id, "iid": 23, "title": "Blank map", "description": "Since Monday.", "state": "opened",
                "action": action, "confidential": id == 302, "url": "https://gitlab.example.com/acme/app/-/issues/23",
            },
            "labels": [{ "id": 206, "title": "bug" }], "changes": {},
        });
        let receipt = gitlab.with_header("x-gitlab-event", event).post(&trigger.hook, payload).send().await.json();
        assert_eq!(receipt["outcome"], outcome, "{event}: {action}");
        if outcome == "created" {
            let description = "Opened by noor: https://gitlab.example.com/acme/app/-/issues/23\n\nSince Monday.";
            assert_eq!(ada.reload(&receipt).await["description"], description);
        }
    }
    assert_eq!(ada.task_titles().await, ["Blank map"]);
}

/// Each alert is its status, and the time of day at which it began.
fn from_alertmanager(trigger: &Trigger, name: &str, alerts: &[(&str, &str)]) -> Request {
    let alert = |(status, time): &(&str, &str)| {
        json!({
            "status": status, "labels": { "alertname": name, "instance": format!("tiles-{time}") },
            "annotations": { "summary": "Almost full.", "description": "Four hours are left." },
            "startsAt": format!("2031-01-06T{time}:45.828Z"), "endsAt": "0001-01-01T00:00:00Z",
            "generatorURL": "https://prometheus.example.com/graph", "fingerprint": "1a30ba71cca2921f",
        })
    };
    let status = if alerts.iter().any(|(status, _)| *status == "firing") { "firing" } else { "resolved" };
    let payload = json!({
        "version": "4", "groupKey": format!("{{}}:{{alertname=\"{name}\"}}"), "truncatedAlerts": 0, "status": status,
        "receiver": "muster", "groupLabels": { "alertname": name }, "commonLabels": { "alertname": name },
        "commonAnnotations": {}, "externalURL": "https://alerts.example.com", "alerts": Vec::from_iter(alerts.iter().map(alert)),
    });
    trigger.sender.with_header("authorization", &format!("Bearer {}", trigger.secret)).post(&trigger.hook, payload)
}

#[tokio::test]
async fn a_group_of_alerts_makes_one_task_for_each_incident() {
    let (app, ada) = monday_morning().await;
    let trigger = Trigger::with(&ada, json!({ "name": "Alerts", "preset": "alertmanager" })).await;
    let disk = |alerts: &[(&str, &str)]| from_alertmanager(&trigger, "DiskFull", alerts);
    let first = disk(&[("firing", "07:55")]).expect(201).await;
    assert!(text(&ada.reload(&first).await["description"]).contains("Almost full.\n\nFour hours are left."));
    from_alertmanager(&trigger, "SlowTiles", &[("firing", "07:56")]).expect(201).await;
    app.run_jobs_after(2 * HOUR).await;

    assert_eq!(disk(&[("firing", "07:55")]).expect(200).await["id"], first["id"]);
    assert_eq!(disk(&[("resolved", "07:55")]).expect(200).await["outcome"], "skipped");
    // It fires anew, but its task is still open.
    assert_eq!(disk(&[("firing", "09:00")]).expect(200).await["id"], first["id"]);
    ada.drive(&first, &["cancel"]).await;
    // Its task is over, but an alert of that time still fires.
    assert_eq!(disk(&[("firing", "09:00"), ("firing", "07:55")]).expect(200).await["id"], first["id"]);

    let second = disk(&[("resolved", "07:55"), ("firing", "09:00")]).expect(201).await;
    assert_eq!(ada.reload(&second).await["title"], "Alert: DiskFull");
    assert_eq!(disk(&[("firing", "09:00")]).expect(200).await["id"], second["id"]);
}

#[tokio::test]
async fn a_preset_gives_what_is_left_out_and_only_when_it_is_new() {
    let (_, ada) = monday_morning().await;
    let trigger = Trigger::with_task(&ada, json!({ "title": "Look", "priority": "high" })).await;
    let settings = async |change: Value| {
        let now = ada.patch(&trigger.path, change).expect(200).await;
        let filters = now["filters"].as_array().map(Vec::len);
        json!([now["preset"], filters, now["repeat_key"], now["link_pull_requests"], now["complete_on_merge"]])
    };
    assert_eq!(settings(json!({})).await, json!([null, 0, null, false, false]));
    let github = json!({ "preset": "github", "repeat_key": null, "complete_on_merge": true });
    assert_eq!(settings(github).await, json!(["github", 2, null, true, true]));
    assert_eq!(settings(json!({ "preset": "github" })).await, json!(["github", 2, null, true, true]));
    let task = &ada.get(&trigger.path).expect(200).await["task"];
    assert_eq!([&task["title"], &task["priority"]], ["{{payload.issue.title}}", "high"]);
    assert_eq!(settings(json!({ "preset": null })).await, json!([null, 2, null, false, false]));

    for (field, input) in [
        ("preset", json!({ "name": "A", "preset": "jira", "task": { "title": "A" } })),
        ("link_pull_requests", json!({ "name": "A", "preset": "alertmanager", "link_pull_requests": true })),
        (
            "complete_on_merge",
            json!({ "name": "A", "preset": "gitlab", "link_pull_requests": false, "complete_on_merge": true }),
        ),
    ] {
        ada.post(TRIGGERS, input).expect_invalid(&[field]).await;
    }
    assert_eq!(ada.listed(TRIGGERS, "name").await, ["Alerts"]);
}
