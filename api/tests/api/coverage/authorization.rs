//! Who gets through each endpoint, and what that leaves in the log.

use super::callers::{Caller, OWNER, TERM};
use super::endpoint::{Effect, Endpoint};
use super::endpoints;
use super::project::Visibility;
use super::rules::{missing_key, refusal};
use super::scene::Scene;
use crate::support::Answer;

/// Makes every call as every caller. Those who are admitted are the control for those who are not: the same call
/// succeeds, so it was the caller that was refused.
async fn check_every_caller(visibility: Visibility, is_wanted: fn(&Endpoint) -> bool) {
    let scene = Scene::with(visibility).await;
    let mut surprises = Vec::new();
    for endpoint in endpoints::all().into_iter().filter(is_wanted) {
        let mut admitted = Vec::new();
        let refusals = async {
            for caller in scene.callers_of(&endpoint) {
                let Some((status, error)) = refusal(&endpoint, caller, visibility) else {
                    admitted.push(caller);
                    continue;
                };
                let answer = scene.call(caller, &endpoint).send().await;
                let key = missing_key(&endpoint, caller, visibility).filter(|_| error == "insufficient_role");
                if answer.outcome() != format!("{status} {error}")
                    || key.is_some_and(|key| answer.json()["details"]["permission"] != key)
                {
                    surprises.push(surprise(&endpoint, caller, &format!("{error} {key:?}"), &answer));
                    scene.app.database.restore().await;
                }
            }
        };
        scene.app.database.unchanged_by(&endpoint.route, refusals).await;

        for caller in admitted {
            let answer = scene.call(caller, &endpoint).send().await;
            if answer.status != endpoint.success {
                surprises.push(surprise(&endpoint, caller, "success", &answer));
            }
            if endpoint.effect != Effect::Reads {
                scene.app.database.restore().await;
            }
        }
    }
    assert!(surprises.is_empty(), "{}", surprises.join("\n"));
}

fn surprise(endpoint: &Endpoint, caller: Caller, expected: &str, answer: &Answer) -> String {
    format!("{} as {caller:?}: expected {expected}, got {} {:.250}", endpoint.route, answer.status, answer.body)
}

#[tokio::test]
async fn every_endpoint_outside_a_project_admits_exactly_whom_it_should() {
    check_every_caller(Visibility::Public, |endpoint| !endpoint.is_in_the_project()).await;
}

#[tokio::test]
async fn a_workspace_project_admits_by_direct_role_and_else_by_workspace_role() {
    check_every_caller(Visibility::Workspace, Endpoint::is_in_the_project).await;
}

#[tokio::test]
async fn a_private_project_admits_only_admins_and_direct_roles() {
    check_every_caller(Visibility::Private, Endpoint::is_in_the_project).await;
}

#[tokio::test]
async fn a_public_project_shows_visitors_its_public_view_and_refuses_their_every_write() {
    check_every_caller(Visibility::Public, Endpoint::is_in_the_project).await;
}

#[tokio::test]
async fn an_expired_admin_is_an_outsider_at_every_endpoint_before_any_job_has_run() {
    let (scene, caller) = (Scene::with(Visibility::Workspace).await, Caller::Expiring);
    scene.client(caller).get("workspaces/acme/audit").expect(200).await;
    scene.app.clock.advance(TERM);
    for endpoint in endpoints::routes() {
        let Some((status, error)) = refusal(&endpoint, caller, Visibility::Workspace) else { continue };
        scene.call(caller, &endpoint).send().await.expect_error(status, error);
        let new_entries = "SELECT action FROM events WHERE hmac NOT IN (SELECT hmac FROM saved_events)";
        let logged = scene.app.database.run(new_entries).await;
        if !logged.is_empty() {
            assert_eq!(logged, ["membership.expired"], "{}", endpoint.route);
            scene.app.database.restore().await;
        }
    }
}

#[tokio::test]
async fn every_write_leaves_its_audit_entry_and_no_read_changes_anything() {
    let scene = Scene::set().await;
    let database = &scene.app.database;
    let before = database.contents().await;
    for endpoint in endpoints::all() {
        scene.call(endpoint.admitted_caller(), &endpoint).expect(endpoint.success).await;
        let changed = database.contents().await != before;
        let new_entries = "FROM events WHERE hmac NOT IN (SELECT hmac FROM saved_events)";
        let logged = database.run(&format!("SELECT action {new_entries} ORDER BY seq")).await;

        let expected = match endpoint.effect {
            Effect::Logs(action) => vec![action],
            Effect::LogsEach(actions) => actions.to_vec(),
            Effect::Reads | Effect::Renews | Effect::Unlogged => vec![],
        };
        assert_eq!(logged, expected, "{}", endpoint.route);
        if endpoint.is_in_the_project() {
            let filed = format!("SELECT action {new_entries} AND project_id = '{}' ORDER BY seq", scene.project_id);
            // A task's arrival is in the log of the project that it comes to.
            let expected: Vec<_> = expected.into_iter().filter(|action| *action != "task.arrived").collect();
            assert_eq!(database.run(&filed).await, expected, "{} in the project's log", endpoint.route);
        }
        let renews_no_lease = endpoint.effect == Effect::Renews && endpoint.admitted_caller() == OWNER;
        assert_eq!(changed, endpoint.effect != Effect::Reads && !renews_no_lease, "whether {} writes", endpoint.route);
        database.restore().await;
        // Other tests see and undo only the rows that were noted as touched, so no write may go unnoted.
        assert!(database.contents().await == before, "{} is not wholly undone", endpoint.route);
    }
}

#[tokio::test]
async fn no_endpoint_reaches_what_belongs_to_another_workspace_project_or_account() {
    let scene = Scene::set().await;
    for endpoint in endpoints::all() {
        for (placeholder, foreign) in scene.foreign.iter().filter(|(placeholder, _)| endpoint.mentions(placeholder)) {
            let hidden = scene.call(endpoint.admitted_caller(), &endpoint.replacing(placeholder, foreign));
            let absent = scene.call(endpoint.admitted_caller(), &endpoint.replacing(placeholder, "absent"));
            let (status, error) = endpoint.refusal_without(placeholder);
            assert_eq!(hidden.expect_error(status, error).await, absent.expect(status).await);
        }
    }
}

#[tokio::test]
async fn no_endpoint_takes_a_post_from_another_site() {
    let scene = Scene::set().await;
    for endpoint in endpoints::all().iter().filter(|endpoint| endpoint.method != "GET") {
        let request = scene.call_with(endpoint.admitted_caller(), endpoint, |client| {
            client.with_header("origin", "http://other.example.com")
        });
        request.expect_error(403, "cross_origin").await;
    }
}
