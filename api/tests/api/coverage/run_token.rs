//! A run's token at every endpoint. Its agent is an administrator, and its requester a contributor.

use muster_model::roles::SystemRole;
use serde_json::json;

use super::callers::{ADMIN_AGENT, Caller};
use super::endpoint::{Effect, Endpoint};
use super::endpoints;
use super::project::Visibility;
use super::rules::refusal;
use super::scene::Scene;
use super::tokens::Token;
use crate::support::{Client, text};

#[tokio::test]
async fn a_runs_token_gets_nowhere_that_a_worker_does_not_and_nowhere_at_all_once_the_run_ends() {
    let scene = Scene::with(Visibility::Workspace).await;
    let (agent, requester) = (scene.client(ADMIN_AGENT), scene.client(Caller::Active(SystemRole::Member)));
    let task = json!({ "title": "Borrowed", "priority": "critical" });
    let task = requester.post("projects/roadmap/tasks", task).expect(201).await;
    let started = agent.post("workspaces/acme/runs/next", json!({ "project": "roadmap" })).expect(200).await;
    assert_eq!(started["task"]["id"], task["id"]);
    let seat = format!("projects/roadmap/members/{}", text(&started["run"]["requester_id"]));
    scene.owner.patch(&seat, json!({ "role": "contributor" })).expect(200).await;

    let bearer = format!("Bearer {}", text(&started["token"]));
    let with_the_token = |client: &Client| client.with_header("authorization", &bearer);
    let call = |row: &Endpoint| scene.call_with(ADMIN_AGENT, row, with_the_token);
    let is_beyond_a_worker =
        |row: &Endpoint| refusal(row, Caller::Bearer(Token::Worker), Visibility::Workspace).is_some();
    // These placeholders name the agent's other run, and the task that it holds there.
    let is_of_another_run =
        |row: &Endpoint| ["{own_run}", "{own_task}", "{own_decision}"].iter().any(|name| row.mentions(name));
    let claims = |row: &Endpoint| row.effect == Effect::Logs("task.claimed");
    let refusals = async {
        for row in
            endpoints::all().iter().filter(|row| is_beyond_a_worker(row) || is_of_another_run(row) || claims(row))
        {
            let answer = call(row).send().await;
            assert!([403, 404].contains(&answer.status), "{answer:?}");
        }
    };
    scene.app.database.unchanged_by("a run's token", refusals).await;

    with_the_token(agent).act(&task, "submit-review").expect(200).await;
    scene.expect_errors(endpoints::all().iter().map(call), 401, "unauthenticated").await;
}
