//! A trigger assigns its tasks within its author's rights.

use serde_json::{Value, json};

use super::{TRIGGERS, Trigger, monday_morning};
use crate::support::{Held, Person, task_path, text};

fn assigning_to(member: &Person) -> Value {
    json!({ "name": "Alerts", "task": { "title": "Look into {{payload.alert}}" }, "assignee_id": member.id })
}

#[tokio::test]
async fn a_task_goes_to_the_assignee_while_the_author_may_assign_and_the_assignee_may_read() {
    let (_, ada) = monday_morning().await;
    let keys = ["project:read", "trigger:manage", "task:assign"];
    let role = ada.define_role("Dispatcher", &keys).await;
    let (bo, cy) = (ada.admit("Bo", &role).await, ada.bring_in("Cy", "editor").await);
    let trigger = Trigger::with(&bo, assigning_to(&cy)).await;
    let fire = async || {
        let task = ada.reload(&trigger.alert().expect(201).await).await;
        (task["assignee_id"].clone(), trigger.deliveries(&ada, "note").await.remove(0))
    };
    assert_eq!(fire().await, (json!(cy.id), String::new()));
    assert_eq!(cy.listed("me/inbox", "kind").await, ["assignment"]);

    ada.edit_role(&role, &keys[..2]).expect(200).await;
    assert_eq!(fire().await, (Value::Null, "Left unassigned: the trigger's author may not assign tasks.".into()));
    bo.post(TRIGGERS, assigning_to(&cy)).expect_lacking("task:assign").await;
    bo.patch(&trigger.path, json!({ "name": "Alarms" })).expect_lacking("task:assign").await;
    bo.patch(&trigger.path, json!({ "paused": true })).expect(200).await;
    ada.patch(&trigger.path, json!({ "paused": false })).expect(200).await;
    assert_eq!(fire().await.0, json!(cy.id));

    ada.remove(&cy).expect(204).await;
    assert_eq!(fire().await, (Value::Null, "Left unassigned: the trigger's assignee cannot read this project.".into()));
    ada.post(TRIGGERS, assigning_to(&cy)).expect_invalid(&["assignee_id"]).await;

    // Its author did nothing, and so is told like anyone else.
    ada.patch(&trigger.path, json!({ "assignee_id": "me" })).expect(200).await;
    assert_eq!(fire().await.0, json!(ada.id));
    assert_eq!(ada.listed("me/inbox", "kind").await, ["assignment"]);
    assert!(bo.patch(&trigger.path, json!({ "assignee_id": null })).expect(200).await["assignee"].is_null());
    assert_eq!(fire().await, (Value::Null, String::new()));
}

#[tokio::test]
async fn an_agent_that_is_assigned_by_a_trigger_borrows_no_rights_for_the_senders_text() {
    let (app, ada) = monday_morning().await;
    let robin = ada.sponsor("admin").await;
    let task = Trigger::with(&ada, assigning_to(&robin)).await.alert().expect(201).await;
    let started = robin.post("workspaces/acme/runs/next", json!({})).expect(200).await;
    assert_eq!([&started["run"]["task_id"], &started["run"]["requester_id"]], [&task["id"], &json!(ada.id)]);
    let other = ada.add_task("Keep this").await;
    app.bearer(text(&started["token"])).delete(&task_path(&other)).expect(403).await;
    assert_eq!(ada.task_titles().await.len(), 2);
}

#[tokio::test]
async fn a_rule_on_assigning_holds_an_agents_trigger_and_each_of_its_tasks() {
    let (_, ada) = monday_morning().await;
    let (robin, cy) = (ada.sponsor("admin").await, ada.bring_in("Cy", "editor").await);
    let trigger = Trigger::by(&robin).await;
    ada.rule_on("task:assign").await;
    trigger.alert().expect(201).await;

    let change = json!({ "assignee_id": cy.id, "filters": [{ "field": "payload.alert", "values": ["fire"] }] });
    let held = robin.patch(&trigger.path, change).expect_held().await;
    let shown = held.seen_by(&ada).await.to_string();
    assert!(shown.contains("payload.alert = fire") && shown.contains("Its task's assignee"), "{shown}");
    held.carry_out(&ada).await;

    trigger.deliver(json!({ "alert": "fire" })).send().await.expect_error(403, "approval_required");
    assert_eq!(ada.task_titles().await, ["Look into smoke"]);
    let id = ada.listed("workspaces/acme/decisions?status=pending", "id").await.remove(0);
    Held { path: format!("decisions/{id}"), id }.carry_out(&ada).await;
    let tasks = ada.get("projects/site/tasks?q=fire").expect(200).await;
    assert_eq!(tasks["items"][0]["assignee_id"], json!(cy.id));
}
