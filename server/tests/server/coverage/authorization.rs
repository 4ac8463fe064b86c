//! Who gets through each endpoint, and what that leaves in the log.

use muster_model::{Keyed, Permission};

use super::endpoint::{Effect, Endpoint, Who};
use super::endpoints;
use super::scene::{Caller, OWNER, ROLES, Scene};
use crate::support::{column, text};

/// The refusal that `caller` must meet, if any.
fn refusal(endpoint: &Endpoint, caller: Caller) -> Option<(u16, &'static str)> {
    match (caller, endpoint.who) {
        (Caller::BadToken, _) => Some((401, "unauthenticated")),
        (_, Who::Anyone) => None,
        (Caller::Anonymous, _) => Some((401, "unauthenticated")),
        (_, Who::SignedIn) => None,
        (Caller::Outsider | Caller::Removed, _) => Some((404, "not_found")),
        (Caller::Suspended, _) => Some((403, "suspended")),
        (Caller::Active(_), Who::Members) => None,
        (Caller::Active(role), Who::Holders(key)) => {
            let holds = |key| role.permissions().contains(Permission::from_key(key).expect("a permission's key"));
            if endpoint.mentions("{member}") && !holds("member:read") {
                Some((404, "not_found"))
            } else {
                (!holds(key)).then_some((403, "insufficient_role"))
            }
        }
    }
}

#[tokio::test]
async fn every_endpoint_refuses_all_whom_it_should() {
    let scene = Scene::set().await;
    for endpoint in endpoints::all() {
        let refusals = async {
            for caller in scene.callers() {
                let Some((status, error)) = refusal(&endpoint, caller) else { continue };
                let answer = scene.call(caller, &endpoint).send().await;
                assert_eq!(answer.outcome(), format!("{status} {error}"), "as {caller:?}: {answer:?}");
                if let ("insufficient_role", Who::Holders(key)) = (error, endpoint.who) {
                    assert_eq!(answer.json()["details"]["permission"], key, "as {caller:?}: {answer:?}");
                }
            }
        };
        scene.app.database.unchanged_by(&endpoint.name(), refusals).await;
    }
}

/// The control for the test above: the same calls succeed, so it was the caller that was refused.
#[tokio::test]
async fn every_endpoint_admits_all_others() {
    let scene = Scene::set().await;
    for endpoint in endpoints::all() {
        assert_eq!(refusal(&endpoint, OWNER), None, "nobody may call {}", endpoint.name());
        for caller in scene.callers().filter(|caller| refusal(&endpoint, *caller).is_none()) {
            let answer = scene.call(caller, &endpoint).send().await;
            assert_eq!(answer.status, endpoint.success, "as {caller:?}: {answer:?}");
            if endpoint.effect != Effect::Reads {
                scene.app.database.restore().await;
            }
        }
    }
}

#[tokio::test]
async fn every_write_leaves_its_audit_entry_and_no_read_changes_anything() {
    let scene = Scene::set().await;
    let database = &scene.app.database;
    for endpoint in endpoints::all() {
        let before = database.contents().await;
        scene.call(OWNER, &endpoint).expect(endpoint.success).await;
        let changed = database.contents().await != before;
        let logged = database.run("SELECT action FROM events WHERE hmac NOT IN (SELECT hmac FROM saved_events)").await;

        let expected = if let Effect::Logs(action) = endpoint.effect { vec![action] } else { vec![] };
        assert_eq!(logged, expected, "{}", endpoint.name());
        assert_eq!(changed, endpoint.effect != Effect::Reads, "whether {} writes", endpoint.name());
        database.restore().await;
    }
}

#[tokio::test]
async fn no_endpoint_reaches_what_belongs_to_another_workspace_or_account() {
    let scene = Scene::set().await;
    for endpoint in endpoints::all() {
        for (placeholder, foreign) in scene.foreign.iter().filter(|(placeholder, _)| endpoint.mentions(placeholder)) {
            let hidden = scene.call(OWNER, &endpoint.replacing(placeholder, foreign));
            let absent = scene.call(OWNER, &endpoint.replacing(placeholder, "absent"));
            assert_eq!(hidden.expect_error(404, "not_found").await, absent.expect(404).await);
        }
    }
}

#[tokio::test]
async fn no_endpoint_takes_a_post_from_another_site() {
    let scene = Scene::set().await;
    for endpoint in endpoints::all().iter().filter(|endpoint| endpoint.method != "GET") {
        let request = scene.call_with(OWNER, endpoint, |owner| owner.with_header("origin", "http://other.example.com"));
        request.expect_error(403, "cross_origin").await;
    }
}

#[tokio::test]
async fn the_grid_of_roles_against_permissions_is_as_reviewed() {
    let scene = Scene::set().await;
    let catalogue = scene.owner.get("permissions").expect(200).await;
    let keys: Vec<_> = column(&catalogue, "key").into_iter().map(text).collect();
    let mut lines: Vec<_> = ["permission"].iter().chain(&keys).map(|key| format!("{key:<20}")).collect();
    for role in ROLES {
        let holders = scene.owner.read(&format!("members?role={}&status=active", role.key())).await;
        let access = scene.owner.read(&format!("members/{}/access", text(&holders["items"][0]["id"]))).await;
        lines[0] += &format!("{:<8}", role.key());
        for (line, key) in lines[1..].iter_mut().zip(&keys) {
            let answer = access["permissions"].as_array().unwrap().iter().find(|answer| answer["key"] == *key).unwrap();
            *line += &format!("{:<8}", if answer["allowed"] == true { "x" } else { "." });
        }
    }
    insta::assert_snapshot!("roles", lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n"));
}
