//! Revisions of the protocol, and who is let in to speak it.

use muster_model::limits::REQUEST_BODY_BYTES;
use muster_model::time::HOUR;
use serde_json::{Value, json};

use crate::support::{Client, Request, TestApp, text};

fn initialize(client: &Client, revision: &str) -> Request {
    let host = json!({ "name": "a-host", "version": "1" });
    client.rpc("initialize", json!({ "protocolVersion": revision, "capabilities": {}, "clientInfo": host }))
}

fn create_a_task(client: &Client) -> Request {
    client.tool("tasks_create", json!({ "project": "site", "title": "Paint" }))
}

/// Calls a method in MCP's revision 2026-07-28, which has no handshake: each request carries that information.
async fn in_2026(client: &Client, method: &str, mut params: Value) -> Value {
    let mut client = client.with_header("mcp-protocol-version", "2026-07-28").with_header("mcp-method", method);
    if let Some(name) = params["name"].as_str() {
        client = client.with_header("mcp-name", name);
    }
    params["_meta"] = json!({
        "io.modelcontextprotocol/protocolVersion": "2026-07-28",
        "io.modelcontextprotocol/clientInfo": { "name": "a-host", "version": "1" },
        "io.modelcontextprotocol/clientCapabilities": {},
    });
    client.rpc(method, params).expect(200).await["result"].take()
}

#[tokio::test]
async fn each_revision_with_a_handshake_is_spoken_and_starts_no_session() {
    let (_, ada) = TestApp::acme().await;
    let agent = ada.sponsor("agent").await;
    for revision in ["2024-11-05", "2025-03-26", "2025-06-18", "2025-11-25"] {
        let answer = initialize(&agent, revision).send().await.expect(200);
        let result = &answer.json()["result"];
        assert_eq!(json!([result["protocolVersion"], result["serverInfo"]["name"]]), json!([revision, "muster"]));
        assert!(text(&result["instructions"]).contains("me_get"));
        assert_eq!(answer.header("mcp-session-id"), None);
        let speaker = agent.with_header("mcp-protocol-version", revision);
        assert_eq!(speaker.tool("me_get", json!({})).expect(200).await["id"], agent.id);
    }
}

#[tokio::test]
async fn the_revision_of_july_2026_is_spoken_and_its_list_of_tools_may_not_be_cached() {
    let (_, ada) = TestApp::acme().await;
    let agent = ada.sponsor("agent").await;
    let discovered = in_2026(&agent, "server/discover", json!({})).await;
    assert!(discovered["supportedVersions"].as_array().unwrap().contains(&json!("2026-07-28")), "{discovered}");

    let listed = in_2026(&agent, "tools/list", json!({})).await;
    assert_eq!(
        json!([listed["ttlMs"], listed["cacheScope"], listed["tools"]]),
        json!([0, "private", agent.tools().await])
    );
    let called = in_2026(&agent, "tools/call", json!({ "name": "me_get" })).await;
    assert_eq!(json!([called["resultType"], called["structuredContent"]["id"]]), json!(["complete", agent.id]));
}

#[tokio::test]
async fn a_call_works_with_no_handshake_on_a_server_that_never_saw_the_agent() {
    let (app, ada) = TestApp::acme_with_site().await;
    let agent = ada.sponsor("inherit").await;
    let task = create_a_task(&agent.on_server(&app.another_server().await)).expect(200).await;
    assert_eq!(ada.reload(&task).await["title"], "Paint");
}

#[tokio::test]
async fn without_a_good_token_every_method_is_refused_with_http_401() {
    let (app, ada) = TestApp::acme_with_site().await;
    let revoked = ada.sponsor("inherit").await;
    let expired = revoked.with_token_from(ada.mint(&revoked, json!({ "expires_at": app.clock.now() + HOUR }))).await;
    ada.revoke_token(&revoked).expect(204).await;
    app.clock.advance(HOUR);

    let strangers: [&Client; 5] = [&app.anonymous(), &app.bearer("mst_forged"), &revoked, &expired, &ada];
    for client in strangers {
        let call = client.rpc("tools/call", json!({ "name": "me_get" }));
        for request in [initialize(client, "2025-11-25"), client.rpc("tools/list", json!({})), call, client.get("/mcp")]
        {
            request.expect_error(401, "unauthenticated").await;
        }
    }
}

#[tokio::test]
async fn a_foreign_origin_is_refused_even_with_a_good_token_and_any_host_is_taken() {
    let (_, ada) = TestApp::acme_with_site().await;
    let agent = ada.sponsor("inherit").await;
    let rebound = agent.with_header("host", "other.example.com");
    for client in [
        agent.with_header("origin", "http://other.example.com"),
        agent.with_header("origin", "http://muster.example.com:8080"),
        agent.with_header("origin", "null"),
        rebound.with_header("origin", "http://other.example.com"),
    ] {
        create_a_task(&client).send_in_vain().await.expect(403);
    }
    for (header, own) in
        [("origin", "http://muster.example.com"), ("host", "localhost:3000"), ("host", "muster.lan.example.com")]
    {
        create_a_task(&agent.with_header(header, own)).expect(200).await;
    }
}

#[tokio::test]
async fn a_message_that_is_broken_or_too_large_is_refused() {
    let (_, ada) = TestApp::acme_with_site().await;
    let agent = ada.sponsor("inherit").await;
    for body in ["{", "null", "[]"] {
        let answer = create_a_task(&agent).body("application/json", body).send_in_vain().await;
        assert!((400..500).contains(&answer.status), "{answer:?}");
    }
    create_a_task(&agent).body("application/json", vec![b' '; REQUEST_BODY_BYTES + 1]).send_in_vain().await.expect(413);
}
