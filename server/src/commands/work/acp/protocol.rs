//! The parts of the agent's messages that the worker reads. Whatever else they hold is ignored.
//!
//! The `agent-client-protocol` crate has such types too, but it switches on serde_json's `preserve_order` for the whole
//! binary, which would reorder the keys in formats that are already released.

use serde::Deserialize;
use serde_json::Value;

pub(super) const VERSION: u64 = 1;
pub(super) const LOGIN_REQUIRED: i64 = -32000;
pub(super) const UNKNOWN_METHOD: i64 = -32601;
pub(super) const INVALID_PARAMETERS: i64 = -32602;

#[derive(Deserialize)]
pub(super) struct RpcError {
    pub code: i64,
    pub message: String,
    pub data: Option<Value>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Greeting {
    pub protocol_version: u64,
    #[serde(default)]
    agent_capabilities: Value,
}

impl Greeting {
    pub fn can_resume(&self) -> bool {
        self.agent_capabilities["sessionCapabilities"]["resume"].is_object()
    }

    pub fn can_load(&self) -> bool {
        self.agent_capabilities["loadSession"] == true
    }

    pub fn takes_mcp_over_http(&self) -> bool {
        self.agent_capabilities["mcpCapabilities"]["http"] == true
    }
}

/// The answer to `session/new`, `session/resume` or `session/load`. Only the first has an id.
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Opened {
    pub session_id: Option<String>,
    pub modes: Option<Modes>,
    pub config_options: Option<Vec<ConfigOption>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Modes {
    pub available_modes: Vec<Mode>,
}

#[derive(Deserialize)]
pub(super) struct Mode {
    pub id: String,
}

#[derive(Deserialize)]
pub(super) struct ConfigOption {
    pub id: String,
    pub category: Option<String>,
    #[serde(default)]
    pub options: Vec<Choice>,
}

/// A value, or a group of further choices.
#[derive(Deserialize)]
pub(super) struct Choice {
    pub value: Option<String>,
    #[serde(default)]
    pub options: Vec<Choice>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct TurnEnd {
    pub stop_reason: String,
    #[serde(default)]
    pub usage: Value,
}

#[derive(Deserialize)]
pub(super) struct Notice {
    pub update: Update,
}

#[derive(Deserialize)]
#[serde(tag = "sessionUpdate")]
pub(super) enum Update {
    #[serde(rename = "agent_message_chunk")]
    Message(Chunk),
    #[serde(rename = "agent_thought_chunk")]
    Thought(Chunk),
    #[serde(rename = "tool_call")]
    NewCall(CallChange),
    #[serde(rename = "tool_call_update")]
    Call(CallChange),
    #[serde(rename = "plan")]
    Plan { entries: Vec<PlanEntry> },
    #[serde(rename = "usage_update")]
    Usage { cost: Option<Cost> },
    #[serde(rename = "current_mode_update", rename_all = "camelCase")]
    Mode { current_mode_id: String },
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Chunk {
    pub content: Block,
    pub message_id: Option<String>,
}

#[derive(Deserialize)]
pub(super) struct Block {
    #[serde(rename = "type")]
    kind: String,
    text: Option<String>,
    uri: Option<String>,
}

impl Block {
    /// Steps hold text only, so a picture or a sound is just named.
    pub fn into_text(self) -> String {
        self.text.or(self.uri).unwrap_or_else(|| format!("[{}]", self.kind))
    }
}

#[derive(Deserialize)]
pub(super) struct PlanEntry {
    pub content: String,
    pub status: String,
}

/// Of the whole session so far.
#[derive(Deserialize)]
pub(super) struct Cost {
    pub amount: f64,
    pub currency: String,
}

/// A field that is left out keeps its value.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct CallChange {
    pub tool_call_id: String,
    pub title: Option<String>,
    pub name: Option<String>,
    pub kind: Option<String>,
    pub status: Option<String>,
    pub content: Option<Vec<CallContent>>,
    pub locations: Option<Vec<Location>>,
    pub raw_input: Option<Value>,
    pub raw_output: Option<Value>,
    #[serde(default, rename = "_meta")]
    pub meta: Value,
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(super) enum CallContent {
    Content {
        content: Block,
    },
    Diff(Edit),
    #[serde(other)]
    Other,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Edit {
    pub path: String,
    /// None for a new file.
    pub old_text: Option<String>,
    pub new_text: String,
}

#[derive(Deserialize)]
pub(super) struct Location {
    pub path: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct PermissionRequest {
    pub tool_call: CallChange,
    pub options: Vec<PermissionOption>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct PermissionOption {
    pub option_id: String,
    pub kind: String,
}
