//! Opening the agent's session: the one that it had for this task if that can be done, or else a new one.

use serde_json::{Value, json};

use super::super::attempt::Attempt;
use super::agent::Agent;
use super::failure::Failure;
use super::memory::{Memory, SavedSession};
use super::protocol::{Greeting, Opened, VERSION};

/// What the agent knows Muster's MCP server as.
pub(super) const MCP_SERVER: &str = "muster";

/// Claude Code reports no cost until its model has answered, and a smaller cap can be gone before that.
const LEAST_CAP_MICROS: i64 = 10_000;

pub(super) struct Session {
    pub id: String,
    pub offers: Opened,
    /// How an earlier run left it, if it was resumed.
    pub earlier: Option<SavedSession>,
}

pub(super) fn cap_of(attempt: &Attempt<'_>) -> Option<i64> {
    attempt.allowance_micros.map(|micros| micros.max(LEAST_CAP_MICROS))
}

pub(super) async fn open(
    attempt: &Attempt<'_>,
    agent: &mut Agent<'_>,
    memory: &mut Memory,
) -> Result<Session, Failure> {
    let greeting = greet(agent).await?;
    let mut place = json!({ "cwd": attempt.folder.to_string_lossy(), "mcpServers": [mcp_server(attempt, &greeting)] });
    if let Some(micros) = cap_of(attempt) {
        // The protocol has no cap. This is Claude Code's own, and other agents ignore what they do not know in `_meta`.
        place["_meta"] = json!({ "claudeCode": { "options": { "maxBudgetUsd": micros as f64 / 1e6 } } });
    }
    if let Some(earlier) = memory.session() {
        match resume(agent, &greeting, &earlier.id, &place).await {
            Ok(Some(offers)) => {
                agent.transcript.note("The agent goes on in its earlier session.");
                agent.transcript.session_cost = Some(earlier.cost_micros);
                return Ok(Session { id: earlier.id.clone(), offers, earlier: Some(earlier) });
            }
            Ok(None) => agent.transcript.note("The agent cannot resume its earlier session, so it starts a new one."),
            Err(failure) => {
                // Or a session that crashes the agent would fail every retry.
                if !failure.needs_login() {
                    memory.forget();
                }
                return Err(failure);
            }
        }
    }
    let mut offers: Opened = agent.request("session/new", place).await?;
    let id = offers.session_id.take().ok_or_else(|| Failure::odd_answer("session/new", "missing field `sessionId`"))?;
    memory.save_new(&id, attempt.folder);
    Ok(Session { id, offers, earlier: None })
}

/// The worker offers neither files nor terminals, so the agent uses its own.
async fn greet(agent: &mut Agent<'_>) -> Result<Greeting, Failure> {
    let client = json!({ "name": "muster", "title": "Muster", "version": env!("CARGO_PKG_VERSION") });
    let params = json!({ "protocolVersion": VERSION, "clientCapabilities": {}, "clientInfo": client });
    let greeting: Greeting = agent.request("initialize", params).await?;
    if greeting.protocol_version != VERSION {
        return Err(Failure::OtherVersion(greeting.protocol_version));
    }
    Ok(greeting)
}

async fn resume(
    agent: &mut Agent<'_>,
    greeting: &Greeting,
    id: &str,
    place: &Value,
) -> Result<Option<Opened>, Failure> {
    let mut params = place.clone();
    params["sessionId"] = json!(id);
    let ways = [greeting.can_resume().then_some("session/resume"), greeting.can_load().then_some("session/load")];
    for method in ways.into_iter().flatten() {
        match agent.request::<Option<Opened>>(method, params.clone()).await {
            Ok(offers) => return Ok(Some(offers.unwrap_or_default())),
            Err(failure @ Failure::Refused { .. }) if !failure.needs_login() => {}
            Err(failure) => return Err(failure),
        }
    }
    Ok(None)
}

fn mcp_server(attempt: &Attempt<'_>, greeting: &Greeting) -> Value {
    let (origin, token) = (attempt.settings.remote.url.origin().ascii_serialization(), attempt.token.expose());
    if greeting.takes_mcp_over_http() {
        let headers = json!([{ "name": "Authorization", "value": format!("Bearer {token}") }]);
        return json!({ "type": "http", "name": MCP_SERVER, "url": format!("{origin}/mcp"), "headers": headers });
    }
    // The worker's own file may have been replaced by an upgrade since it started.
    let program = std::env::current_exe().ok().filter(|path| path.exists()).unwrap_or_else(|| "muster".into());
    let variables = json!([{ "name": "MUSTER_URL", "value": origin }, { "name": "MUSTER_TOKEN", "value": token }]);
    json!({ "name": MCP_SERVER, "command": program.to_string_lossy(), "args": ["mcp"], "env": variables })
}
