//! A POST with an `Idempotency-Key` happens once, and a repeat gets the first answer.

use futures::future::join_all;
use muster_model::time::{DAY, MINUTE};
use serde_json::{Value, json};

use crate::support::{Client, TestApp, text};

const TASKS: &str = "projects/site/tasks";

fn keyed(client: &Client, key: &str) -> Client {
    client.with_header("idempotency-key", key)
}

fn paint() -> Value {
    json!({ "title": "Paint" })
}

#[tokio::test]
async fn every_kind_of_creation_gives_its_first_answer_again_and_changes_nothing() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (task, agent, elsewhere) = (ada.add_task("Plan").await, ada.sponsor("agent").await, app.another_server().await);
    let template = json!({ "name": "Daily", "cron": "0 9 * * *", "task": paint() });
    let schedule = ada.post("projects/site/schedules", template.clone()).expect(201).await;
    let creations = [
        ("workspaces".to_owned(), json!({ "name": "Second" })),
        ("workspaces/acme/projects".to_owned(), json!({ "name": "Shop" })),
        ("workspaces/acme/teams".to_owned(), json!({ "name": "Design" })),
        ("workspaces/acme/roles".to_owned(), json!({ "name": "Clerk", "permissions": [] })),
        ("workspaces/acme/agents".to_owned(), json!({ "display_name": "Wren" })),
        ("workspaces/acme/invitations".to_owned(), json!({ "email": "bo@example.com" })),
        (agent.tokens(), json!({})),
        (format!("{}/{}/rotate", agent.tokens(), agent.token_id), json!({})),
        (TASKS.to_owned(), paint()),
        (format!("tasks/{}/comments", text(&task["id"])), json!({ "body": "Green?" })),
        ("projects/site/labels".to_owned(), json!({ "name": "wood" })),
        ("projects/site/goals".to_owned(), paint()),
        ("projects/site/schedules".to_owned(), template),
        (format!("projects/site/schedules/{}/run", text(&schedule["id"])), json!({})),
        ("projects/site/triggers".to_owned(), json!({ "name": "Alerts", "task": paint() })),
        ("projects/site/rate-limits".to_owned(), json!({ "requests": 100, "per_seconds": 1 })),
    ];
    for (path, body) in creations {
        let client = keyed(&ada, &path);
        let first = client.post(&path, body.clone()).send().await.expect(201);
        let again = client.on_server(&elsewhere).post(&path, body).send_in_vain().await.expect(201);
        assert_eq!(again.body, first.body, "{path}");
        assert_eq!((first.header("idempotent-replayed"), again.header("idempotent-replayed")), (None, Some("true")));
    }
}

#[tokio::test]
async fn tries_that_arrive_together_on_two_servers_make_one_task_and_one_claim() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (servers, agent) = ([app.clone(), app.another_server().await], ada.sponsor("agent").await);
    let on_each = |client: Client| servers.iter().cycle().take(6).map(move |server| client.on_server(server));

    let made = join_all(on_each(keyed(&ada, "one")).map(|client| client.post(TASKS, paint()).expect(201))).await;
    assert!(made.iter().all(|task| *task == made[0]), "{made:?}");
    ada.add_task("Sand").await;
    assert_eq!(ada.listed(TASKS, "title").await, ["Sand", "Paint"]);

    let claimed = join_all(on_each(keyed(&agent, "one")).map(|client| client.claim_next(0).expect(200))).await;
    assert!(claimed.iter().all(|task| task["title"] == "Paint"), "{claimed:?}");
    assert_eq!(ada.listed(TASKS, "status").await, ["todo", "in_progress"]);
}

#[tokio::test]
async fn a_key_belongs_to_one_request_of_one_credential_for_a_day() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (client, bo) = (keyed(&ada, "one"), ada.admit("Bo", "member").await);
    client.post(TASKS, paint()).expect(201).await;
    client.post(TASKS, json!({ "title": "Sand" })).expect_invalid(&["Idempotency-Key"]).await;
    client.post("projects/site/goals", paint()).expect_invalid(&["Idempotency-Key"]).await;
    keyed(&ada, &"k".repeat(256)).post(TASKS, paint()).expect_invalid(&["Idempotency-Key"]).await;
    assert_eq!(keyed(&bo, "one").post(TASKS, paint()).expect(201).await["number"], 2);

    app.clock.advance(DAY - MINUTE);
    assert_eq!(client.post(TASKS, paint()).expect(201).await["number"], 1);
    app.clock.advance(2 * MINUTE);
    assert_eq!(client.post(TASKS, paint()).expect(201).await["number"], 3);
    app.run_jobs_after(2 * DAY).await;
    assert_eq!(app.database.run("SELECT id FROM request_keys").await, [""; 0]);
}

#[tokio::test]
async fn neither_a_refusal_nor_an_empty_queue_uses_the_key_up() {
    let (_app, ada) = TestApp::acme_with_site().await;
    let (client, agent) = (keyed(&ada, "one"), keyed(&*ada.sponsor("agent").await, "one"));
    agent.claim_next(0).send_in_vain().await.expect(204);
    client.post(TASKS, json!({ "title": " " })).expect_invalid(&["title"]).await;
    client.post(TASKS, paint()).expect(201).await;
    assert_eq!(agent.claim_next(0).expect(200).await["title"], "Paint");
}

#[tokio::test]
async fn an_answer_is_replayed_only_to_someone_who_could_still_ask() {
    let (_app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "admin").await;
    let (task, invitation) = (keyed(&bo, "task"), keyed(&bo, "invitation"));
    let invite = || invitation.post("workspaces/acme/invitations", json!({ "role": "admin" }));
    task.post(TASKS, paint()).expect(201).await;
    invite().expect(201).await;

    let recruiter = ada.define_role("Recruiter", &["member:invite", "project:read", "task:create"]).await;
    ada.set_role(&bo, &recruiter).expect(200).await;
    invite().expect_error(403, "insufficient_role").await;
    assert_eq!(task.post(TASKS, paint()).expect(201).await["number"], 1);
    ada.set_role(&bo, "viewer").expect(200).await;
    task.post(TASKS, paint()).expect_lacking("task:create").await;
    ada.remove(&bo).expect(204).await;
    assert!(!task.post(TASKS, paint()).send_in_vain().await.body.contains("Paint"));
}

#[tokio::test]
async fn a_kept_answer_shows_nothing_in_the_database_and_a_lost_one_makes_nothing_twice() {
    let (app, ada) = TestApp::acme().await;
    let create = || keyed(&ada, "a telling key").post("workspaces/acme/agents", json!({ "display_name": "Wren" }));
    let made = create().expect(201).await;
    let stored = app.database.run("SELECT id || fingerprint || answer FROM request_keys").await.concat();
    for secret in [text(&made["token"]), "Wren", "a telling key"] {
        assert!(!stored.is_empty() && !stored.contains(secret));
    }

    // This is what a server leaves behind that is killed between the commit and its answer.
    app.database.run("UPDATE request_keys SET answer = NULL").await;
    create().expect_error(409, "invalid_transition").await;
}
