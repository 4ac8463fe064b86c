//! Speaking MCP to `/mcp`.

use muster_model::{ErrorCode, Keyed};
use serde_json::{Value, json};

use super::{Answer, Client, Request, text};

impl Client {
    pub fn rpc(&self, method: &str, params: Value) -> Request {
        let mut client = self.with_header("accept", "application/json, text/event-stream");
        if !client.headers.contains_key("host") {
            client = client.with_header("host", "muster.example.com");
        }
        client.post("/mcp", json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }))
    }

    /// Calls a tool. The answer reads like one from REST: its body is the result, and a tool error has its code's
    /// status.
    pub fn tool(&self, name: &str, arguments: Value) -> Request {
        self.rpc("tools/call", json!({ "name": name, "arguments": arguments })).unwrapped_by(tool_result)
    }

    pub async fn tools(&self) -> Vec<Value> {
        let listing = self.rpc("tools/list", json!({})).expect(200).await;
        listing["result"]["tools"].as_array().expect("a list of tools").clone()
    }
}

fn tool_result(answer: Answer) -> Answer {
    if answer.status == 429 {
        let refusal = answer.json();
        assert_eq!(json!([refusal["jsonrpc"], refusal["id"]]), json!(["2.0", 1]), "{answer:?}");
        return Answer { body: refusal["error"]["data"].to_string(), ..answer };
    }
    if answer.status != 200 {
        return answer;
    }
    let result = &answer.json()["result"];
    let content = &result["structuredContent"];
    assert!(content.is_object(), "{answer:?}");
    // Many hosts show a model only the text.
    let in_text: Value = serde_json::from_str(text(&result["content"][0]["text"])).expect("JSON");
    assert_eq!(&in_text, content);
    let status = match result["isError"] == true {
        true => ErrorCode::from_key(text(&content["error"])).expect("an error's code").status(),
        false => 200,
    };
    Answer { status, body: content.to_string(), ..answer }
}
