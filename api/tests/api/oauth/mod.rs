//! OAuth for MCP. The consent page itself is tested in `server/tests`, and with the official SDK in `end2end`.

mod clients;
mod consent;
mod lost_access;
mod tokens;

use serde_json::{Value, json};

use crate::support::{OauthHost, Request, TestApp, text};

/// Expects this error in OAuth's shape, and that nothing changed.
async fn expect_refusal(request: Request, error: &str) {
    let answer = request.send_in_vain().await;
    assert_eq!(answer.outcome(), format!("400 {error}"), "{answer:?}");
    assert!(!text(&answer.json()["error_description"]).is_empty());
}

async fn assistant_behind(app: &TestApp, tokens: &Value) -> Value {
    app.with_access(tokens).tool("me_get", json!({})).expect(200).await
}

async fn expect_ended(host: &OauthHost, tokens: &Value) {
    host.anyone.app.with_access(tokens).tool("me_get", json!({})).expect_error(401, "unauthenticated").await;
    expect_refusal(host.refresh(tokens, &[]), "invalid_grant").await;
}

fn profile_of(assistant: &Value) -> String {
    format!("workspaces/acme/agents/{}", text(&assistant["id"]))
}
