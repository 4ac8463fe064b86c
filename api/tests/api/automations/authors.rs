//! Schedules and triggers run in their author's name, and only while that member may manage them.

use muster_model::time::{DAY, HOUR};
use serde_json::{Value, json};

use super::{Trigger, daily_at_nine, monday_morning};
use crate::support::{Person, TestApp};

/// Ada owns the workspace. Bo is another owner of the project, and the author of one schedule and one trigger.
struct Authored {
    app: TestApp,
    ada: Person,
    bo: Person,
    schedule: String,
    trigger: Trigger,
}

impl Authored {
    async fn new() -> Self {
        let (app, ada) = monday_morning().await;
        let bo = ada.bring_in("Bo", "owner").await;
        Self { schedule: daily_at_nine(&bo).await, trigger: Trigger::by(&bo).await, app, ada, bo }
    }

    /// Expects the schedule and the trigger to be paused for this reason, and to make no task in a day.
    async fn expect_paused(&self, reason: &str) {
        self.app.run_jobs_after(DAY).await;
        self.trigger.alert().send().await.expect_error(409, "invalid_transition");
        for path in [&self.schedule, &self.trigger.path] {
            assert_eq!(self.ada.get(path).expect(200).await["paused_reason"], reason, "{path}");
        }
        assert!(self.ada.task_titles().await.is_empty());
    }

    /// Lets a day pass, and expects the schedule and the trigger each to make one task as `author`.
    async fn expect_running_as(&self, author: &Person) {
        self.app.run_jobs().await;
        self.app.run_jobs_after(DAY).await;
        self.trigger.alert().expect(201).await;
        assert_eq!(creators(&self.ada).await, [&author.id; 2].map(|id| json!(id)));
    }
}

async fn creators(owner: &Person) -> Vec<Value> {
    let entries = owner.read("audit?action=task.created").await;
    crate::support::column(&entries, "actor").into_iter().map(|actor| actor["id"].clone()).collect()
}

#[tokio::test]
async fn an_operators_schedule_creates_tasks_though_the_operator_cannot() {
    let (app, ada) = monday_morning().await;
    let oz = ada.bring_in("Oz", "operator").await;
    oz.post("projects/site/tasks", json!({ "title": "Paint" })).expect_lacking("task:create").await;
    daily_at_nine(&oz).await;
    app.run_jobs_after(2 * HOUR).await;
    assert_eq!(creators(&ada).await, [json!(oz.id)]);
}

#[tokio::test]
async fn demoting_the_author_pauses_both_until_someone_resumes_them_in_their_own_name() {
    let scene = Authored::new().await;
    let Authored { ada, bo, .. } = &scene;
    for role in ["editor", "owner"] {
        ada.grant(bo, role).expect(200).await;
        scene.expect_paused("author_lost_access").await;
    }
    assert_eq!(ada.logged("schedule.paused", "paused").await, ["author_lost_access"]);
    assert!(scene.trigger.deliveries(ada, "note").await[0].contains("Its author may no longer manage it"));

    for path in [&scene.schedule, &scene.trigger.path] {
        ada.patch(path, json!({ "paused": false })).expect(200).await;
    }
    scene.expect_running_as(ada).await;
}

#[tokio::test]
async fn suspending_the_author_pauses_both_and_restoring_revives_them() {
    let scene = Authored::new().await;
    scene.ada.set_status(&scene.bo, "suspended").expect(200).await;
    scene.expect_paused("author_suspended").await;
    scene.ada.set_status(&scene.bo, "active").expect(200).await;
    scene.expect_running_as(&scene.bo).await;
}

#[tokio::test]
async fn a_pause_by_hand_keeps_the_author_and_outlasts_their_suspension() {
    let scene = Authored::new().await;
    for path in [&scene.schedule, &scene.trigger.path] {
        assert_eq!(scene.ada.patch(path, json!({ "paused": true })).expect(200).await["author"]["id"], scene.bo.id);
    }
    for status in ["suspended", "active"] {
        scene.ada.set_status(&scene.bo, status).expect(200).await;
    }
    scene.expect_paused("by_hand").await;
}

#[tokio::test]
async fn removing_the_author_pauses_both() {
    let scene = Authored::new().await;
    scene.ada.remove(&scene.bo).expect(204).await;
    scene.expect_paused("author_lost_access").await;
}

#[tokio::test]
async fn an_author_whose_access_has_just_ended_gets_no_task_made_before_the_job_of_expiry_has_run() {
    let scene = Authored::new().await;
    let cy = scene.ada.admit("Cy", "admin").await;
    for path in [&scene.schedule, &scene.trigger.path] {
        cy.patch(path, json!({ "name": "Mine now" })).expect(200).await;
    }
    scene.ada.set_expiry(&cy, HOUR / 2).expect(200).await;
    scene.app.clock.advance(2 * HOUR);
    scene.app.muster.fire_schedules().await.unwrap();
    scene.trigger.alert().send().await.expect_error(409, "invalid_transition");
    scene.expect_paused("author_lost_access").await;
}

#[tokio::test]
async fn an_agents_schedule_pauses_with_its_sponsors_demotion() {
    let (_, ada) = monday_morning().await;
    let bo = ada.bring_in("Bo", "operator").await;
    let assistant = bo.sponsor("inherit").await;
    let path = daily_at_nine(&assistant).await;
    ada.grant(&bo, "viewer").expect(200).await;
    assert_eq!(ada.get(&path).expect(200).await["paused_reason"], "author_lost_access");
}

#[tokio::test]
async fn whoever_rotates_a_trigger_becomes_its_author_which_ends_a_pause_for_the_old_ones_sake() {
    let Authored { ada, bo, trigger, .. } = Authored::new().await;
    ada.set_status(&bo, "suspended").expect(200).await;
    let rotated = trigger.rotation_by(&ada).expect(200).await;
    assert_eq!((&rotated["author"]["id"], &rotated["paused"]), (&json!(ada.id), &json!(false)));

    ada.patch(&trigger.path, json!({ "paused": true })).expect(200).await;
    assert_eq!(trigger.rotation_by(&ada).expect(200).await["paused_reason"], "by_hand");
}

#[tokio::test]
async fn the_preview_before_suspending_or_removing_lists_the_running_ones_that_would_pause() {
    let Authored { ada, bo, .. } = Authored::new().await;
    daily_at_nine(&ada).await;
    ada.patch(&daily_at_nine(&bo).await, json!({ "paused": true })).expect(200).await;
    let both = ["Site: Rounds", "Site: Alerts"];
    for (proposal, expected) in [("status=suspended", &both[..]), ("status=inactive", &both), ("role=viewer", &[])] {
        let impact = ada.get(&format!("{}/impact?{proposal}", bo.path)).expect(200).await;
        let names: Vec<_> = impact["automations"].as_array().unwrap().iter().map(|one| &one["name"]).collect();
        assert_eq!(names, expected, "{proposal}");
    }
}
