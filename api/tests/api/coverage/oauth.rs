//! OAuth's routes, which lie outside the API, and its access token at every endpoint.

use std::collections::BTreeSet;

use super::callers::{Caller, OWNER};
use super::endpoint::Endpoint;
use super::endpoints;
use super::project::Visibility;
use super::rules::refusal;
use super::scene::Scene;
use super::tokens::Token;
use crate::support::{everything_in, text};

const ASSISTANT: Caller = Caller::Bearer(Token::Assistant);

/// Each route, with what it answers to a request that holds nothing of its own.
const ROUTES: [(&str, &str, &str); 7] = [
    ("GET", "/.well-known/oauth-protected-resource", "200"),
    ("GET", "/.well-known/oauth-protected-resource/mcp", "200"),
    ("GET", "/.well-known/oauth-authorization-server", "200"),
    ("GET", "/.well-known/oauth-authorization-server/mcp", "200"),
    ("POST", "/oauth/register", "400 invalid_client_metadata"),
    ("POST", "/oauth/token", "400 invalid_grant"),
    ("POST", "/oauth/revoke", "200"),
];

#[tokio::test]
async fn no_credential_counts_at_the_routes_of_oauth_so_they_answer_every_site() {
    let served: BTreeSet<_> = muster_api::oauth::paths().collect();
    assert_eq!(served, BTreeSet::from(ROUTES.map(|(_, path, _)| path)));
    let scene = Scene::set().await;
    let calls = async {
        for (method, path, outcome) in ROUTES {
            for caller in scene.callers() {
                let foreign = scene.client(caller).with_header("sec-fetch-site", "cross-site");
                let form = "grant_type=refresh_token&refresh_token=x&token=x";
                let answer = foreign.request(method, path).body("application/x-www-form-urlencoded", form).send().await;
                assert_eq!(answer.outcome(), outcome, "{path} as {caller:?}");
                assert_eq!((answer.header("access-control-allow-origin"), answer.cookie()), (Some("*"), None));
            }
        }
    };
    scene.app.database.unchanged_by("a call with only a credential", calls).await;
}

#[tokio::test]
async fn an_access_token_is_an_assistant_at_each_tool_and_nobody_at_any_route() {
    let scene = Scene::with(Visibility::Workspace).await;
    let connect = async || {
        let tokens = scene.app.oauth_host().await.connect(&scene.owner, everything_in("acme")).await;
        format!("Bearer {}", text(&tokens["access_token"]))
    };
    // What is the other assistant's own is not this one's.
    let is_shared = |row: &Endpoint| !["{own_task}", "{own_decision}"].iter().any(|name| row.mentions(name));
    for row in endpoints::tools().into_iter().filter(is_shared) {
        let bearer = connect().await;
        let answer =
            scene.call_with(ASSISTANT, &row, |client| client.with_header("authorization", &bearer)).send().await;
        answer.expect(refusal(&row, ASSISTANT, Visibility::Workspace).map_or(row.success, |(status, _)| status));
        scene.app.database.restore().await;
    }

    // The owner's cookie comes along, and must not stand in for the token.
    let bearer = connect().await;
    let call = |row: &Endpoint| scene.call_with(OWNER, row, |client| client.with_header("authorization", &bearer));
    scene.expect_errors(endpoints::routes().iter().map(call), 401, "unauthenticated").await;
}
