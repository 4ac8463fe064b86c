use muster_model::Page;
use muster_model::scim::{NewScimToken, ScimTeam, ScimToken};

use super::Routes;
use super::extract::{Body, Call, Path};
use super::reply::{Created, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("SCIM")
        .get("/workspaces/{ws}/scim-tokens", tokens, "List the tokens for /scim/v2, newest first")
        .post("/workspaces/{ws}/scim-tokens", make, "Make a token for /scim/v2. It is shown only once")
        .delete("/workspaces/{ws}/scim-tokens/{scim_token}", revoke, "Revoke a SCIM token")
        .get("/workspaces/{ws}/scim-teams", teams, "List the teams that SCIM may change, by name")
        .put("/workspaces/{ws}/scim-teams/{team}", link, "Let SCIM see and change a team, as a Group")
        .delete("/workspaces/{ws}/scim-teams/{team}", unlink, "Take a team away from SCIM. Its members stay")
}

async fn tokens(call: Call, Path(ws): Path<String>) -> Reply<Page<ScimToken>> {
    call.muster.scim_tokens(&call.caller, &ws).await.into()
}

async fn make(call: Call, Path(ws): Path<String>, Body(input): Body<NewScimToken>) -> Created<ScimToken> {
    call.muster.make_scim_token(&call.caller, &ws, input).await.into()
}

async fn revoke(call: Call, Path((ws, token)): Path<(String, String)>) -> Deleted {
    call.muster.revoke_scim_token(&call.caller, &ws, &token).await.into()
}

async fn teams(call: Call, Path(ws): Path<String>) -> Reply<Page<ScimTeam>> {
    call.muster.scim_teams(&call.caller, &ws).await.into()
}

async fn link(call: Call, Path((ws, team)): Path<(String, String)>) -> Reply<ScimTeam> {
    call.muster.link_scim_team(&call.caller, &ws, &team, true).await.into()
}

async fn unlink(call: Call, Path((ws, team)): Path<(String, String)>) -> Deleted {
    call.muster.link_scim_team(&call.caller, &ws, &team, false).await.map(drop).into()
}
