//! A decision ends once, and does not wait for ever.

use futures::future::join_all;
use muster_model::time::{HOUR, MINUTE};
use serde_json::json;

use super::{DECISIONS, Night, TASKS, deletion};
use crate::support::{column, tally, task_path};

#[tokio::test]
async fn requests_and_answers_that_race_on_two_servers_make_one_decision_and_one_action() {
    let Night { app, ada, bo, cy, robin } = Night::under(&["task:create"]).await;
    let there = app.another_server().await;
    let (robin_there, cy_there) = (robin.on_server(&there), cy.on_server(&there));
    let mut approved = Vec::new();
    for round in 0..6 {
        let title = format!("Round {round}");
        let agents = [&robin_there, &robin, &robin_there, &robin];
        let held = join_all(agents.map(|agent| agent.post(TASKS, json!({ "title": title })).expect_held())).await;
        assert!(held.iter().all(|one| *one == held[0]), "{held:?}");

        let held = &held[0];
        let mut race = vec![held.approval_by(&ada), held.approval_by(&cy_there), held.approval_by(&cy_there)];
        if round >= 3 {
            race.insert(round - 3, held.rejection_by(&bo.on_server(&there), "No"));
        }
        let losers = format!("{} × 409 invalid_transition", race.len() - 1);
        assert_eq!(tally(race).await, ["1 × 200", losers.as_str()]);
        let decision = held.seen_by(&robin).await;
        let was_rejected = decision["answered_by"]["id"] == bo.id;
        assert_eq!(decision["status"], if was_rejected { "rejected" } else { "approved" });
        approved.extend((!was_rejected).then_some(title));
    }
    assert_eq!(ada.task_titles().await, approved);
    assert_eq!(ada.listed(DECISIONS, "id").await.len(), 6);
    assert_eq!(ada.read("audit/verify").await["ok"], true);
}

#[tokio::test]
async fn the_log_names_the_agent_and_the_approver_but_holds_none_of_their_words() {
    let Night { ada, cy, robin, .. } = Night::under(&["task:update"]).await;
    let path = task_path(&ada.add_task("Paint").await);
    let edit = || robin.patch(&path, json!({ "description": "Vermilion" }));
    let refused = edit().expect_held().await;
    refused.rejection_by(&ada, "Too garish").expect(200).await;
    let read = refused.seen_by(&robin).await;
    assert_eq!(json!([read["status"], read["note"], read["result"]]), json!(["rejected", "Too garish", null]));
    edit().expect_held().await.carry_out(&cy).await;

    let (updates, answers) = (ada.read("audit?action=task.updated").await, ada.read("audit?action=approval").await);
    let [update] = updates["items"].as_array().unwrap().as_slice() else { panic!("{updates}") };
    assert_eq!(json!([update["actor"]["id"], update["actor"]["token_id"]]), json!([robin.id, robin.token_id]));
    assert!(update["changes"].to_string().contains(&cy.id), "{update}");
    let actors: Vec<_> = column(&answers, "actor").into_iter().map(|actor| &actor["display_name"]).collect();
    assert_eq!(actors[..4], ["Cy", "Robin", "Ada", "Robin"]);
    assert!(!["Vermilion", "garish"].iter().any(|word| format!("{updates} {answers}").contains(word)));
}

#[tokio::test]
async fn an_agent_has_only_so_many_pending_and_none_can_be_approved_after_its_time() {
    let Night { app, ada, bo, robin, .. } = Night::with_limits("pending_approvals=2", &["task:delete"]).await;
    let (tasks, wren) =
        (ada.add_tasks(3).await, bo.sponsor_with(json!({ "display_name": "Wren", "role": "admin" })).await);
    let first = deletion(&robin, &tasks[0]).expect_held().await;
    let second = deletion(&robin, &tasks[1]).expect_held().await;
    deletion(&robin, &tasks[2]).expect_invalid(&["approvals"]).await;
    assert_eq!(deletion(&robin, &tasks[0]).expect_held().await, first);
    let of_another = deletion(&wren, &tasks[2]).expect_held().await;

    app.run_jobs_after(HOUR * 72 - MINUTE * 5).await;
    of_another.carry_out(&ada).await;
    // No job has run since their time ended.
    app.clock.advance(MINUTE * 5);
    let late = app.database.nothing_done_by("a late approval", first.approval_by(&ada).send()).await;
    late.expect_error(409, "invalid_transition");
    assert_eq!(second.seen_by(&robin).await["status"], "expired");
    let anew = deletion(&robin, &tasks[1]).expect_held().await;

    app.run_jobs_after(HOUR).await;
    assert_eq!(ada.listed(&format!("{DECISIONS}?status=expired"), "id").await, [second.id, first.id]);
    assert_eq!(ada.listed(&format!("{DECISIONS}?status=pending"), "id").await, [anew.id]);
    assert_eq!(ada.task_titles().await, ["Task 1", "Task 2"]);
}
