//! Every way in which a run ends.

use muster_model::time::MINUTE;
use serde_json::json;

use super::{Crew, Run, answer, messages};
use crate::support::{Request, task_path};

type Ending = fn(&Crew, &Run) -> Request;

const ENDINGS: [(&str, Ending); 17] = [
    ("submitted", |_, run| run.agent.act(&run.task, "submit-review")),
    ("submitted", |_, run| run.holder.act(&run.task, "submit-review")),
    ("submitted", |_, run| {
        run.holder.tool("tasks_submit_review", json!({ "task": run.task["id"], "comment": "Done" }))
    }),
    ("submitted", |_, run| run.agent.act(&run.task, "complete")),
    ("failed", |_, run| run.agent.act(&run.task, "fail")),
    ("failed", |_, run| run.holder.act(&run.task, "fail")),
    ("released", |_, run| run.holder.act(&run.task, "release")),
    ("released", |crew, _| crew.ada.command(json!({ "command": "restart", "member_id": crew.robin.id }))),
    ("stopped", |crew, run| run.stop_by(&crew.cy)),
    ("stopped", |crew, run| crew.ada.act(&run.task, "cancel")),
    ("stopped", |crew, run| crew.ada.act(&run.task, "block")),
    ("stopped", |crew, run| crew.ada.act(&run.task, "close")),
    ("stopped", |crew, run| crew.ada.act(&run.task, "complete")),
    ("stopped", |crew, run| crew.ada.act_with(&run.task, "handoff", json!({ "member_id": crew.cy.id }))),
    ("stopped", |crew, run| crew.ada.assign(&run.task, &crew.cy)),
    ("stopped", |crew, run| crew.ada.command(json!({ "command": "cancel", "task_id": run.task["id"] }))),
    ("stopped", |crew, run| {
        crew.ada.post("projects/site/tasks/bulk", json!({ "task_ids": [run.task["id"]], "action": "cancel" }))
    }),
];

#[tokio::test]
async fn each_ending_kills_the_token_cancels_the_question_and_leaves_the_run_closed_to_its_agent() {
    let crew = Crew::new().await;
    let Crew { app, ada, cy, robin, .. } = &crew;
    ada.configure(json!({ "human_approval": false })).expect(200).await;
    ada.grant(robin, "editor").expect(200).await;
    let run = crew.start().await;
    run.send(messages(1..=2)).expect(200).await;
    let decision = run.ask("question").await;
    app.database.save().await;

    for (status, ending) in ENDINGS {
        let ended = ending(&crew, &run).send().await.expect(200);
        println!("{}", ended.request);
        run.expect_ended(ada, status).await;
        let cancelled = cy.get(&decision).expect(200).await;
        assert_eq!(json!([cancelled["status"], cancelled["can_answer"]]), json!(["cancelled", false]));
        assert!(!cy.listed("me/inbox?view=waiting", "kind").await.contains(&"question".to_owned()));
        for late in [
            run.send(messages(3..=3)),
            robin.post(&run.at("questions"), json!({ "text": "Still there?" })),
            answer(cy, &decision, json!({ "option": "Yes" })),
        ] {
            let refusal = late.send_in_vain().await;
            assert_eq!(refusal.status, 409, "{refusal:?}");
        }
        assert_eq!(ada.read("audit/verify").await["ok"], true);
        app.database.restore().await;
    }
}

#[tokio::test]
async fn a_run_outlasts_edits_and_comments_but_not_its_lease_even_before_the_job_comes_round() {
    let crew = Crew::new().await;
    let (Crew { app, ada, robin, .. }, run) = (&crew, crew.start().await);
    ada.patch(&task_path(&run.task), json!({ "title": "Paint it blue", "priority": "high" })).expect(200).await;
    ada.comment_on(&run.task, "Mind the cat").expect(201).await;
    ada.assign(&run.task, robin).expect(200).await;
    assert_eq!(run.holder.reload(&run.task).await["run_id"], run.id);
    assert_eq!(run.seen_by(ada).await["status"], "running");

    app.clock.advance(MINUTE * 16);
    run.holder.get("me").send().await.expect_error(401, "unauthenticated");
    assert_eq!(run.send(json!([])).send().await.status, 409);
    app.run_jobs().await;
    assert_eq!(run.expect_ended(ada, "lapsed").await["can_retry"], false);
}

#[tokio::test]
async fn deleting_a_task_ends_and_hides_its_run_and_restoring_it_brings_the_record_back() {
    let crew = Crew::new().await;
    let (Crew { app, ada, cy, .. }, run) = (&crew, crew.start().await);
    run.send(messages(1..=3)).expect(200).await;
    let (decision, steps) = (run.ask("question").await, run.steps(ada).await);

    ada.delete(&task_path(&run.task)).expect(204).await;
    run.holder.get("me").expect_error(401, "unauthenticated").await;
    for path in [&run.path, &run.at("steps"), &decision] {
        ada.get(path).expect_error(404, "not_found").await;
    }
    for list in [super::RUNS, super::DECISIONS] {
        assert_eq!(cy.listed(list, "id").await, [""; 0]);
    }

    ada.act_with(&run.task, "restore", json!({})).expect(200).await;
    run.expect_ended(ada, "stopped").await;
    assert_eq!(run.steps(ada).await, steps);
    assert_eq!(cy.get(&decision).expect(200).await["status"], "cancelled");

    let second = Run::of(&crew.robin, &run.task).await;
    ada.delete("projects/site").expect(204).await;
    second.holder.get("me").send().await.expect_error(401, "unauthenticated");
    app.run_jobs().await;
    for table in ["runs", "run_steps", "decisions", "task_requests"] {
        assert_eq!(app.database.run(&format!("SELECT CAST(COUNT(*) AS TEXT) FROM {table}")).await, ["0"], "{table}");
    }
}
