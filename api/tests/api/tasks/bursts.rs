//! Tasks that are created at once share a commit, yet each is judged, numbered and logged as if it were alone.

use futures::future::join_all;
use serde_json::{Value, json};

use crate::support::{Person, Request, TestApp, spawn_until, start_until, statements_during, text};

/// The last statement of a write before it asks for the lock.
const ADMITTED: &str = "FROM project_roles";

/// Holds the workspace's write lock until the test's own connection commits.
async fn take_the_lock(app: &TestApp) {
    let lock = "BEGIN; SELECT pg_advisory_xact_lock(hashtextextended(id, 0))::text FROM workspaces";
    app.database.run(if app.database.is_sqlite() { "BEGIN IMMEDIATE" } else { lock }).await;
}

fn create(creator: &Person, task: Value) -> Request {
    creator.post("projects/site/tasks", task)
}

/// The ids of each created task and of its creator, as the log has them.
async fn logged(owner: &Person) -> Vec<(Value, Value)> {
    assert_eq!(owner.read("audit/verify").await["ok"], true);
    let log = owner.read("audit?action=task.created&limit=200").await;
    let entries = log["items"].as_array().expect("entries").iter().rev();
    entries.map(|entry| (entry["target"]["id"].clone(), entry["actor"]["id"].clone())).collect()
}

#[tokio::test]
async fn a_burst_has_no_gap_no_mix_up_and_no_trace_of_those_that_were_refused() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.bring_in("Cy", "editor").await);
    let creators = [&ada, &bo, &cy];
    let orders = (0..60).map(|index| {
        let title = format!("Task {index}");
        let (task, status) = match index {
            // An unknown goal is found out only under the lock, so this task is refused inside its group.
            42 => (json!({ "title": title, "labels": ["left behind"], "goal_id": "no such goal" }), 422),
            47 => (json!({ "title": " " }), 422),
            _ if index % 6 == 0 => (json!({ "title": title, "labels": ["shared"], "assignee_id": bo.id }), 201),
            _ => (json!({ "title": title, "description": format!("About {index}") }), 201),
        };
        let creator = creators[index % 3];
        async move { (index, creator, create(creator, task).expect(status).await) }
    });
    let mut made = join_all(orders).await;
    made.retain(|(.., task)| task["number"].is_number());
    made.sort_by_key(|(.., task)| task["number"].as_i64());

    assert_eq!(made.len(), 58);
    for ((index, creator, task), number) in made.iter().zip(1..) {
        assert_eq!((&task["number"], text(&task["title"])), (&json!(number), &*format!("Task {index}")));
        assert_eq!(task["creator_id"], creator.id);
        assert_eq!(ada.reload(task).await, *task);
    }
    let expected: Vec<_> = made.iter().map(|(_, creator, task)| (task["id"].clone(), json!(creator.id))).collect();
    assert_eq!(logged(&ada).await, expected);
    assert_eq!(ada.listed("projects/site/labels", "name").await, ["shared"]);
    assert_eq!(bo.get("me/inbox").expect(200).await["unread"], 9);
}

#[tokio::test]
async fn whoever_loses_the_right_while_they_wait_is_refused_and_those_around_them_are_not() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, database) = (ada.admit("Bo", "member").await, &app.database);
    take_the_lock(&app).await;
    // The first request waits for the lock alone, so Bo's is in the middle of the next group.
    let mut waiting = Vec::new();
    for creator in [&ada, &ada, &bo, &ada] {
        waiting.push(start_until(create(creator, json!({ "title": "Paint" })), ADMITTED).await);
    }
    let demotion = format!("UPDATE members SET role = 'viewer' WHERE id = '{}'", bo.id);
    database.run(&format!("{demotion}; UPDATE workspaces SET access_version = 'next'; COMMIT")).await;

    let statuses: Vec<_> = join_all(waiting).await.iter().map(|answer| answer.status).collect();
    assert_eq!(statuses, [201, 201, 403, 201]);
    assert_eq!(logged(&ada).await.into_iter().map(|(_, creator)| creator).collect::<Vec<_>>(), [ada.id.as_str(); 3]);
    assert_eq!(ada.add_task("Next").await["number"], 4);
}

#[tokio::test]
async fn no_task_is_made_for_a_caller_who_gave_up_waiting() {
    let (app, ada) = TestApp::acme_with_site().await;
    take_the_lock(&app).await;
    let start = |title| spawn_until(create(&ada, json!({ "title": title })), ADMITTED);
    let first = start("Given up first").await;
    let (second, patient) = tokio::join!(start("Given up second"), start("Waited for"));
    for call in [first, second] {
        call.abort();
        assert!(call.await.is_err());
    }
    app.database.run("COMMIT").await;
    patient.await.unwrap().expect(201);
    assert_eq!(ada.listed("projects/site/tasks", "title").await, ["Waited for"]);
}

#[tokio::test]
async fn a_burst_shares_its_statements() {
    let (_, ada) = TestApp::acme_with_site().await;
    let burst = (0..40).map(|_| create(&ada, json!({ "title": "Paint" })).expect(201));
    let statements = statements_during(join_all(burst)).await;
    for shared in ["secret_hash IN", "SET last_task_number"] {
        let count = statements.iter().filter(|sql| sql.contains(shared)).count();
        assert!((1..40).contains(&count), "{count} × {shared}");
    }
}

#[tokio::test]
async fn no_task_of_a_burst_is_kept_if_its_entry_cannot_be() {
    let (app, ada) = TestApp::acme_with_site().await;
    app.database.run("CREATE UNIQUE INDEX one_of_each ON events (action)").await;
    ada.add_task("The only one").await;
    let burst = (0..20).map(|_| create(&ada, json!({ "title": "Paint" })).expect(500));
    app.database.unchanged_by("a burst that cannot be logged", join_all(burst)).await;
}
