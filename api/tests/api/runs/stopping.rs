//! Stopping a run, and trying again.

use serde_json::json;

use super::{Crew, NEXT, Run};
use crate::support::tally;

#[tokio::test]
async fn the_sponsor_the_requester_and_whoever_may_cancel_stop_and_retry_and_the_assignee_stays() {
    let crew = Crew::new().await;
    let (Crew { ada, bo, cy, robin, .. }, mut run) = (&crew, crew.start().await);
    ada.grant(bo, "contributor").expect(200).await;
    ada.grant(cy, "viewer").expect(200).await;
    let canceller = ada.admit_holding("Canceller", &["project:read", "task:cancel"]).await;
    let bystander = ada.bring_in("Dee", "contributor").await;

    for person in [bo, cy, &canceller] {
        assert_eq!([&run.seen_by(person).await["can_stop"], &run.seen_by(&bystander).await["can_stop"]], [true, false]);
        run.stop_by(&bystander).expect_lacking("task:cancel").await;
        run.retry_by(person).expect_error(409, "invalid_transition").await;
        assert_eq!(tally((0..3).map(|_| run.stop_by(person))).await, ["3 × 200"]);
        run.expect_ended(ada, "stopped").await;
        assert_eq!(ada.reload(&run.task).await["status"], "blocked");
        robin.post(NEXT, json!({})).expect(204).await;

        assert_eq!(
            [&run.seen_by(person).await["can_retry"], &run.seen_by(&bystander).await["can_retry"]],
            [true, false]
        );
        run.retry_by(&bystander).expect_lacking("task:cancel").await;
        let task = run.retry_by(person).expect(200).await;
        assert_eq!([&task["status"], &task["assignee_id"]], ["todo", &robin.id]);
        let next = Run::of(robin, &task).await;
        assert_eq!(next.seen_by(ada).await["requester_id"], cy.id, "a retry is no assignment");

        // A stale tab reaches only the run that it shows.
        run.retry_by(person).expect_error(409, "invalid_transition").await;
        run.stop_by(person).send_in_vain().await.expect(200);
        run = next;
    }
    assert_eq!(ada.logged("task.blocked", "run_status").await, ["stopped"; 3]);

    robin.drive(&run.task, &["fail"]).await;
    run.stop_by(cy).expect_error(409, "invalid_transition").await;
    assert_eq!(run.retry_by(cy).expect(200).await["assignee_id"], robin.id);
}

#[tokio::test]
async fn a_retry_undoes_nothing_that_a_maintainer_has_decided() {
    let crew = Crew::new().await;
    let (Crew { app, ada, cy, robin, .. }, run) = (&crew, crew.start().await);
    app.database.save().await;
    let cases: [(&str, &[&str]); 6] = [
        ("", &["block"]),
        ("", &["cancel"]),
        ("stop", &["retry", "block"]),
        ("stop", &["cancel"]),
        ("fail", &["retry", "block"]),
        ("fail", &["retry", "claim", "fail"]),
    ];
    for (ending, decided) in cases {
        match ending {
            "stop" => drop(run.stop_by(cy).expect(200).await),
            "fail" => drop(robin.drive(&run.task, &["fail"]).await),
            _ => {}
        }
        ada.drive(&run.task, decided).await;
        assert_eq!(run.seen_by(cy).await["can_retry"], false, "after {ending} {decided:?}");
        run.stop_by(cy).send_in_vain().await;
        run.retry_by(cy).expect_error(409, "invalid_transition").await;
        app.database.restore().await;
    }
}

#[tokio::test]
async fn a_tasks_own_retry_leaves_it_with_an_agent_that_takes_only_what_is_assigned() {
    let crew = Crew::new().await;
    let Crew { ada, bo, robin, .. } = &crew;
    bo.patch(&format!("workspaces/acme/agents/{}", robin.id), json!({ "takes": "assigned" })).expect(200).await;
    let task = crew.start().await.task;
    for command in [json!({ "command": "retry", "task_id": task["id"] }), json!({ "command": "bulk-retry" })] {
        robin.act_with(&task, "fail", json!({ "comment": "No paint" })).expect(200).await;
        ada.post("projects/site/commands", command).expect(200).await;
        Run::of(robin, &task).await;
    }
}
