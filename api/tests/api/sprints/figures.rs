//! A sprint's load and burn-up.

use serde_json::json;

use super::{report, sprint, tallies, tally};
use crate::support::{TestApp, task_path};

#[tokio::test]
async fn each_day_of_the_burn_up_stays_as_it_was_whatever_happens_to_the_tasks_later() {
    // In Tonga, 13 hours ahead, a day begins at 11:00 UTC of the day before.
    let (app, ada) = TestApp::acme_with_site_at("2030-03-01T00:00:00Z").await;
    ada.patch("workspaces/acme", json!({ "timezone": "Pacific/Tongatapu" })).expect(200).await;
    let (bo, (id, goal)) = (ada.admit("Bo", "member").await, sprint(&ada, "One").await);
    let add =
        async |estimate: f64| ada.add_task_with(json!({ "title": "Paint", "goal_id": id, "estimate": estimate })).await;
    let (first, second, third) = (add(3.0).await, add(0.5).await, add(5.0).await);
    assert_eq!(report(&ada, &goal).await["days"], json!([]));

    app.set_time("2030-03-04T10:50:00Z");
    bo.drive(&first, &["claim", "complete"]).await;
    app.set_time("2030-03-04T11:00:00Z");
    let fourth = add(2.0).await;
    ada.drive(&second, &["close"]).await;
    app.set_time("2030-03-06T00:00:00Z");
    ada.patch(&task_path(&first), json!({ "estimate": 8 })).expect(200).await;
    ada.drive(&second, &["reopen"]).await;
    app.set_time("2030-03-07T00:00:00Z");
    ada.delete(&task_path(&third)).expect(204).await;
    ada.drive(&fourth, &["cancel"]).await;
    app.set_time("2030-03-08T00:00:00Z");
    ada.post(&format!("{}/restore", task_path(&third)), json!({})).expect(200).await;
    ada.patch(&task_path(&second), json!({ "goal_id": null })).expect(200).await;
    ada.add_task_with(json!({ "title": "Sand", "goal_id": id, "assignee_id": "me" })).await;

    let days = json!([[3, 1, 8.5, 3], [4, 2, 10.5, 3.5], [4, 1, 15.5, 8], [2, 1, 8.5, 8], [3, 1, 13, 8]]);
    let seen = report(&ada, &goal).await;
    assert_eq!(tallies(&seen["days"]), days);
    assert_eq!(
        json!([seen["days"][0]["day"], seen["unestimated"], tally(&seen["totals"])]),
        json!(["2030-03-04", 1, days[4]])
    );
    assert_eq!(tallies(&seen["load"]), json!([[1, 1, 8, 8], [1, 0, 0, 0], [1, 0, 5, 0]]));
    assert_eq!(json!([0, 1, 2].map(|row| &seen["load"][row]["member"]["display_name"])), json!(["Bo", "Ada", null]));

    ada.configure(json!({ "retention_days": 1 })).expect(200).await;
    app.run_jobs().await;
    ada.get(&task_path(&first)).expect(404).await;
    assert_eq!(tallies(&report(&ada, &goal).await["days"]), days);

    ada.patch("workspaces/acme", json!({ "timezone": "UTC" })).expect(200).await;
    assert_eq!(tally(&report(&ada, &goal).await["days"][0]), days[1]);
}

#[tokio::test]
async fn a_goal_that_becomes_a_sprint_has_its_history_and_cannot_be_due_before_it_starts() {
    let (app, ada) = TestApp::acme_with_site_at("2030-03-04T12:00:00Z").await;
    let (id, goal) = sprint(&ada, "One").await;
    assert_eq!(ada.patch(&goal, json!({ "start_date": null })).expect(200).await["start_date"], json!(null));
    let task = ada.add_task_with(json!({ "title": "Paint", "goal_id": id })).await;
    app.set_time("2030-03-05T12:00:00Z");
    ada.drive(&task, &["close"]).await;
    ada.post(&format!("{goal}/end"), json!({})).expect_error(409, "invalid_transition").await;

    for day in ["2030-03-16", "soon"] {
        ada.patch(&goal, json!({ "start_date": day })).expect_invalid(&["start_date"]).await;
    }
    ada.patch(&goal, json!({ "start_date": "2030-03-03" })).expect(200).await;
    ada.patch(&goal, json!({ "due_date": "2030-03-02" })).expect_invalid(&["due_date"]).await;
    assert_eq!(tallies(&report(&ada, &goal).await["days"]), json!([[0, 0, 0, 0], [1, 0, 0, 0], [1, 1, 0, 0]]));

    ada.patch(&goal, json!({ "start_date": "1900-01-01" })).expect(200).await;
    assert_eq!(report(&ada, &goal).await["days"].as_array().map(Vec::len), Some(366));
}
