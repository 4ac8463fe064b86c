//! An agent's `max_run_seconds`.

use std::time::Duration;

use muster_model::time::MINUTE;
use serde_json::{Value, json};

use super::{Crew, NEXT, Run, messages};

#[tokio::test]
async fn a_run_that_is_out_of_time_blocks_its_task_until_someone_retries_it() {
    let crew = Crew::new().await;
    let Crew { app, ada, bo, cy, robin } = &crew;
    let limit = |seconds: Value| json!({ "max_run_seconds": seconds });
    for seconds in [0, -1, 30 * 86_400 + 1] {
        bo.patch(&robin.profile(), limit(json!(seconds))).expect_invalid(&["max_run_seconds"]).await;
    }
    let run = crew.start().await;
    assert_eq!(bo.patch(&robin.profile(), limit(json!(600))).expect(200).await["max_run_seconds"], 600);
    let manager = ada.sponsor_with(json!({ "display_name": "Wren", "role": "admin", "max_run_seconds": 60 })).await;
    for profile in [manager.profile(), robin.profile()] {
        manager.patch(&profile, limit(Value::Null)).expect_error(403, "person_required").await;
    }
    let renamed = bo.patch(&robin.profile(), json!({ "display_name": "Lark" })).expect(200).await;
    assert_eq!(renamed["max_run_seconds"], 600);

    app.run_jobs_after(MINUTE * 9).await;
    run.send(messages(1..=1)).expect(200).await;
    app.clock.advance(MINUTE);
    let other = app.another_server().await;
    tokio::join!(app.run_jobs(), other.run_jobs());
    let stopped = run.expect_ended(ada, "stopped").await;
    assert_eq!(stopped["reason"], "It reached the agent's time limit for one run.");
    assert_eq!(ada.reload(&run.task).await["status"], "blocked");
    robin.post(NEXT, json!({})).expect(204).await;
    for told in [bo, cy] {
        assert_eq!(told.listed("me/inbox?subjects=all", "kind").await, ["blocked"]);
    }

    // Its worker dies this time, so the lease ends before the time does.
    run.retry_by(cy).expect(200).await;
    bo.patch(&robin.profile(), limit(json!(3600))).expect(200).await;
    let second = Run::of(robin, &run.task).await;
    app.run_jobs_after(Duration::from_secs(3600)).await;
    second.expect_ended(ada, "lapsed").await;
    assert_eq!(bo.patch(&robin.profile(), limit(Value::Null)).expect(200).await["max_run_seconds"], Value::Null);
    assert_eq!(ada.logged("agent.updated", "max_run_seconds").await[0], "600");
}
