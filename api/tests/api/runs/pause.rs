//! The switch that pauses all agents. `coverage/pause.rs` tries it at every endpoint.

use muster_model::time::DAY;
use serde_json::{Value, json};

use super::{Crew, DECISIONS, NEXT, RUNS, Run, act_in, messages};
use crate::support::{Client, Request, column, start_until, tally, task_path, text};

fn pause(caller: &Client, is_paused: bool) -> Request {
    caller.patch("workspaces/acme", json!({ "agents_paused": is_paused }))
}

#[tokio::test]
async fn a_pause_stops_every_run_and_its_end_wakes_a_worker_that_waits_on_another_server() {
    let crew = Crew::new().await;
    let Crew { app, ada, bo, cy, robin } = &crew;
    let (run, admins_agent) = (crew.start().await, ada.sponsor("admin").await);
    run.ask("question").await;
    let by_hand = cy.drive(&cy.add_task("By hand").await, &["claim"]).await;
    pause(bo, true).expect_lacking("workspace:update").await;
    pause(&admins_agent, true).expect_error(403, "person_required").await;
    assert_eq!(run.seen_by(ada).await["status"], "waiting");

    for _ in 0..2 {
        assert_eq!(pause(ada, true).expect(200).await["agents_paused"], true);
    }
    assert_eq!(run.expect_ended(ada, "stopped").await["wait_reason"], "agents_paused");
    assert_eq!(bo.listed(DECISIONS, "status").await, ["cancelled"]);
    let task = ada.reload(&run.task).await;
    assert_eq!(json!([task["status"], task["assignee_id"]]), json!(["todo", robin.id]));
    assert_eq!(robin.get(&format!("{}/pickup", task_path(&task))).expect(200).await["reason"], "agents_paused");
    cy.drive(&by_hand, &["submit-review"]).await;
    let refusals = async {
        for request in [
            pause(&admins_agent, false),
            run.send(messages(1..=1)),
            act_in(&json!(run.id), robin, &task, "renew"),
            robin.act(&task, "claim"),
            robin.claim_next(0),
            robin.attach(&task, "late.txt", "Still here"),
            robin.tool("comments_add", json!({ "task": task["id"], "body": "Still here" })),
        ] {
            request.expect_error(403, "agents_paused").await;
        }
        robin.post(NEXT, json!({ "project": "site" })).expect(204).await;
    };
    app.database.unchanged_by("a paused agent", refusals).await;

    let late = |steps: Value| robin.post(&run.at("steps"), json!({ "steps": steps, "usage": { "cost_micros": 70 } }));
    late(messages(1..=1)).expect_error(403, "agents_paused").await;
    assert_eq!(late(json!([])).expect(200).await["status"], "stopped");
    let stopped = run.seen_by(ada).await;
    assert_eq!(json!([stopped["usage"]["cost_micros"], stopped["last_step"]]), json!([70, 0]));

    let elsewhere = robin.on_server(&app.another_server().await);
    let waiting = start_until(elsewhere.post(NEXT, json!({ "wait": 60 })), "worker_until").await;
    pause(ada, false).expect(200).await;
    assert_eq!(waiting.await.expect(200).json()["task"]["id"], task["id"]);
    assert_eq!(ada.logged("workspace.updated", "agents_paused").await, ["true", "false"]);
}

#[tokio::test]
async fn no_claim_that_races_a_pause_leaves_a_run_open() {
    let Crew { app, ada, robin, .. } = Crew::new().await;
    ada.add_tasks(8).await;
    let elsewhere = robin.on_server(&app.another_server().await);
    let mut requests: Vec<_> = (0..8).map(|_| elsewhere.post(NEXT, json!({}))).collect();
    requests.insert(4, pause(&ada, true));
    let outcomes = tally(requests).await;
    assert!(outcomes.iter().all(|outcome| outcome.contains("× 20")), "{outcomes:?}");
    assert_eq!(ada.listed("projects/site/tasks", "status").await, ["todo"; 8]);
    assert_eq!(ada.listed(&format!("{RUNS}?status=running"), "id").await, [""; 0]);
}

#[tokio::test]
async fn a_job_stops_the_runs_beyond_the_first_hundred_and_none_that_began_after_the_pause() {
    let Crew { app, ada, robin, .. } = Crew::new().await;
    let mut runs = Vec::new();
    for task in ada.add_tasks(102).await {
        runs.push(Run::of(&robin, &task).await);
    }
    let open = async || ada.listed(&format!("{RUNS}?status=running"), "id").await;
    pause(&ada, true).expect(200).await;
    let left = open().await;
    assert_eq!(left.len(), 2);
    let run = runs.iter().find(|run| run.id == left[0]).expect("one of them");
    run.holder.comment_on(&run.task, "Still here").expect_error(403, "agents_paused").await;
    run.send(messages(1..=1)).expect_error(403, "agents_paused").await;

    pause(&ada, false).expect(200).await;
    let later = Run::of(&robin, &runs[0].task).await;
    app.run_jobs().await;
    assert_eq!(open().await, [later.id]);
    run.expect_ended(&ada, "stopped").await;
}

#[tokio::test]
async fn what_an_agent_has_automated_waits_out_a_pause_and_a_persons_goes_on() {
    let Crew { app, ada, .. } = Crew::new().await;
    let agent = ada.sponsor("admin").await;
    let mut triggers = Vec::new();
    for (author, name) in [(&*ada, "Ada"), (&**agent, "Robin")] {
        let task = |kind: &str| json!({ "title": format!("{name}'s {kind}") });
        let schedule = json!({ "name": name, "cron": "0 9 * * *", "timezone": "UTC", "task": task("schedule") });
        author.post("projects/site/schedules", schedule).expect(201).await;
        let trigger = json!({ "name": name, "task": task("trigger") });
        triggers.push(author.post("projects/site/triggers", trigger).expect(201).await);
    }
    let deliver = |trigger: &Value| {
        let sender = app.anonymous().with_header("x-webhook-secret", text(&trigger["secret"]));
        sender.post(&format!("hooks/{}", text(&trigger["id"])), json!({}))
    };
    pause(&ada, true).expect(200).await;
    app.run_jobs_after(DAY * 3).await;
    deliver(&triggers[0]).expect(201).await;
    deliver(&triggers[1]).send().await.expect_error(403, "agents_paused");
    let deliveries = app.database.run("SELECT outcome FROM automation_runs WHERE task_id IS NULL").await;
    assert_eq!(deliveries, ["refused"]);
    assert_eq!(ada.task_titles().await, ["Ada's schedule", "Ada's trigger"]);

    pause(&ada, false).expect(200).await;
    app.run_jobs().await;
    app.run_jobs().await;
    deliver(&triggers[1]).expect(201).await;
    let tasks = ada.get("projects/site/tasks?q=Robin&order=oldest").expect(200).await;
    assert_eq!(column(&tasks, "title"), ["Robin's schedule", "Robin's trigger"]);
}
