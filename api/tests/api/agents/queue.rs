//! Taking the next task.

use futures::future::join_all;
use serde_json::json;

use super::{bo_with_a_worker, wait_for_work};
use crate::support::{Agent, TestApp, statements_of, text};

const AGENTS: usize = 20;
const TASKS: usize = 500;

/// Claims and submits until nothing is left, and returns the titles in the order taken.
async fn drain(agent: &Agent) -> Vec<String> {
    let mut titles = Vec::new();
    loop {
        let answer = agent.claim_next(0).send().await;
        if answer.status == 204 {
            return titles;
        }
        let task = agent.drive(&answer.expect(200).json(), &["submit-review"]).await;
        titles.push(text(&task["title"]).to_owned());
    }
}

#[tokio::test]
async fn claim_next_takes_the_most_urgent_then_the_oldest_of_what_the_caller_could_claim() {
    let (_, ada, bo, worker) = bo_with_a_worker().await;
    let unready = ada.add_task_with(json!({ "title": "Later", "priority": "critical", "status": "backlog" })).await;
    let waiting = ada.add_task_with(json!({ "title": "Waits", "priority": "critical" })).await;
    ada.act_with(&waiting, "dependencies", json!({ "depends_on": [unready["id"]] })).expect(201).await;
    for (title, priority, assignee) in [
        ("Low", "low", None),
        ("Older", "high", None),
        ("Another's", "critical", Some(&bo.id)),
        ("Own", "medium", Some(&worker.id)),
        ("Newer", "high", None),
        ("Urgent", "critical", None),
    ] {
        ada.add_task_with(json!({ "title": title, "priority": priority, "assignee_id": assignee })).await;
    }
    assert_eq!(drain(&worker).await, ["Urgent", "Older", "Newer", "Own", "Low"]);
    ada.drive(&unready, &["cancel"]).await;
    assert_eq!(drain(&worker).await, ["Waits"]);
}

#[tokio::test]
async fn claim_next_first_returns_what_was_sent_back_or_handed_over_and_only_once() {
    let (_, ada, _, worker) = bo_with_a_worker().await;
    let sent_back = worker.drive(&ada.add_task("Sent back").await, &["claim", "submit-review"]).await;
    ada.drive(&sent_back, &["request-changes"]).await;
    let handed = ada.drive(&ada.add_task("Handed").await, &["claim"]).await;
    ada.act_with(&handed, "handoff", json!({ "member_id": worker.id })).expect(200).await;
    ada.add_task_with(json!({ "title": "Urgent", "priority": "critical" })).await;

    for title in ["Sent back", "Handed", "Urgent"] {
        let task = worker.claim_next(0).expect(200).await;
        assert!(task["title"] == title && task["lease_expires_at"].is_string(), "{task}");
    }
    worker.claim_next(0).expect(204).await;
}

#[tokio::test]
async fn a_waiting_call_gets_the_task_that_comes_through_any_server() {
    let (app, ada, _, worker) = bo_with_a_worker().await;
    worker.claim_next(61).expect_invalid(&["wait"]).await;
    let waiting = wait_for_work(worker.claim_next(60)).await;
    let task = ada.on_server(&app.another_server().await).add_task("Paint").await;
    let claimed = waiting.await.expect(200).json();
    assert_eq!(json!([claimed["id"], claimed["assignee_id"]]), json!([task["id"], worker.id]));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn twenty_agents_drain_the_queue_with_no_task_done_twice() {
    let (_, ada) = TestApp::acme_with_site().await;
    let titles: Vec<_> = (0..TASKS).map(|number| format!("Task {number:03}")).collect();
    for title in &titles {
        ada.add_task(title).await;
    }
    let agents = join_all((0..AGENTS).map(|_| ada.sponsor("agent"))).await;
    let shifts = agents.into_iter().map(|agent| tokio::spawn(async move { drain(&agent).await }));
    let mut done: Vec<_> = join_all(shifts).await.into_iter().flat_map(Result::unwrap).collect();
    done.sort();
    assert_eq!(done, titles);
    assert_eq!(ada.read("audit/verify").await["ok"], true);
}

/// This test reads SQLite's query plans, which depend on the indexes alone.
#[tokio::test]
async fn looking_for_a_task_that_was_sent_back_does_not_go_through_all_that_are_in_progress() {
    let (app, ada) = TestApp::acme_with_site().await;
    ada.add_task("Paint").await;
    let statements = statements_of(ada.sponsor("agent").await.claim_next(0)).await;
    let looking = statements.iter().find(|sql| sql.contains("AND t.awaits_holder")).unwrap();
    if app.database.is_sqlite() {
        let plan = app.database.run(&format!("EXPLAIN QUERY PLAN {looking}")).await;
        assert!(plan.iter().any(|step| step.contains("tasks_awaiting_holder")), "{plan:#?}");
    }
}
