//! `muster mcp`.

use std::process::Stdio;

use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader, Lines};
use tokio::process::{Child, ChildStdin, ChildStdout};
use tokio::time::timeout;

use super::host::line_with;
use super::station::Station;
use crate::support::PATIENCE;

struct Relay {
    process: Child,
    input: ChildStdin,
    output: Lines<BufReader<ChildStdout>>,
}

impl Relay {
    async fn greeted(station: &Station) -> Self {
        let mut process = station.muster("mcp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("it runs");
        let output = BufReader::new(process.stdout.take().expect("its output")).lines();
        let mut relay = Self { input: process.stdin.take().expect("its input"), output, process };
        let host = json!({ "name": "a-host", "version": "1" });
        let greeting = json!({ "protocolVersion": "2025-06-18", "capabilities": {}, "clientInfo": host });
        let greeting = relay.ask("initialize", greeting).await;
        assert_eq!(greeting["serverInfo"]["name"], "muster");
        assert_eq!(greeting["capabilities"]["tools"]["listChanged"], true);
        relay
    }

    async fn ask(&mut self, method: &str, params: Value) -> Value {
        let request = json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params });
        self.answer_to(&request.to_string()).await["result"].take()
    }

    async fn answer_to(&mut self, line: &str) -> Value {
        self.input.write_all(format!("{line}\n").as_bytes()).await.expect("it reads");
        self.next_message().await
    }

    /// Any line will do, since nothing but messages may be printed.
    async fn next_message(&mut self) -> Value {
        serde_json::from_str(&line_with(&mut self.output, "").await).expect("JSON")
    }
}

#[tokio::test]
async fn the_relay_offers_the_servers_tools_passes_on_refusals_and_ends_with_its_input() {
    let station = Station::for_a("agent").await;
    let mut relay = Relay::greeted(&station).await;
    let mut ask = async |method: &str, params: Value| relay.ask(method, params).await;
    assert_eq!(ask("tools/list", json!({})).await["tools"], json!(station.agent.tools().await));
    assert_eq!(ask("tools/call", json!({ "name": "me_get" })).await["structuredContent"]["id"], station.agent.id);

    let refused = ask("tools/call", json!({ "name": "projects_create", "arguments": { "name": "Mine" } })).await;
    assert_eq!(
        json!([refused["isError"], refused["structuredContent"]["details"]["permission"]]),
        json!([true, "project:create"])
    );
    station.exhaust_a_rate_limit("site").await;
    let held_back = ask("tools/call", json!({ "name": "tasks_list", "arguments": { "project": "site" } })).await;
    assert!(held_back["structuredContent"]["details"]["retry_after"].is_number(), "{held_back}");
    station.bo.revoke_token(&station.agent).expect(204).await;
    let revoked = ask("tools/call", json!({ "name": "me_get" })).await;
    assert_eq!(json!([revoked["isError"], revoked["structuredContent"]["error"]]), json!([true, "unauthenticated"]));

    drop(relay.input);
    assert!(timeout(PATIENCE, relay.process.wait()).await.unwrap().unwrap().success());
}

#[tokio::test]
async fn a_malformed_call_is_answered_under_its_id_and_the_relay_goes_on() {
    let station = Station::for_a("agent").await;
    let mut relay = Relay::greeted(&station).await;
    for (line, id, code) in [
        (
            r#"{"jsonrpc":"2.0","id":2,"method":"tools/call","params":{"name":"me_get","arguments":[]}}"#,
            json!(2),
            -32602,
        ),
        (r#"{"jsonrpc":"2.0","id":"b","method":"tools/call","params":"me_get"}"#, json!("b"), -32602),
        (r#"{"id":4,"method":"tools/list"}"#, json!(4), -32600),
        (r#"{"jsonrpc":"2.0","id":5,"method":"tools/call","params":{"name":"\ud83d"}}"#, json!(5), -32700),
        ("{", json!(null), -32700),
    ] {
        let answer = relay.answer_to(line).await;
        assert_eq!(json!([answer["id"], answer["error"]["code"]]), json!([id, code]), "{line}");
    }
    assert_eq!(relay.ask("tools/call", json!({ "name": "me_get" })).await["structuredContent"]["id"], station.agent.id);
}

#[tokio::test]
async fn the_host_is_told_when_the_list_of_tools_changes() {
    let station = Station::for_a("agent").await;
    let mut relay = Relay::greeted(&station).await;
    let before = relay.ask("tools/list", json!({})).await;
    station.ada.grant(&station.agent, "editor").expect(200).await;
    assert_eq!(relay.next_message().await["method"], "notifications/tools/list_changed");
    assert_ne!(relay.ask("tools/list", json!({})).await, before);
}
