//! What an agent takes, and why a task is not being picked up.

use muster_model::time::MINUTE;
use serde_json::{Value, json};

use super::bo_with_a_worker;
use crate::support::{Client, TestApp, task_path, text};

async fn pickup(reader: &Client, task: &Value) -> Value {
    reader.get(&format!("{}/pickup", task_path(task))).expect(200).await
}

#[tokio::test]
async fn the_queue_and_the_note_agree_with_what_an_agent_takes() {
    let (_, ada) = TestApp::acme_with_site().await;
    let plain = ada.add_task("Plain").await;
    assert_eq!(pickup(&ada, &plain).await["reason"], Value::Null, "the project has no agents");
    for (takes, field) in [
        (json!({ "display_name": "Robin", "takes": "all" }), "takes"),
        (json!({ "display_name": "Robin", "takes": "labelled" }), "takes_label"),
        (json!({ "display_name": "Robin", "takes": "labelled", "takes_label": " " }), "takes_label"),
        (json!({ "display_name": "Robin", "takes_label": "bug" }), "takes_label"),
    ] {
        ada.post("workspaces/acme/agents", takes).expect_invalid(&[field]).await;
    }
    let labelled = json!({ "display_name": "Robin", "role": "contributor", "takes": "labelled", "takes_label": "ÉTÉ" });
    let robin = ada.sponsor_at("projects/site/agents", labelled).await;
    let summer = ada.add_task_with(json!({ "title": "Summer", "labels": ["été"] })).await;
    let adas = ada.add_task_with(json!({ "title": "Ada's", "labels": ["été"], "assignee_id": "me" })).await;
    ada.add_task_with(json!({ "title": "Robin's", "assignee_id": robin.id })).await;
    let without_taker = async || {
        let queue = ada.get("projects/site/queue").expect(200).await;
        let titles: Vec<_> =
            queue["without_taker"]["tasks"].as_array().unwrap().iter().map(|t| text(&t["title"])).collect();
        assert_eq!(json!([queue["waiting"]["count"], queue["without_taker"]["count"]]), json!([4, titles.len()]));
        titles.join(" ")
    };

    assert_eq!(without_taker().await, "Plain Ada's");
    for (task, reason) in [(&plain, json!("no_taker")), (&summer, json!("no_worker")), (&adas, Value::Null)] {
        assert_eq!(pickup(&ada, task).await["reason"], reason, "{task}");
    }
    let renamed = ada.patch(&robin.profile(), json!({ "display_name": "Wren" })).expect(200).await;
    assert_eq!(json!([renamed["takes"], renamed["takes_label"]]), json!(["labelled", "ÉTÉ"]));
    for (takes, untaken) in [("any", "Ada's"), ("assigned", "Plain Summer Ada's")] {
        let agent = ada.patch(&robin.profile(), json!({ "takes": takes })).expect(200).await;
        assert_eq!((without_taker().await.as_str(), &agent["takes_label"]), (untaken, &Value::Null));
    }
    assert_eq!(ada.logged("agent.updated", "takes").await, [Value::Null, json!("any"), json!("assigned")]);
    ada.set_status(&robin, "suspended").expect(200).await;
    assert_eq!(without_taker().await, "Plain Summer Ada's Robin's");
    ada.set_status(&robin, "active").expect(200).await;
    assert_eq!(robin.claim_next(0).expect(200).await["title"], "Robin's");
    robin.claim_next(0).expect(204).await;
}

#[tokio::test]
async fn an_assigned_task_says_each_thing_that_keeps_its_agent_from_it() {
    let (app, ada, bo, worker) = bo_with_a_worker().await;
    let task = ada.add_task_with(json!({ "title": "Paint", "status": "backlog", "assignee_id": worker.id })).await;
    let expect = async |reason: &str| {
        let pickup = pickup(&ada, &task).await;
        assert!(
            pickup["reason"] == reason && pickup["message"].is_string() && pickup["next_step"].is_string(),
            "{pickup}"
        );
        pickup
    };
    let is_connected = async || ada.get(&worker.profile()).expect(200).await["connected"] == true;
    assert!(!is_connected().await);
    worker.claim_next(0).expect(204).await;
    assert!(is_connected().await);

    expect("backlog").await;
    ada.patch(&task_path(&task), json!({ "status": "todo" })).expect(200).await;
    let first = ada.add_task("Sand").await;
    ada.act_with(&task, "dependencies", json!({ "depends_on": [first["id"]] })).expect(201).await;
    assert_eq!(expect("dependencies").await["tasks"][0]["key"], first["key"]);
    ada.drive(&first, &["cancel"]).await;
    expect("in_line").await;
    let other = worker.drive(&ada.add_task("Other").await, &["claim"]).await;
    assert_eq!(expect("busy").await["tasks"][0]["title"], "Other");
    assert_eq!(pickup(&ada, &other).await["reason"], Value::Null);

    app.clock.advance(MINUTE * 7);
    expect("no_worker").await;
    worker.post(&format!("runs/{}/steps", text(&other["run_id"])), json!({ "steps": [] })).expect(200).await;
    assert!(is_connected().await, "a run's steps count too");
    worker.drive(&other, &["submit-review"]).await;
    ada.drive(&other, &["request-changes"]).await;
    let sent_back = pickup(&ada, &other).await;
    assert_eq!(json!([sent_back["reason"], sent_back["is_given_back"]]), json!(["no_worker", true]));

    ada.post("projects/site/rate-limits", json!({ "requests": 1, "per_seconds": 3600 })).expect(201).await;
    for status in [200, 429] {
        worker.get("projects/site/tasks").expect(status).await;
    }
    assert!(expect("held_back").await["until"].is_string());
    bo.revoke_token(&worker).expect(204).await;
    expect("no_token").await;
    ada.set_role(&bo, "viewer").expect(200).await;
    expect("no_right").await;
    ada.set_status(&bo, "suspended").expect(200).await;
    expect("sponsor_inactive").await;
    ada.set_status(&worker, "suspended").expect(200).await;
    expect("agent_suspended").await;
}
