use muster_model::activity::Activity;
use muster_model::agents::{Agent, AgentChange, NewAgent, NewProjectAgent, NewToken, Rotation, Token, TokenChange};
use muster_model::members::Member;
use muster_model::oauth::McpConnection;
use muster_model::roles::SystemRole;
use muster_model::workspaces::AgentCreationQuery;
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Agents")
        .get("/workspaces/{ws}/agents", list, "List agents")
        .post("/workspaces/{ws}/agents", create_worker, "Create an agent, by default a worker, with its first token")
        .get("/workspaces/{ws}/bots", list, "List agents, under their other name")
        .post(
            "/workspaces/{ws}/bots",
            create_assistant,
            "Create an agent, by default an assistant, with its first token",
        )
        .get("/workspaces/{ws}/agents/{member}", read, "Read an agent")
        .patch("/workspaces/{ws}/agents/{member}", update, "Change an agent's name, texts, deputies or what it takes")
        .get("/workspaces/{ws}/agents/{member}/events", activity, "List an agent's latest actions and refusals")
        .get("/workspaces/{ws}/agents/{member}/tokens", tokens, "List an agent's working tokens")
        .post("/workspaces/{ws}/agents/{member}/tokens", mint, "Mint a token, as its sponsor")
        .patch(
            "/workspaces/{ws}/agents/{member}/tokens/{token_id}",
            shorten,
            "Give a token an expiry, or an earlier one",
        )
        .delete("/workspaces/{ws}/agents/{member}/tokens/{token_id}", revoke, "Revoke a token")
        .post("/workspaces/{ws}/agents/{member}/tokens/{token_id}/rotate", rotate, "Replace a token, with an overlap")
        .get("/workspaces/{ws}/agents/{member}/connections", connections, "List the MCP clients connected by OAuth")
        .delete("/workspaces/{ws}/agents/{member}/connections/{connection}", disconnect, "End a connection")
        .get("/workspaces/{ws}/disallowed-agents", disallowed, "List the agents that `agent_creation` would not allow")
        .get("/projects/{project}/agents", list_bound, "List the agents that are bound to a project")
        .post("/projects/{project}/agents", create_bound, "Create an agent that sees one project only")
        .delete("/projects/{project}/agents/{member}", remove_bound, "Remove an agent that is bound to the project")
}

async fn list(call: Call, Path(ws): Path<String>, Query(paging): Query<Paging>) -> Reply<Page<Agent>> {
    call.muster.agents(&call.caller, &ws, &paging).await.into()
}

async fn create_worker(call: Call, Path(ws): Path<String>, Body(agent): Body<NewAgent>) -> Created<Agent> {
    call.muster.create_agent(&call.caller, &ws, agent, SystemRole::Agent).await.into()
}

async fn create_assistant(call: Call, Path(ws): Path<String>, Body(agent): Body<NewAgent>) -> Created<Agent> {
    call.muster.create_agent(&call.caller, &ws, agent, SystemRole::Inherit).await.into()
}

async fn read(call: Call, Path((ws, member)): Path<(String, String)>) -> Reply<Agent> {
    call.muster.agent(&call.caller, &ws, &member).await.into()
}

async fn update(
    call: Call,
    Path((ws, member)): Path<(String, String)>,
    Body(change): Body<AgentChange>,
) -> Reply<Agent> {
    call.muster.update_agent(&call.caller, &ws, &member, change).await.into()
}

async fn activity(call: Call, Path((ws, member)): Path<(String, String)>) -> Reply<Page<Activity>> {
    call.muster.agent_activity(&call.caller, &ws, &member).await.into()
}

async fn tokens(call: Call, Path((ws, member)): Path<(String, String)>) -> Reply<Page<Token>> {
    call.muster.tokens(&call.caller, &ws, &member).await.into()
}

async fn mint(call: Call, Path((ws, member)): Path<(String, String)>, Body(token): Body<NewToken>) -> Created<Token> {
    call.muster.mint_token(&call.caller, &ws, &member, token).await.into()
}

async fn shorten(
    call: Call,
    Path((ws, member, token)): Path<(String, String, String)>,
    Body(change): Body<TokenChange>,
) -> Reply<Token> {
    call.muster.shorten_token(&call.caller, &ws, &member, &token, change).await.into()
}

async fn revoke(call: Call, Path((ws, member, token)): Path<(String, String, String)>) -> Deleted {
    call.muster.revoke_token(&call.caller, &ws, &member, &token).await.into()
}

async fn rotate(
    call: Call,
    Path((ws, member, token)): Path<(String, String, String)>,
    Body(rotation): Body<Rotation>,
) -> Created<Token> {
    call.muster.rotate_token(&call.caller, &ws, &member, &token, rotation).await.into()
}

async fn connections(call: Call, Path((ws, member)): Path<(String, String)>) -> Reply<Page<McpConnection>> {
    call.muster.mcp_connections(&call.caller, &ws, &member).await.into()
}

async fn disconnect(call: Call, Path((ws, member, connection)): Path<(String, String, String)>) -> Deleted {
    call.muster.end_mcp_connection(&call.caller, &ws, &member, &connection).await.into()
}

async fn disallowed(
    call: Call,
    Path(ws): Path<String>,
    Query(asked): Query<AgentCreationQuery>,
    Query(paging): Query<Paging>,
) -> Reply<Page<Member>> {
    call.muster.disallowed_agents(&call.caller, &ws, &asked, &paging).await.into()
}

async fn list_bound(call: Call, Path(project): Path<String>, Query(paging): Query<Paging>) -> Reply<Page<Agent>> {
    call.muster.project_agents(&call.caller, &project, &paging).await.into()
}

async fn create_bound(call: Call, Path(project): Path<String>, Body(agent): Body<NewProjectAgent>) -> Created<Agent> {
    call.muster.create_project_agent(&call.caller, &project, agent).await.into()
}

async fn remove_bound(call: Call, Path((project, member)): Path<(String, String)>) -> Deleted {
    call.muster.remove_project_agent(&call.caller, &project, &member).await.into()
}
