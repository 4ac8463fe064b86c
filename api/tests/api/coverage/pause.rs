//! An administrator's agent at every endpoint, while all agents are paused.

use serde_json::json;

use super::callers::ADMIN_AGENT;
use super::endpoint::{Effect, Who};
use super::endpoints;
use super::project::Visibility;
use super::rules::refusal;
use super::scene::Scene;

#[tokio::test]
async fn a_paused_agent_reads_all_that_it_did_and_writes_nothing() {
    let scene = Scene::with(Visibility::Workspace).await;
    scene.owner.patch("workspaces/acme", json!({ "agents_paused": true })).expect(200).await;
    let mut rows = endpoints::all();
    // What is open to anyone rests on a secret of its own, and not on the agent's token.
    rows.retain(|row| row.who != Who::Anyone && refusal(row, ADMIN_AGENT, Visibility::Workspace).is_none());
    // Usage alone is still booked, so this row is tried with a step.
    for row in rows.iter_mut().filter(|row| row.route == "POST /api/v1/runs/{run}/steps") {
        row.body = Some(json!({ "steps": [{ "n": 1, "kind": "message", "text": "Still here" }] }));
    }
    let calls = async {
        let mut surprises = Vec::new();
        for row in &rows {
            let answer = scene.call(ADMIN_AGENT, row).send().await;
            let is_as_expected = match row.effect {
                Effect::Reads => answer.status == row.success,
                _ if row.route.ends_with("/runs/next") => answer.status == 204,
                _ => answer.outcome() == "403 agents_paused",
            };
            if !is_as_expected {
                surprises.push(format!("{}: {} {:.200}", row.route, answer.status, answer.body));
            }
        }
        assert!(surprises.is_empty(), "{}", surprises.join("\n"));
    };
    scene.app.database.unchanged_by("a paused agent", calls).await;
}
