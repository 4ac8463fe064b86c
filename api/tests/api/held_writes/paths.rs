//! A rule holds every way to its effect, also where the key is not the first that the write needs.

use muster_model::time::HOUR;
use serde_json::{Value, json};

use super::{DECISIONS, Night, TASKS, bulk};
use crate::support::{Held, TestApp, is_of_a_decision, task_path, text};

#[tokio::test]
async fn each_way_round_a_rule_is_held_whole_and_done_on_approval() {
    let Night { app, ada, cy, robin, .. } = Night::under(&[]).await;
    let mut tasks = Vec::new();
    for past in [&[][..], &["claim", "submit-review"], &["claim", "fail"], &["block"]] {
        tasks.push(ada.drive(&ada.add_task("Paint").await, past).await);
    }
    ada.add_task_with(json!({ "title": "Later", "status": "backlog" })).await;
    let (team, first) = (ada.form_team("Crew", &[]).await, task_path(&tasks[0]));
    let to = |status: &str, ids: &[&str]| bulk(&robin, json!({ "task_ids": ids, "change": { "status": status } }));
    let change = |change| bulk(&robin, json!({ "task_ids": ["#1", "#5"], "change": change }));
    let tool = |name, mut arguments: Value| {
        arguments["project"] = json!("site");
        robin.tool(name, arguments)
    };
    let demote_and_suspend = || robin.patch(&cy.path, json!({ "role": "viewer", "status": "suspended" }));
    let ways = [
        ("task:cancel", "task.cancelled", to("cancelled", &["#1", "#2"])),
        ("task:cancel", "task.cancelled", bulk(&robin, json!({ "filter": {}, "action": "cancel" }))),
        ("task:cancel", "task.cancelled", tool("tasks_bulk", json!({ "task_ids": ["#1"], "status": "cancelled" }))),
        ("task:cancel", "task.cancelled", tool("queue_command", json!({ "command": "purge", "expected": 1 }))),
        ("task:approve", "task.closed", to("done", &["#1", "#2"])),
        ("task:complete", "task.approved", robin.act(&tasks[1], "approve")),
        ("task:delete", "task.deleted", bulk(&robin, json!({ "task_ids": ["#1", "#2"], "delete": true }))),
        ("task:delete", "project.updated", robin.configure(json!({ "retention_days": 7 }))),
        ("member:invite", "project.updated", robin.configure(json!({ "join_mode": "open" }))),
        ("task:assign", "task.created", robin.post(TASKS, json!({ "title": "Sand", "assignee_id": cy.id }))),
        ("task:assign", "task.assigned", change(json!({ "priority": "low", "assignee_id": cy.id }))),
        ("task:update", "task.updated", to("todo", &["#3", "#5"])),
        // Only the second task takes the key, and the first must wait with it.
        ("queue:operate", "task.retried", to("todo", &["#5", "#3"])),
        ("queue:operate", "task.closed", robin.act(&tasks[3], "close")),
        ("label:manage", "task.created", robin.post(TASKS, json!({ "title": "Sand", "labels": ["new"] }))),
        ("label:manage", "task.updated", robin.patch(&first, json!({ "labels": ["new"] }))),
        ("label:manage", "task.updated", change(json!({ "add_labels": ["new"] }))),
        ("project:members", "project.updated", robin.configure(json!({ "name": "Shop", "members_maintain": true }))),
        (
            "team:manage",
            "membership.invited",
            robin.invite(json!({ "email": "di@example.com", "team_ids": [team.id] })),
        ),
        ("member:manage", "membership.suspended", demote_and_suspend()),
        ("role:assign", "membership.role_changed", demote_and_suspend()),
    ];
    app.database.save().await;
    let mut surprises = Vec::new();
    for (key, entry, way) in ways {
        ada.rule_on(key).await;
        let answer = way.send().await;
        let has_acted = app.database.changes().await.iter().any(|line| !is_of_a_decision(line));
        if has_acted || answer.outcome() != "403 approval_required" {
            surprises.push(format!("{} under {key} is not held: {:.300}", answer.request, answer.body));
        } else {
            let decision = Held::named_in(&answer.json()).approval_by(&ada).send().await.json();
            let logged = format!("SELECT action FROM events WHERE actor_id = '{}'", robin.id);
            if decision["status"] != "approved" || !app.database.run(&logged).await.contains(&entry.to_owned()) {
                surprises.push(format!("{} under {key} is not done: {decision}", answer.request));
            }
        }
        app.database.restore().await;
    }
    assert!(surprises.is_empty(), "{}", surprises.join("\n"));

    // These would end a task without any action, and a request that cannot succeed asks nobody.
    for key in ["task:approve", "task:create", "task:update"] {
        ada.rule_on(key).await;
    }
    robin.post(TASKS, json!({ "title": "Sand", "status": "done" })).expect_invalid(&["status"]).await;
    let answer = robin.patch(&first, json!({ "status": "done" })).send_in_vain().await;
    assert!([409, 422].contains(&answer.status), "{answer:?}");
}

#[tokio::test]
async fn the_result_of_a_bulk_change_names_each_task_as_the_request_did() {
    let Night { ada, robin, .. } = Night::under(&["task:delete"]).await;
    ada.add_tasks(2).await;
    let request = json!({ "task_ids": ["SITE-2", "#3", "#1", "2"], "delete": true });
    let held = bulk(&robin, request).expect_held().await;
    ada.add_task("Too late").await;
    held.carry_out(&ada).await;

    let result = held.seen_by(&robin).await["result"].clone();
    let outcome = |one: &Value| json!([one["task_id"], one["error"]["error"]]);
    let outcomes: Value = result["results"].as_array().unwrap().iter().map(outcome).collect();
    assert_eq!(outcomes, json!([["SITE-2", null], ["#3", "not_found"], ["#1", null]]));
    assert_eq!([&result["changed"], &result["refused"]], [2, 1]);
    assert_eq!(ada.task_titles().await, ["Too late"]);
}

#[tokio::test]
async fn an_agents_schedule_and_trigger_make_no_task_until_that_is_approved() {
    let (app, ada) = TestApp::acme_with_site_at("2031-01-06T08:00:00Z").await;
    let robin = ada.sponsor("admin").await;
    let rounds = |title: &str| json!({ "name": "Rounds", "cron": "0 9 * * *", "task": { "title": title } });
    robin.post("projects/site/schedules", rounds("Of the agent")).expect(201).await;
    ada.post("projects/site/schedules", rounds("Of a person")).expect(201).await;
    let trigger = json!({ "name": "Alerts", "task": { "title": "Look into {{payload.alert}}" } });
    let trigger = robin.post("projects/site/triggers", trigger).expect(201).await;
    let sender = app.anonymous().with_header("x-webhook-secret", text(&trigger["secret"]));
    ada.rule_on("task:create").await;

    for _ in 0..2 {
        app.run_jobs_after(HOUR).await;
    }
    let delivery = sender.post(&format!("hooks/{}", text(&trigger["id"])), json!({ "alert": "smoke" })).send().await;
    assert!(delivery.status != 201 && delivery.status < 500, "{delivery:?}");
    assert_eq!(ada.task_titles().await, ["Of a person"]);

    let pending = format!("{DECISIONS}?status=pending");
    let (ids, words) = (ada.listed(&pending, "id").await, ada.listed(&pending, "text").await.concat());
    assert!(ids.len() == 2 && words.contains("Of the agent") && words.contains("Look into smoke"), "{words}");
    for id in ids.into_iter().rev() {
        Held { path: format!("decisions/{id}"), id }.carry_out(&ada).await;
    }
    app.run_jobs_after(HOUR).await;
    assert_eq!(ada.task_titles().await, ["Of a person", "Of the agent", "Look into smoke"]);
}
