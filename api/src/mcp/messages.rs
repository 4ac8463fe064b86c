//! JSON-RPC errors that Muster writes itself.

use muster_model::Error;
use rmcp::ErrorData;
use rmcp::model::{CallToolRequestParams, ClientJsonRpcMessage, ErrorCode};
use serde::Deserialize;
use serde_json::{Value, json};

/// Reads the id even of a message whose other parts cannot be read.
#[derive(Deserialize)]
struct Envelope {
    id: Value,
}

/// The answer to something that is no message of MCP, or to a call whose parameters have the wrong shape.
pub fn refusal_if_malformed(text: &[u8]) -> Option<Value> {
    let message: Value = match serde_json::from_slice(text) {
        Ok(message) => message,
        Err(error) => {
            let id = serde_json::from_slice::<Envelope>(text).map(|envelope| envelope.id).unwrap_or_default();
            return Some(refusal(&id, ErrorData::parse_error(format!("This is not JSON: {error}."), None)));
        }
    };
    // A notification or a response gets no answer, even if it is malformed.
    if message.get("result").or(message.get("error")).is_some()
        || (message["method"].is_string() && message["id"].is_null())
    {
        return None;
    }
    let error = match CallToolRequestParams::deserialize(&message["params"]) {
        Err(error) if message["method"] == "tools/call" => {
            ErrorData::invalid_params(format!("A call takes a name, and its arguments as an object: {error}."), None)
        }
        _ if matches!(ClientJsonRpcMessage::deserialize(&message), Ok(ClientJsonRpcMessage::Request(_))) => {
            return None;
        }
        _ => ErrorData::invalid_request("Send one JSON-RPC 2.0 request, whose params are an object.", None),
    };
    Some(refusal(&message["id"], error))
}

pub(super) fn refusal(id: &Value, error: ErrorData) -> Value {
    json!({ "jsonrpc": "2.0", "id": id, "error": error })
}

/// JSON-RPC has no code for the API's errors, so the HTTP status serves as one.
pub(super) fn refusal_by_the_api(id: &Value, error: &Error) -> Value {
    refusal(id, ErrorData::new(ErrorCode(error.code.status().into()), error.message.clone(), Some(json!(error))))
}
