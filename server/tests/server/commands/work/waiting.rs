//! A worker that meets a pause, a spent budget or an approval rule.

use serde_json::json;
use tokio::process::Command;
use tokio::time::timeout;

use super::Worker;
use crate::commands::station::Station;
use crate::support::{PATIENCE, text};

/// Its first run never ends, and holds the pipe `alive` open. A later one prints its allowance.
const SECOND_TIME_LUCKY: &str = r#"
    if [ -e tried ]; then echo "Left: ${MUSTER_ALLOWANCE_MICROS-any} ${MUSTER_ALLOWANCE_USD-any}"; exit; fi
    touch tried; exec 3> alive; sleep 300 & echo Started >&2; wait"#;

#[tokio::test]
async fn a_worker_with_one_task_to_do_outlasts_a_pause() {
    let station = Station::for_a("agent").await;
    let (task, pipe) = (station.ada.add_task("Paint").await, station.named_pipe("alive").await);
    let pause = |is_paused: bool| station.ada.patch("workspaces/acme", json!({ "agents_paused": is_paused }));
    let mut witness = Command::new("cat").arg(pipe).kill_on_drop(true).spawn().expect("cat runs");
    let mut worker = Worker::start(&mut station.script("work --once --parallel 2", SECOND_TIME_LUCKY));
    worker.says("Started").await;

    pause(true).expect(200).await;
    timeout(PATIENCE, witness.wait()).await.expect("the command and its child end").expect("a status");
    worker.says("#1 was stopped, and waits in the queue.").await;
    worker.says("All agents are paused.").await;
    let mut newcomer = Worker::start(&mut station.script("work --once", "false"));
    newcomer.says("All agents are paused.").await;
    assert_eq!(newcomer.exit_code().await, Some(0));

    pause(false).expect(200).await;
    assert_eq!(worker.exit_code().await, Some(0));
    assert_eq!(station.outcome(&task).await, ("review".into(), "Left: any any".into()));
}

#[tokio::test]
async fn a_worker_waits_for_a_spent_budget_and_then_passes_on_what_is_left() {
    let station = Station::for_a("agent").await;
    let (task, pipe) = (station.ada.add_task("Paint").await, station.named_pipe("alive").await);
    let budget = json!({ "limit_micros": 1_000_000, "period": "month" });
    let budget = station.ada.post("workspaces/acme/budgets", budget).expect(201).await;
    let mut witness = Command::new("cat").arg(pipe).kill_on_drop(true).spawn().expect("cat runs");
    let mut worker = Worker::start(&mut station.script("work --max-tasks 1", SECOND_TIME_LUCKY));
    worker.says("Started").await;

    let steps = format!("runs/{}/steps", text(&station.ada.reload(&task).await["run_id"]));
    station.agent.post(&steps, json!({ "steps": [], "usage": { "cost_micros": 1_000_000 } })).expect(200).await;
    timeout(PATIENCE, witness.wait()).await.expect("the command and its child end").expect("a status");
    worker.says("#1 was stopped, and waits in the queue.").await;
    worker.says("A budget is spent.").await;

    let raise = json!({ "limit_micros": 1_100_000 });
    station.ada.patch(&format!("workspaces/acme/budgets/{}", text(&budget["id"])), raise).expect(200).await;
    assert_eq!(worker.exit_code().await, Some(0));
    assert_eq!(station.outcome(&task).await, ("review".into(), "Left: 50000 0.050000".into()));
}

#[tokio::test]
async fn a_held_submission_waits_for_its_answer_and_fails_its_task_if_that_is_no() {
    let station = Station::for_a("agent").await;
    station.ada.rule_on("task:submit").await;
    for (option, status) in [("approve", "review"), ("reject", "failed")] {
        let task = station.ada.add_task("Paint").await;
        let mut worker = Worker::start(&mut station.script("work --once", "echo Painted"));
        worker.says("waits for a person to approve its submission.").await;
        let pending = station.ada.listed("workspaces/acme/decisions?status=pending", "id").await;
        station.ada.post(&format!("decisions/{}/answer", pending[0]), json!({ "option": option })).expect(200).await;
        assert_eq!(worker.exit_code().await, Some(0));
        let (now, comment) = station.outcome(&task).await;
        assert!(now == status && comment.ends_with("Painted"), "{now}: {comment}");
    }
}
