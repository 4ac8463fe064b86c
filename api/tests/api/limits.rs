//! Whatever a member can make has a limit, a page has a size, and a large change goes on in batches.

use muster_model::time::{DAY, MINUTE};
use serde_json::{Value, json};

use crate::support::{Options, Person, TestApp, column, start_until, task_path, text};

async fn acme_with(limits: &'static str) -> (TestApp, Person) {
    let app = TestApp::with(Options { limits, ..Options::default() }).await;
    let ada = app.found("Acme", "Ada").await;
    ada.start_project(json!({ "name": "Site" })).expect(201).await;
    (app, ada)
}

/// Copies the first task of `site`, with its holder, until there are `count`.
async fn multiply_the_task(app: &TestApp, count: usize) {
    let copy = format!(
        "WITH RECURSIVE n (i) AS (SELECT 2 UNION ALL SELECT i + 1 FROM n WHERE i < {count})
         INSERT INTO tasks (id, project_id, number, title, status, priority, rank, assignee_id, creator_id, lease_expires_at,
                            lease_token_id, version, created_at, updated_at)
         SELECT id || i, project_id, i, title, status, priority, rank, assignee_id, creator_id, lease_expires_at,
                lease_token_id, version, created_at, updated_at FROM tasks, n"
    );
    app.database.run(&copy).await;
}

async fn count(app: &TestApp, rows: &str) -> usize {
    app.database.run(&format!("SELECT CAST(COUNT(*) AS TEXT) FROM {rows}")).await[0].parse().expect("a number")
}

#[tokio::test]
async fn each_kind_of_thing_stops_at_the_limit_that_the_host_sets_and_a_higher_one_lets_more_in() {
    let limits = "workspaces=2,projects=2,teams=1,roles=8,invitations=1,agents=2,tokens=2,tasks=2,comments=1,labels=1,goals=1,\
                  knowledge=1,schedules=1,triggers=1,rate_limits=1";
    let (app, ada) = acme_with(limits).await;
    let (task, agent, roomy) = (ada.add_task("Plan").await, ada.sponsor("agent").await, app.another_server().await);
    let template = json!({ "title": "Sweep" });
    let kinds = [
        ("workspaces", "workspaces".to_owned(), json!({ "name": "N" })),
        ("projects", "workspaces/acme/projects".to_owned(), json!({ "name": "N" })),
        ("teams", "workspaces/acme/teams".to_owned(), json!({ "name": "N" })),
        ("roles", "workspaces/acme/roles".to_owned(), json!({ "name": "N", "permissions": [] })),
        ("invitations", "workspaces/acme/invitations".to_owned(), json!({})),
        ("agents", "workspaces/acme/agents".to_owned(), json!({ "display_name": "N" })),
        ("tokens", agent.tokens(), json!({})),
        ("tasks", "projects/site/tasks".to_owned(), template.clone()),
        ("comments", format!("{}/comments", task_path(&task)), json!({ "body": "N" })),
        ("labels", "projects/site/labels".to_owned(), json!({ "name": "N" })),
        ("goals", "projects/site/goals".to_owned(), template.clone()),
        (
            "schedules",
            "projects/site/schedules".to_owned(),
            json!({ "name": "N", "cron": "0 9 * * *", "task": template }),
        ),
        ("triggers", "projects/site/triggers".to_owned(), json!({ "name": "N", "task": template })),
        ("rate_limits", "projects/site/rate-limits".to_owned(), json!({ "requests": 9, "per_seconds": 9 })),
    ];
    for (limit, path, first) in kinds {
        let second: Value = serde_json::from_str(&first.to_string().replace("\"N\"", "\"M\"")).unwrap();
        ada.post(&path, first).expect(201).await;
        let refusal = ada.post(&path, second.clone()).expect_error(422, "invalid").await;
        assert!(text(&refusal["message"]).contains(&format!("raise the limit “{limit}”")), "{refusal}");
        ada.on_server(&roomy).post(&path, second).expect(201).await;
    }
    let entry = json!({ "title": "Style", "content": "" });
    for _ in 0..2 {
        ada.write_knowledge("one", entry.clone()).expect(200).await;
    }
    ada.write_knowledge("two", entry).expect_invalid(&["key"]).await;
    assert_eq!(ada.listed("projects/site/goals", "title").await.len(), 2, "what lies beyond the limit still opens");
}

#[tokio::test]
async fn the_waiting_calls_of_one_persons_agents_count_together() {
    let (_app, ada) = acme_with("waiting_calls=2").await;
    let (bo, mut waiting) = (ada.admit("Bo", "member").await, Vec::new());
    for sponsor in [&ada, &ada, &bo] {
        waiting.push(start_until(sponsor.sponsor("agent").await.claim_next(30), "awaits_holder").await);
    }
    let third = ada.sponsor("agent").await;
    third.claim_next(30).send().await.expect_error(429, "rate_limited");
    third.claim_next(0).expect(204).await;

    ada.add_tasks(3).await;
    for call in waiting {
        call.await.expect(200);
    }
    ada.add_task("One more").await;
    third.claim_next(30).expect(200).await;
}

#[tokio::test]
async fn lists_of_long_texts_end_a_page_early_and_lose_nothing() {
    let (_app, ada) = TestApp::acme_with_site().await;
    ada.configure(json!({ "is_public": true })).expect(200).await;
    let long = "é".repeat(50_000);
    let task = json!({ "title": "Sweep", "description": long });
    for number in 0..5 {
        ada.post("projects/site/goals", task.clone()).expect(201).await;
        ada.post("projects/site/schedules", json!({ "name": "S", "cron": "0 9 * * *", "task": task }))
            .expect(201)
            .await;
        ada.post("projects/site/triggers", json!({ "name": "T", "task": task })).expect(201).await;
        ada.sponsor_with(json!({ "display_name": "Wren", "description": long })).await;
        ada.write_knowledge(&number.to_string(), json!({ "title": "K", "content": long, "public": true }))
            .expect(200)
            .await;
    }
    let lists = ["goals", "schedules", "triggers", "public/knowledge"].map(|list| format!("projects/site/{list}"));
    for list in lists.iter().map(String::as_str).chain(["workspaces/acme/agents"]) {
        let pages = ada.pages(&format!("{list}?limit=200")).await;
        let sizes: Vec<_> = pages.iter().map(|page| page["items"].as_array().map(Vec::len)).collect();
        assert_eq!(sizes, [2, 2, 1].map(Some), "{list}");
    }
}

#[tokio::test]
async fn a_large_project_is_gone_for_everyone_at_once_and_is_emptied_afterwards() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (task, project) = (ada.add_task("Plan").await, ada.configure(json!({ "is_public": true })).expect(200).await);
    let agent = ada.sponsor_at("projects/site/agents", json!({ "display_name": "Wren" })).await;
    multiply_the_task(&app, 1500).await;
    ada.delete("projects/site").expect(204).await;

    let left = app.database.run("SELECT id FROM tasks").await;
    assert!(left.len() > 500, "the request deleted {} tasks itself", 1500 - left.len());
    let by_id = format!("projects/{}", text(&project["id"]));
    for path in [by_id.clone(), format!("{by_id}/public"), task_path(&task), format!("tasks/{}", left[0])] {
        ada.get(&path).expect_error(404, "not_found").await;
    }
    agent.get("me").expect_error(401, "unauthenticated").await;
    assert!(ada.listed("workspaces/acme/projects", "slug").await.is_empty());
    assert!(ada.listed("workspaces/acme/search?q=plan", "title").await.is_empty());
    assert_eq!(ada.start_project(json!({ "name": "Site" })).expect(201).await["slug"], "site");

    app.run_jobs().await;
    assert_eq!([count(&app, "tasks").await, count(&app, "projects").await, count(&app, "jobs").await], [0, 1, 0]);
}

#[tokio::test]
async fn a_large_workspace_is_gone_for_everyone_at_once_and_is_emptied_afterwards() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (agent, invitation) = (ada.sponsor("agent").await, ada.invite(json!({})).expect(201).await);
    ada.add_task("Plan").await;
    ada.configure(json!({ "is_public": true })).expect(200).await;
    multiply_the_task(&app, 1500).await;
    ada.delete("workspaces/acme").expect(204).await;

    assert!(count(&app, "tasks").await > 500);
    assert_eq!(ada.get("me").expect(200).await["workspaces"], json!([]));
    agent.get("me").expect_error(401, "unauthenticated").await;
    app.anonymous().get("projects/site/public").expect_error(404, "not_found").await;
    app.anonymous().preview(&invitation).expect_error(410, "invitation_consumed_or_expired").await;
    assert!(app.muster.verify_every_audit_log(&mut Vec::new()).await.unwrap().is_empty());

    app.run_jobs().await;
    for table in ["tasks", "events", "workspaces", "jobs"] {
        assert_eq!(count(&app, table).await, 0, "{table}");
    }
}

#[tokio::test]
async fn the_holder_of_many_tasks_loses_access_at_once_and_the_tasks_return_in_batches() {
    for is_by_token in [false, true] {
        let (app, ada) = TestApp::acme_with_site().await;
        let (agent, task) = (ada.sponsor("agent").await, ada.add_task("Plan").await);
        agent.drive(&task, &["claim"]).await;
        multiply_the_task(&app, 250).await;
        let ending = if is_by_token { ada.revoke_token(&agent) } else { ada.remove(&agent) };
        ending.expect(204).await;

        agent.get("me").expect_error(401, "unauthenticated").await;
        assert_eq!(count(&app, "tasks WHERE status = 'todo'").await, 100);
        app.run_jobs().await;
        assert_eq!(count(&app, "tasks WHERE status = 'todo' AND assignee_id IS NULL").await, 250);
        assert_eq!(count(&app, "events WHERE action = 'task.released' AND actor_name = 'Ada'").await, 250);
        assert_eq!(ada.read("audit/verify").await["ok"], true);
    }
}

#[tokio::test]
async fn invitations_that_wait_for_their_batch_cannot_be_used_meanwhile() {
    let (app, ada) = TestApp::acme().await;
    let (bo, list) =
        (ada.admit("Bo", "admin").await, String::from_iter((0..150).map(|n| format!("p{n}@example.com\n"))));
    bo.request("POST", "workspaces/acme/invitations/bulk").body("text/csv", list).expect(201).await;
    let last = bo.invite(json!({})).expect(201).await;
    ada.set_role(&bo, "member").expect(200).await;

    assert_eq!(count(&app, "invitations WHERE state = 'open'").await, 51);
    app.anonymous().accept_as("Cy", &last).expect_error(410, "invitation_consumed_or_expired").await;
    app.run_jobs().await;
    assert_eq!(count(&app, "invitations WHERE state = 'open'").await, 0);
}

#[tokio::test]
async fn a_schedule_goes_on_after_the_clock_was_set_back_a_day() {
    let (app, ada) = TestApp::acme_with_site_at("2030-01-02T09:00:30Z").await;
    let schedule = json!({ "name": "S", "cron": "*/5 * * * *", "task": { "title": "Sweep" } });
    ada.post("projects/site/schedules", schedule).expect(201).await;
    app.clock.rewind(DAY);
    app.run_jobs().await;
    app.run_jobs_after(5 * MINUTE).await;
    assert_eq!(ada.task_titles().await, ["Sweep"]);
}

#[tokio::test]
async fn a_comment_follows_one_that_was_written_under_a_later_clock() {
    let (app, ada) = TestApp::acme_with_site().await;
    let task = ada.add_task("Plan").await;
    ada.comment_on(&task, "First").expect(201).await;
    app.database.run("UPDATE comments SET id = 'cmt_0fff0000000070008000000000000000'").await;
    ada.comment_on(&task, "Second").expect(201).await;
    let comments = ada.get(&format!("{}/comments", task_path(&task))).expect(200).await;
    assert_eq!(column(&comments, "body"), ["First", "Second"]);
}
