//! What a plain command does during its run: it prints, asks, and acts with the run's token.

use std::process::Stdio;

use serde_json::{Value, json};
use tokio::process::Command;
use tokio::time::timeout;

use super::Worker;
use super::proxy::{Fault, Proxy};
use crate::commands::host::{fails, finish};
use crate::commands::station::Station;
use crate::support::{PATIENCE, column, text};

impl Station {
    /// The path of the task's latest run.
    async fn path_of_the_run(&self, task: &Value) -> String {
        format!("runs/{}", text(&self.ada.reload(task).await["run_id"]))
    }

    /// The output steps of the task's latest run, joined.
    pub(super) async fn streamed(&self, task: &Value) -> String {
        let (run, mut streamed, mut after) = (self.path_of_the_run(task).await, String::new(), json!(0));
        loop {
            let page = self.ada.get(&format!("{run}/steps?after={after}")).expect(200).await;
            let Some(last) = column(&page, "n").pop() else { return streamed };
            assert!(column(&page, "kind").iter().all(|kind| *kind == "output"));
            streamed.extend(column(&page, "text").into_iter().map(text));
            after = last.clone();
        }
    }

    /// Waits until so many questions wait for an answer, and returns the newest.
    async fn newest_of_questions(&self, count: usize) -> Value {
        eventually(async || {
            let pending = self.bo.get("workspaces/acme/decisions?status=pending").expect(200).await;
            (column(&pending, "id").len() == count).then(|| pending["items"][0].clone())
        })
        .await
    }
}

async fn eventually<T>(look: impl AsyncFn() -> Option<T>) -> T {
    let mut looks = tokio::time::interval(std::time::Duration::from_millis(20));
    let looking = async {
        loop {
            looks.tick().await;
            if let Some(found) = look().await {
                return found;
            }
        }
    };
    timeout(PATIENCE, looking).await.expect("the condition comes true")
}

#[tokio::test]
async fn output_streams_clean_and_masked_and_outlasts_a_lost_answer_and_a_restart_of_the_server() {
    let mut station = Station::for_a("agent").await;
    let (proxy, task) = (Proxy::before(&station).await, station.ada.add_task("Paint").await);
    station.named_pipe("first").await;
    station.named_pipe("second").await;
    let script = r#"printf '\033[32m10%%\r50%%\033[0m\n%.20s' "$MUSTER_RUN_TOKEN"; cat first
        echo "$MUSTER_RUN_TOKEN" | cut -c 21-; cat second; echo Painted"#;
    proxy.set(Some(Fault::LosesAnswerTo("/steps")));
    let mut worker = Worker::start(station.script("work --once", script).env("MUSTER_URL", &proxy.url));
    worker.says("Claimed").await;
    eventually(async || (station.streamed(&task).await == "10%\n50%\nmst_").then_some(())).await;

    station.stop_server().await;
    station.write_to("first", "").await;
    station.write_to("second", "While away\n").await;
    worker.says("Trying again").await;
    station.start_server().await;
    assert_eq!(worker.exit_code().await, Some(0));
    assert_eq!(station.streamed(&task).await, format!("10%\n50%\nmst_{}\nWhile away\nPainted\n", "*".repeat(47)));
    assert_eq!(station.outcome(&task).await, ("review".into(), "50%\nmst_…\nWhile away\nPainted".into()));
}

#[tokio::test]
async fn a_script_asks_and_waits_through_a_restart_and_only_other_silence_fails_it() {
    let mut station = Station::for_a("agent").await;
    let (task, silent) = (station.ada.add_task("Paint").await, station.ada.add_task("Sand").await);
    // It prints until it has asked, so that a slow machine cannot use up the limit.
    let script = r#"grep -q Sand && { echo Sanding; sleep 300; }
        "$MUSTER" ask 'Which colour?' --option Red --option Blue --permission > answer &
        until [ -e asked ]; do echo . >&2; sleep 0.1; done; wait; cat answer"#;
    let proxy = Proxy::before(&station).await;
    let mut command = station.script("work --max-tasks 2 --parallel 2 --silence-limit 2", script);
    let mut worker = Worker::start(command.env("MUSTER_URL", &proxy.url));
    let question = station.newest_of_questions(1).await;
    assert_eq!(
        json!([question["text"], question["options"], question["kind"], question["task_id"]]),
        json!(["Which colour?", ["Red", "Blue"], "permission", task["id"]])
    );
    std::fs::write(station.folder().join("asked"), "").unwrap();

    worker.says("#2 is now: Failed.").await;
    let (_, reason) = station.outcome(&silent).await;
    assert!(reason.contains("printed nothing for 2 s") && reason.contains("Sanding"), "{reason}");
    // A post without steps is the worker finding out why the command is silent.
    let run = station.path_of_the_run(&task).await;
    let state = async || {
        let run = station.ada.get(&run).expect(200).await;
        (run["last_step"].clone(), run["heard_at"].clone())
    };
    let seen = std::cell::RefCell::new(state().await);
    eventually(async || {
        let now = state().await;
        let before = seen.replace(now.clone());
        (before.0 == now.0 && before.1 != now.1).then_some(())
    })
    .await;

    station.stop_server().await;
    station.start_server().await;
    let answer = format!("decisions/{}/answer", text(&question["id"]));
    station.bo.post(&answer, json!({ "option": "Blue" })).expect(200).await;
    assert_eq!(worker.exit_code().await, Some(0));
    assert_eq!(station.outcome(&task).await, ("review".into(), "Blue".into()));
}

#[tokio::test]
async fn a_stop_kills_a_command_that_ignores_sigterm_and_ends_a_wait_for_an_answer() {
    let station = Station::for_a("agent").await;
    let task = station.ada.add_task("Paint").await;
    let mut witness = Command::new("cat").arg(station.named_pipe("alive").await).kill_on_drop(true).spawn().unwrap();
    let script = r#"trap '' TERM; exec 3> alive; echo "$MUSTER_RUN_TOKEN" > token; echo Started >&2; sleep 300"#;
    let mut worker = Worker::start(&mut station.script("work --once", script));
    worker.says("Started").await;

    let (run, token) = (station.path_of_the_run(&task).await, std::fs::read_to_string(station.folder().join("token")));
    let mut ask = station.muster("ask Why?");
    assert!(fails(&mut ask).await.contains("only a run can ask"));
    ask.env("MUSTER_RUN_ID", run.trim_start_matches("runs/")).env("MUSTER_RUN_TOKEN", token.unwrap());
    let mut asking = Worker::start(ask.stdout(Stdio::null()));
    assert_eq!(station.newest_of_questions(1).await["kind"], "question");

    station.bo.post(&format!("{run}/stop"), json!({})).expect(200).await;
    timeout(PATIENCE, witness.wait()).await.expect("the command ends").unwrap();
    asking.says("the run ended before anyone answered").await;
    assert_eq!(asking.exit_code().await, Some(1));
    worker.says("#1 is no longer this worker's.").await;
    assert_eq!(worker.exit_code().await, Some(0));
    assert_eq!(station.ada.reload(&task).await["status"], "blocked");
}

#[tokio::test]
async fn a_command_may_submit_with_the_runs_token_which_ends_with_the_run() {
    let station = Station::for_a("agent").await;
    let task = station.ada.add_task("Paint").await;
    let script = r#""$MUSTER" tasks act submit-review "$MUSTER_TASK_ID" --comment 'By myself'
        "$MUSTER" tasks show "$MUSTER_TASK_ID" || echo Refused afterwards >&2"#;
    let (_, log) = finish(&mut station.script("work --once", script), true).await;
    assert!(log.contains("Refused afterwards") && log.ends_with("#1 was submitted by its run already."), "{log}");
    assert_eq!(station.outcome(&task).await, ("review".into(), "By myself".into()));
}
