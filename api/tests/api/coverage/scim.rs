//! SCIM's routes, which take only its token, and that token at every other endpoint.

use serde_json::{Value, json};

use super::callers::OWNER;
use super::endpoint::Endpoint;
use super::endpoints;
use super::scene::Scene;
use crate::support::{Directory, scim_path, text};

/// Each route with a body that succeeds, its status, and what it logs.
#[rustfmt::skip]
fn table(user: &Value, group: &Value) -> Vec<(&'static str, String, Value, u16, &'static [&'static str])> {
    let (user, group, name) = (scim_path(user), scim_path(group), json!({ "displayName": "New" }));
    let patch = json!({ "Operations": [{ "op": "replace", "value": name }] });
    let reads = ["", "Users", &user, "Groups", &group, "ServiceProviderConfig", "Schemas", "ResourceTypes", "ResourceTypes/User"];
    let mut rows: Vec<(_, _, _, _, &'static [&'static str])> = vec![
        ("POST", "Users".to_owned(), json!({ "userName": "new@example.com" }), 201, &["scim.user_added", "membership.invited"]),
        ("PUT", user.clone(), json!({ "userName": "colleague@example.com", "active": false }), 200, &["scim.user_updated", "membership.suspended"]),
        ("PATCH", user.clone(), patch.clone(), 200, &["scim.user_updated"]),
        ("DELETE", user.clone(), Value::Null, 204, &["membership.removed"]),
        ("POST", "Groups".to_owned(), json!({ "displayName": "Fresh" }), 201, &["team.created"]),
        ("PUT", group.clone(), json!({ "displayName": "Newer" }), 200, &["team.updated"]),
        ("PATCH", group.clone(), patch, 200, &["team.updated"]),
        ("DELETE", group.clone(), Value::Null, 204, &["team.deleted"]),
    ];
    // Before the rows that delete what they read.
    for path in reads {
        rows.insert(0, ("GET", path.to_owned(), Value::Null, 200, &[]));
    }
    for path in [".search", "Users/.search", "Groups/.search"] {
        rows.push(("POST", path.to_owned(), json!({}), 200, &[]));
    }
    rows
}

#[tokio::test]
async fn each_route_of_scim_takes_only_its_workspaces_token_and_logs_as_that() {
    let scene = Scene::set().await;
    let database = &scene.app.database;
    let (scim, foreign) = (scene.owner.directory("member").await, scene.app.found("Far", "Flo").await);
    let foreign = foreign.directory("member").await;
    foreign.fetch("Users").expect(200).await;
    let (user, group) = (scim.user("Colleague").await, scim.group("Synced", &[]).await);
    let newest = "SELECT CAST(MAX(seq) AS TEXT) FROM events WHERE workspace_id = (SELECT id FROM workspaces WHERE slug = 'acme')";
    for (method, path, body, status, actions) in table(&user, &group) {
        let refusals = async {
            for caller in scene.callers() {
                let other = Directory { client: scene.client(caller).clone(), ..scim.clone() };
                let answer = other.send(method, &path, body.clone()).send().await.expect(401);
                assert_eq!(
                    (answer.header("www-authenticate"), &answer.json()["status"]),
                    (Some("Bearer"), &json!("401"))
                );
            }
            if [&user, &group].iter().any(|resource| path.contains(text(&resource["id"]))) {
                foreign.send(method, &path, body.clone()).expect(404).await;
            }
        };
        database.unchanged_by(&path, refusals).await;

        let before = database.run(newest).await.remove(0);
        let request = scim.send(method, &path, body);
        let answer = if actions.is_empty() { request.send_in_vain().await } else { request.send().await };
        answer.expect(status);
        let logged =
            format!("SELECT action FROM events WHERE token_id = '{}' AND seq > {before} ORDER BY seq", scim.token_id);
        assert_eq!(database.run(&logged).await, actions, "{method} {path}");
    }
}

#[tokio::test]
async fn a_scim_token_is_nobody_at_any_other_endpoint() {
    let scene = Scene::set().await;
    let bearer = format!("Bearer {}", scene.owner.directory("admin").await.token);
    // The owner's cookie comes along, and must not stand in for the token.
    let call = |row: &Endpoint| scene.call_with(OWNER, row, |client| client.with_header("authorization", &bearer));
    scene.expect_errors(endpoints::all().iter().map(call), 401, "unauthenticated").await;
    let client = scene.owner.with_header("authorization", &bearer);
    let others = ["/auth/oidc/start", "/.well-known/oauth-authorization-server", "/api/v1/openapi.json"];
    scene.expect_errors(others.map(|path| client.get(path)), 401, "unauthenticated").await;
    assert_eq!(client.try_listen("workspaces/acme/live").await.err(), Some(401));
}
