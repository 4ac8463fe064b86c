use muster_model::teams::{Team, TeamInput, TeamPlace, TeamRole};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Ending, Path, Query};
use super::reply::{Created, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Teams")
        .get("/workspaces/{ws}/teams", list, "List teams, by name")
        .post("/workspaces/{ws}/teams", create, "Create a team")
        .get("/workspaces/{ws}/teams/{team}", read, "Read a team. The member list's `team` filter gives its members")
        .patch("/workspaces/{ws}/teams/{team}", update, "Change a team's name or lead")
        .delete("/workspaces/{ws}/teams/{team}", delete, "Delete a team, and the access that it gave")
        .put(
            "/workspaces/{ws}/teams/{team}/members/{member}",
            add,
            "Put a member on a team, or change when their place ends",
        )
        .delete("/workspaces/{ws}/teams/{team}/members/{member}", remove, "Take a member off a team")
        .get("/projects/{project}/teams", in_project, "List the teams that hold a role in a project")
}

async fn list(call: Call, Path(ws): Path<String>, Query(paging): Query<Paging>) -> Reply<Page<Team>> {
    call.muster.teams(&call.caller, &ws, None, &paging).await.into()
}

async fn create(call: Call, Path(ws): Path<String>, Body(input): Body<TeamInput>) -> Created<Team> {
    call.muster.create_team(&call.caller, &ws, input).await.into()
}

async fn read(call: Call, Path((ws, team)): Path<(String, String)>) -> Reply<Team> {
    call.muster.team(&call.caller, &ws, &team).await.into()
}

async fn update(call: Call, Path((ws, team)): Path<(String, String)>, Body(input): Body<TeamInput>) -> Reply<Team> {
    call.muster.update_team(&call.caller, &ws, &team, input).await.into()
}

async fn delete(call: Call, Path((ws, team)): Path<(String, String)>) -> Deleted {
    call.muster.delete_team(&call.caller, &ws, &team).await.into()
}

async fn add(
    call: Call,
    Path((ws, team, member)): Path<(String, String, String)>,
    Ending(place): Ending<TeamPlace>,
) -> Reply<Team> {
    call.muster.place_on_team(&call.caller, &ws, &team, &member, place).await.into()
}

async fn remove(call: Call, Path((ws, team, member)): Path<(String, String, String)>) -> Deleted {
    call.muster.remove_from_team(&call.caller, &ws, &team, &member).await.into()
}

async fn in_project(call: Call, Path(project): Path<String>) -> Reply<Page<TeamRole>> {
    call.muster.project_teams(&call.caller, &project).await.into()
}
