//! `muster mcp`.

use std::process::Stdio;

use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::time::timeout;

use super::host::line_with;
use super::station::Station;
use crate::support::PATIENCE;

#[tokio::test]
async fn the_relay_offers_the_servers_tools_passes_on_refusals_and_ends_with_its_input() {
    let station = Station::for_a("agent").await;
    let mut relay = station.muster("mcp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) = (relay.stdin.take().unwrap(), BufReader::new(relay.stdout.take().unwrap()).lines());
    let mut id = 0;
    let mut ask = async |method: &str, params: Value| {
        id += 1;
        let request = json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params });
        input.write_all(format!("{request}\n").as_bytes()).await.unwrap();
        // Any line will do, since nothing but answers may be printed.
        serde_json::from_str::<Value>(&line_with(&mut output, "").await).unwrap()["result"].take()
    };

    let host = json!({ "name": "a-host", "version": "1" });
    let greeting =
        ask("initialize", json!({ "protocolVersion": "2025-06-18", "capabilities": {}, "clientInfo": host })).await;
    assert_eq!(greeting["serverInfo"]["name"], "muster");
    assert_eq!(ask("tools/list", json!({})).await["tools"], json!(station.agent.tools().await));
    assert_eq!(ask("tools/call", json!({ "name": "me_get" })).await["structuredContent"]["id"], station.agent.id);

    let refused = ask("tools/call", json!({ "name": "projects_create", "arguments": { "name": "Mine" } })).await;
    assert_eq!(
        json!([refused["isError"], refused["structuredContent"]["details"]["permission"]]),
        json!([true, "project:create"])
    );
    station.bo.revoke_token(&station.agent).expect(204).await;
    let revoked = ask("tools/call", json!({ "name": "me_get" })).await;
    assert_eq!(json!([revoked["isError"], revoked["structuredContent"]["error"]]), json!([true, "unauthenticated"]));

    drop(input);
    assert!(timeout(PATIENCE, relay.wait()).await.unwrap().unwrap().success());
}
