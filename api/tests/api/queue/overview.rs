//! What the queue page is made from.

use muster_model::time::{DAY, HOUR};
use serde_json::{Value, json};

use crate::support::{Person, TestApp, text};

async fn queue(reader: &Person) -> Value {
    reader.get("projects/site/queue").expect(200).await
}

#[tokio::test]
async fn each_lane_counts_all_its_tasks_and_shows_the_first_ten_in_the_queues_order() {
    let (app, ada) = TestApp::acme_with_site().await;
    assert!(queue(&ada).await["oldest_waiting_at"].is_null());
    let tasks = ada.add_tasks(12).await;
    ada.drive(&tasks[0], &["claim"]).await;
    ada.drive(&tasks[1], &["claim", "fail"]).await;
    app.clock.advance(HOUR);
    ada.add_task_with(json!({ "title": "Fire", "priority": "critical" })).await;

    let queue = queue(&ada).await;
    assert_eq!(["waiting", "running", "failed"].map(|lane| &queue[lane]["count"]), [11, 1, 1]);
    let waiting = queue["waiting"]["tasks"].as_array().unwrap();
    assert_eq!((waiting.len(), [&waiting[0]["title"], &waiting[1]["title"]]), (10, [&json!("Fire"), &json!("Task 3")]));
    assert_eq!(queue["oldest_waiting_at"], tasks[2]["created_at"]);
}

#[tokio::test]
async fn a_failed_task_comes_with_the_first_and_last_line_of_its_last_failure() {
    let (_, ada) = TestApp::acme_with_site().await;
    let task = ada.add_task("Paint").await;
    let path = |rest: &str| format!("tasks/{}/{rest}", text(&task["id"]));
    for (before, comment) in
        [(&["claim"][..], "No brush"), (&["retry", "claim"], "It ended.\n\n```\nLooking\nNo paint\n```")]
    {
        ada.drive(&task, before).await;
        ada.post(&path("fail"), json!({ "comment": comment })).expect(200).await;
    }
    ada.post(&path("comments"), json!({ "body": "I will buy some" })).expect(201).await;
    assert_eq!(queue(&ada).await["failure_reasons"], json!({ text(&task["id"]): "It ended. … No paint" }));
}

#[tokio::test]
async fn it_lists_the_agents_that_can_work_here_with_their_last_contact_task_and_lease() {
    let (_, ada) = TestApp::acme_with_site().await;
    let robin = ada.sponsor("agent").await;
    ada.sponsor_with(json!({ "display_name": "Onlooker", "role": "viewer" })).await;
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    ada.sponsor_at("projects/shop/agents", json!({ "display_name": "Clerk" })).await;
    let held = robin.drive(&ada.add_task("Paint").await, &["claim"]).await;

    let agents = queue(&ada).await["agents"].clone();
    let [listed] = agents.as_array().unwrap().as_slice() else { panic!("{agents}") };
    assert_eq!(listed["member"]["id"], robin.id);
    assert!(listed["active"] == true && listed["last_seen_at"].is_string(), "{listed}");
    assert!(held["lease_expires_at"].is_string() && listed["tasks"][0]["lease_expires_at"] == held["lease_expires_at"]);

    ada.set_status(&robin, "suspended").expect(200).await;
    let stopped = &queue(&ada).await["agents"][0];
    assert_eq!((&stopped["active"], &stopped["tasks"]), (&json!(false), &json!([])));
}

#[tokio::test]
async fn the_last_fourteen_days_count_what_ended_on_each_even_once_it_is_deleted() {
    let (app, ada) = TestApp::acme_with_site_at("2031-01-01T22:00:00Z").await;
    let tasks = ada.add_tasks(4).await;
    ada.drive(&tasks[0], &["claim", "complete"]).await;
    app.clock.advance(3 * HOUR);
    ada.drive(&tasks[1], &["claim", "fail", "retry", "claim", "fail"]).await;
    ada.drive(&tasks[2], &["claim", "complete"]).await;
    ada.purge(1).expect(200).await;
    ada.configure(json!({ "retention_days": 1 })).expect(200).await;
    app.run_jobs_after(13 * DAY).await;
    assert_eq!(ada.task_titles().await, ["Task 2"]);

    let mut expected: Vec<_> =
        (2..=15).map(|day| json!({ "day": format!("2031-01-{day:02}"), "finished": 0, "failed": 0 })).collect();
    expected[0] = json!({ "day": "2031-01-02", "finished": 2, "failed": 2 });
    assert_eq!(queue(&ada).await["days"], json!(expected));
}
