use aide::axum::routing::{delete, get, post};
use muster_model::activity::Activity;
use muster_model::agents::{Agent, AgentChange, NewAgent, NewProjectAgent, NewToken, Rotation, Token};
use muster_model::roles::SystemRole;
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::new()
        .api_route("/workspaces/{ws}/agents", get(list).post(create_worker))
        .api_route("/workspaces/{ws}/bots", get(list).post(create_assistant))
        .api_route("/workspaces/{ws}/agents/{member}", get(read).patch(update))
        .api_route("/workspaces/{ws}/agents/{member}/events", get(activity))
        .api_route("/workspaces/{ws}/agents/{member}/tokens", get(tokens).post(mint))
        .api_route("/workspaces/{ws}/agents/{member}/tokens/{token_id}", delete(revoke))
        .api_route("/workspaces/{ws}/agents/{member}/tokens/{token_id}/rotate", post(rotate))
        .api_route("/projects/{project}/agents", get(list_bound).post(create_bound))
        .api_route("/projects/{project}/agents/{member}", delete(remove_bound))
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

async fn list_bound(call: Call, Path(project): Path<String>, Query(paging): Query<Paging>) -> Reply<Page<Agent>> {
    call.muster.project_agents(&call.caller, &project, &paging).await.into()
}

async fn create_bound(call: Call, Path(project): Path<String>, Body(agent): Body<NewProjectAgent>) -> Created<Agent> {
    call.muster.create_project_agent(&call.caller, &project, agent).await.into()
}

async fn remove_bound(call: Call, Path((project, member)): Path<(String, String)>) -> Deleted {
    call.muster.remove_project_agent(&call.caller, &project, &member).await.into()
}
