//! Ordering tasks by hand within a priority.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::{Person, Request, TestApp, column, tally, task_path, text};

/// A, B, C and D of medium priority, between the high H and the low L.
async fn scene() -> (TestApp, Person, Vec<Value>) {
    let ((app, ada), mut tasks) = (TestApp::acme_with_site().await, Vec::new());
    for (title, priority) in
        [("A", "medium"), ("B", "medium"), ("C", "medium"), ("D", "medium"), ("L", "low"), ("H", "high")]
    {
        tasks.push(ada.add_task_with(json!({ "title": title, "priority": priority })).await);
    }
    (app, ada, tasks)
}

fn reorder(person: &Person, task: &Value, input: Value) -> Request {
    person.post(&format!("{}/reorder", task_path(task)), input)
}

/// Read in pages of two.
async fn order(reader: &Person) -> String {
    let pages = reader.pages("projects/site/tasks?order=queue&limit=2").await;
    pages.iter().flat_map(|page| column(page, "title")).map(text).collect()
}

#[tokio::test]
async fn lists_the_queue_and_agents_follow_the_order_which_lasts_until_the_priority_changes() {
    let (_, ada, tasks) = scene().await;
    let (agent, [a, b, c, d]) = (ada.sponsor("agent").await, [0, 1, 2, 3].map(|place| &tasks[place]));
    assert_eq!(order(&ada).await, "HABCDL");
    assert_eq!(reorder(&ada, d, json!({ "before": a["id"] })).expect(200).await["ordered_by_hand"], true);
    reorder(&ada, a, json!({ "after": "SITE-3" })).expect(200).await;
    agent.tool("tasks_update", json!({ "task": "SITE-3", "after": "#4" })).expect(200).await;
    reorder(&ada, c, json!({ "before": "#2" })).send_in_vain().await.expect(200);
    ada.add_task("E").await;
    assert_eq!(order(&ada).await, "HDCBAEL");
    let queue = ada.get("projects/site/queue").expect(200).await;
    assert_eq!(json!([1, 2].map(|place| &queue["waiting"]["tasks"][place]["title"])), json!(["D", "C"]));

    ada.patch(&task_path(d), json!({ "description": "Soon", "status": "backlog" })).expect(200).await;
    ada.delete(&task_path(d)).expect(204).await;
    ada.post(&format!("{}/restore", task_path(d)), json!({})).expect(200).await;
    ada.patch(&task_path(d), json!({ "status": "todo" })).expect(200).await;
    for title in ["H", "D", "C", "B"] {
        assert_eq!(agent.claim_next(0).expect(200).await["title"], title);
    }
    for priority in ["low", "medium"] {
        assert_eq!(
            ada.patch(&task_path(d), json!({ "priority": priority })).expect(200).await["ordered_by_hand"],
            false
        );
    }
    assert_eq!(order(&ada).await, "HCBADEL");

    ada.drive(b, &["close"]).await;
    for neighbour in ["#2", "#5"] {
        reorder(&ada, a, json!({ "before": neighbour })).expect_error(409, "invalid_transition").await;
    }
    ada.start_project(json!({ "name": "Other" })).expect(201).await;
    let foreign = ada.post("projects/other/tasks", json!({ "title": "Theirs" })).expect(201).await;
    for wrong in [
        json!({}),
        json!({ "before": "#3", "after": "#4" }),
        json!({ "before": "#1" }),
        json!({ "before": foreign["id"] }),
    ] {
        reorder(&ada, a, wrong).expect_invalid(&["before"]).await;
    }
}

#[tokio::test]
async fn moves_of_different_tasks_both_hold_and_one_that_rests_on_a_moved_task_is_refused() {
    let (_, ada, tasks) = scene().await;
    let bo = ada.admit("Bo", "member").await;
    let before = |person, place: usize, neighbour: &str| {
        reorder(person, &tasks[place], json!({ "before": neighbour, "version": 1, "neighbour_version": 1 }))
    };
    tokio::join!(before(&ada, 1, "#1").expect(200), before(&bo, 3, "#3").expect(200));
    assert_eq!(order(&ada).await, "HBADCL");
    before(&bo, 0, "#4").expect_error(409, "stale_version").await;
    let outcomes = tally([before(&ada, 2, "#1"), before(&bo, 2, "#1")]).await;
    assert_eq!(outcomes.iter().filter(|outcome| outcome.contains("stale_version")).count(), 1, "{outcomes:?}");
    assert_eq!(order(&ada).await, "HBCADL");
}

#[tokio::test]
async fn a_move_changes_one_rank_and_a_crowded_gap_is_spread_without_changing_the_order() {
    let (app, ada, mut tasks) = scene().await;
    tasks.truncate(4);
    for title in "MNOPQRSTUVWX".chars() {
        tasks.push(ada.add_task(&title.to_string()).await);
    }
    let ranks = async || BTreeSet::from_iter(app.database.run("SELECT title || ' ' || rank FROM tasks").await);
    // The tasks take turns in halving one gap: at the end of the priority, and then in its middle.
    for (neighbour, expected) in [(None, "HABCDMNOPQRSTUVWXL"), (Some(8), "HABCDMNOPQXWRSTUVL")] {
        let (mut spreads, mut behind) = (0, neighbour.unwrap_or(15));
        for turn in 0..80 {
            let (moved, before) = (14 + turn % 2, ranks().await);
            reorder(&ada, &tasks[moved], json!({ "after": tasks[behind]["id"] })).expect(200).await;
            behind = neighbour.unwrap_or(moved);
            spreads += usize::from(ranks().await.difference(&before).count() > 1);
        }
        assert!((1..=8).contains(&spreads), "{spreads}");
        assert_eq!(order(&ada).await, expected);
    }
    ada.add_task("Z").await;
    assert!(order(&ada).await.ends_with("VZL"));
}

#[tokio::test]
async fn what_a_server_of_the_first_release_writes_and_its_cursors_keep_their_places() {
    let (app, ada, tasks) = scene().await;
    reorder(&ada, &tasks[3], json!({ "before": "#1" })).expect(200).await;
    let insert = "INSERT INTO tasks (id, project_id, number, title, status, priority, rank, creator_id, version, created_at, updated_at)
        SELECT 'tsk_old', project_id, 7, 'O', status, priority, 3, creator_id, 1, 0, 0 FROM tasks WHERE title = 'L'";
    app.database.run(insert).await;
    assert_eq!(order(&ada).await, "HDABCLO");
    // `[2,2]`, the cursor after the second task, which is of medium priority.
    assert_eq!(ada.listed("projects/site/tasks?order=queue&cursor=WzIsMl0", "title").await, ["C", "L", "O"]);

    // Two servers share only PostgreSQL.
    if !app.database.is_sqlite() {
        app.database.run("UPDATE tasks SET rank = 2 WHERE title = 'D'").await;
        app.database.run("UPDATE tasks SET priority = 'high', rank = 1 WHERE title = 'C'").await;
        assert_eq!(order(&ada).await, "CHDABLO");
    }
}
