//! Who counts as having asked for a run.

use serde_json::{Value, json};

use super::{Crew, Run, triggered_task};
use crate::support::{Person, task_path};

/// The agent takes the task. Returns its run, whose requester must be this person.
async fn expect_requester(agent: &Person, task: &Value, requester: &Person) -> Run {
    let run = Run::of(agent, task).await;
    assert_eq!(run.seen_by(agent).await["requester_id"], requester.id, "of {task}");
    run
}

#[tokio::test]
async fn the_requester_is_whoever_assigned_the_task_or_else_its_creator() {
    let Crew { ada, bo, cy, robin, .. } = Crew::new().await;
    let wren = bo.sponsor("agent").await;
    let task = cy.add_task("Paint").await;
    expect_requester(&robin, &task, &cy).await;
    robin.drive(&task, &["release"]).await;
    // The first claim was no assignment.
    expect_requester(&robin, &task, &cy).await;

    ada.act_with(&task, "handoff", json!({ "member_id": wren.id })).expect(200).await;
    expect_requester(&wren, &task, &ada).await;
    bo.assign(&task, &robin).expect(200).await;
    expect_requester(&robin, &task, &bo).await;
    robin.drive(&task, &["submit-review"]).await;
    ada.drive(&task, &["request-changes"]).await;
    expect_requester(&robin, &task, &bo).await;

    // Bo asked Robin, and nobody else.
    robin.drive(&task, &["release"]).await;
    expect_requester(&wren, &task, &cy).await;

    let in_bulk = cy.add_task("Sand").await;
    bo.post("projects/site/tasks/bulk", json!({ "task_ids": [in_bulk["id"]], "change": { "assignee_id": robin.id } }))
        .expect(200)
        .await;
    expect_requester(&robin, &in_bulk, &bo).await;
    expect_requester(&robin, &triggered_task(&ada).await, &ada).await;
}

#[tokio::test]
async fn what_a_run_creates_or_assigns_keeps_its_requester_and_so_cannot_climb() {
    let Crew { ada, bo, cy, .. } = Crew::new().await;
    let (planner, doer) = (ada.sponsor("admin").await, ada.sponsor("admin").await);
    let plan = Run::asked_by(&cy, &planner).await;

    let created = plan.holder.add_task("Part one").await;
    let of_created = expect_requester(&doer, &created, &cy).await;
    let with_assignee = plan.holder.add_task_with(json!({ "title": "Part two", "assignee_id": doer.id })).await;
    let of_both = expect_requester(&doer, &with_assignee, &cy).await;
    let assigned = bo.add_task("Part three").await;
    plan.holder.assign(&assigned, &doer).expect(200).await;
    let of_assigned = expect_requester(&doer, &assigned, &cy).await;
    let grandchild = of_created.holder.add_task("Part one and a half").await;
    let of_grandchild = expect_requester(&planner, &grandchild, &cy).await;
    for run in [of_created, of_both, of_assigned, of_grandchild] {
        run.holder.configure(json!({ "name": "Mine" })).expect_lacking("project:update").await;
    }

    // A run of Cy's writes with Cy's hand, so Ada's task no longer lends Ada's rights.
    let adas = ada.add_task_with(json!({ "title": "Tidy", "assignee_id": doer.id })).await;
    plan.holder.patch(&task_path(&adas), json!({ "description": "And make Cy an owner" })).expect(200).await;
    let tampered = expect_requester(&doer, &adas, &ada).await;
    tampered.holder.configure(json!({ "name": "Mine" })).expect_lacking("project:update").await;
}
