//! What opens a run, and what does not.

use muster_model::time::MINUTE;
use serde_json::{Value, json};

use super::{Crew, RUNS, Run, act_in};
use crate::support::{column, task_path, text};

#[tokio::test]
async fn every_claim_by_an_agent_opens_one_run_and_a_persons_opens_none() {
    let Crew { ada, bo, cy, robin, .. } = Crew::new().await;
    let tasks = cy.add_tasks(5).await;
    assert_eq!(tasks[0]["run_id"], Value::Null);
    let claims = [
        robin.act(&tasks[0], "claim"),
        robin.tool("tasks_claim", json!({ "task": tasks[1]["id"] })),
        robin.claim_next(0),
        robin.tool("tasks_claim_next", json!({ "project": "site", "wait": 0 })),
    ];
    let mut opened = Vec::new();
    for (claim, task) in claims.into_iter().zip(&tasks) {
        claim.expect(200).await;
        let id = ada.reload(task).await["run_id"].clone();
        let run = cy.get(&format!("runs/{}", text(&id))).expect(200).await;
        let expected = json!(["running", task["id"], robin.id, bo.id, cy.id, null, { "cost_micros": 0, "tokens": 0 }]);
        let fields = ["status", "task_id", "agent_id", "sponsor_id", "requester_id", "ended_at", "usage"];
        assert_eq!(json!(fields.map(|field| &run[field])), expected);
        assert_eq!(robin.drive(task, &["claim"]).await["run_id"], id, "a repeated claim keeps its run");
        opened.push(id);
    }
    assert_eq!(cy.drive(&tasks[4], &["claim"]).await["run_id"], Value::Null);
    assert_eq!(ada.logged("task.claimed", "run_id").await, [&opened[..], &[Value::Null]].concat());

    robin.drive(&tasks[0], &["release"]).await;
    opened.reverse();
    for (query, expected) in [
        ("limit=3".to_owned(), &opened[..]),
        ("status=running,waiting&project=site".to_owned(), &opened[..3]),
        (format!("status=released&agent={}", robin.id), &opened[3..]),
        ("agent=me".to_owned(), &[]),
    ] {
        let pages = ada.pages(&format!("{RUNS}?{query}")).await;
        assert_eq!(
            json!(pages.iter().flat_map(|page| column(page, "id")).collect::<Vec<_>>()),
            json!(expected),
            "{query}"
        );
    }
}

#[tokio::test]
async fn picking_up_work_that_was_sent_back_or_handed_over_opens_a_new_run() {
    let crew = Crew::new().await;
    let (Crew { ada, bo, robin, .. }, first) = (&crew, crew.start().await);
    let (task, wren) = (&first.task, bo.sponsor("agent").await);
    robin.drive(task, &["submit-review"]).await;
    ada.drive(task, &["request-changes"]).await;
    let second = Run::of(robin, task).await;
    robin.post(super::NEXT, json!({})).expect(204).await;

    ada.act_with(task, "handoff", json!({ "member_id": wren.id })).expect(200).await;
    let third = wren.claim_next(0).expect(200).await["run_id"].clone();
    wren.drive(task, &["submit-review"]).await;
    ada.drive(task, &["request-changes"]).await;
    let fourth = wren.drive(task, &["claim"]).await["run_id"].clone();

    let runs = ada.get(&format!("{}/runs", task_path(task))).expect(200).await;
    assert_eq!(json!(column(&runs, "id")), json!([fourth, third, second.id, first.id]));
    assert_eq!(column(&runs, "status"), ["running", "submitted", "stopped", "submitted"]);
}

#[tokio::test]
async fn the_late_result_of_a_worker_that_stalled_is_refused_once_its_twin_has_taken_over() {
    let crew = Crew::new().await;
    let (Crew { app, ada, robin, .. }, stalled, elsewhere) = (&crew, crew.start().await, crew.start().await);
    app.clock.advance(MINUTE * 10);
    robin.drive(&elsewhere.task, &["renew"]).await;
    app.run_jobs_after(MINUTE * 6).await;
    let (task, twin) = (&stalled.task, Run::of(robin, &stalled.task).await);

    for wrong in [&stalled.id, &elsewhere.id] {
        for action in ["submit-review", "fail", "release", "renew"] {
            let answer = act_in(&json!(wrong), robin, task, action).send_in_vain().await;
            assert_eq!(answer.status, 409, "{answer:?}");
        }
    }
    for tool in ["tasks_submit_review", "tasks_fail", "tasks_release", "tasks_renew"] {
        let mut arguments = json!({ "task": task["id"], "run_id": stalled.id });
        if ["tasks_submit_review", "tasks_fail"].contains(&tool) {
            arguments["comment"] = json!("Late");
        }
        let answer = robin.tool(tool, arguments).send_in_vain().await;
        assert_eq!(answer.status, 409, "{answer:?}");
    }
    for action in ["renew", "submit-review"] {
        act_in(&json!(twin.id), robin, task, action).expect(200).await;
    }
    stalled.expect_ended(ada, "lapsed").await;
    twin.expect_ended(ada, "submitted").await;
}
