//! The callers who fall short of the workspace's demands on sign-in, at every endpoint. A demand changes the standing of
//! every other caller too, so these have a test of their own.

use muster_model::roles::SystemRole;
use serde_json::json;

use super::callers::{ADMIN_AGENT, Caller, OWNER};
use super::endpoint::{Effect, Endpoint, Who};
use super::endpoints;
use super::project::Visibility;
use super::rules::refusal;
use super::scene::Scene;
use super::tokens::Token;
use crate::support::PASSWORD;

const TOO_WEAK: (u16, &str) = (403, "sign_in_too_weak");

/// They are stopped wherever a suspension would stop them.
fn refusal_of(caller: Caller, endpoint: &Endpoint, visibility: Visibility) -> Option<(u16, &'static str)> {
    if caller == ADMIN_AGENT {
        return refusal(endpoint, Caller::Bearer(Token::OfASuspendedSponsor), visibility);
    }
    match refusal(endpoint, Caller::Suspended, visibility)? {
        (403, "suspended") => Some(TOO_WEAK),
        _ if endpoint.who == Who::Visitors => Some(TOO_WEAK),
        other => Some(other),
    }
}

#[tokio::test]
async fn a_weak_sign_in_and_a_held_agent_get_nothing_of_the_workspace_at_any_endpoint() {
    for visibility in [Visibility::Workspace, Visibility::Public] {
        let scene = Scene::with(visibility).await;
        let older = scene.app.anonymous().sign_in("owner", PASSWORD).expect_sign_in(200).await;
        let (owner, admin) = (scene.client(OWNER), Caller::Active(SystemRole::Admin));
        owner.enrol_authenticator().await;
        owner.patch("workspaces/acme", json!({ "require_second_factor": true })).expect(200).await;
        let callers = [
            (OWNER, &older, "second_factor_not_used"),
            (admin, scene.client(admin), "no_second_factor"),
            (ADMIN_AGENT, scene.client(ADMIN_AGENT), "no_second_factor"),
        ];

        let mut surprises = Vec::new();
        let calls = async {
            for endpoint in endpoints::all() {
                for (caller, client, shortfall) in callers {
                    let expected = refusal_of(caller, &endpoint, visibility);
                    if expected.is_none() && (endpoint.effect != Effect::Reads || endpoint.success >= 400) {
                        continue;
                    }
                    let answer = scene.call_with(caller, &endpoint, |_| client.clone()).send().await;
                    let is_right = match expected {
                        Some((status, error)) => {
                            let names_it = answer.json()["details"]["shortfall"] == shortfall;
                            answer.outcome() == format!("{status} {error}")
                                && names_it == ["suspended", "sign_in_too_weak"].contains(&error)
                        }
                        None => {
                            answer.status == endpoint.success
                                && (endpoint.who == Who::Visitors || !answer.body.contains(&scene.project_id))
                        }
                    };
                    if !is_right {
                        let (route, status) = (&endpoint.route, answer.status);
                        surprises.push(format!(
                            "{route} as {caller:?}: expected {expected:?}, got {status} {:.250}",
                            answer.body
                        ));
                    }
                }
            }
            assert!(surprises.is_empty(), "{}", surprises.join("\n"));
        };
        scene.app.database.unchanged_by("a caller who falls short", calls).await;
    }
}
