use muster_model::Paging;
use muster_model::history::{AccessChanges, Period};
use muster_model::invitations::Admission;
use muster_model::projects::{Grantee, NewProjectMember, ProjectMemberChange, ProjectMemberFilter, ProjectRoster};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Project members")
        .get("/projects/{project}/members", list, "List who can read a project, and why")
        .post("/projects/{project}/members", add, "Give a project role to a member or a team")
        .patch("/projects/{project}/members/{member}", update, "Change or clear a project role")
        .delete("/projects/{project}/members/{member}", remove, "Remove someone from a project, or leave it")
        .get("/projects/{project}/access-changes", changes, "List who gained or lost what in a project, newest first")
        .post("/projects/{project}/join", join, "Join a project that is open")
}

async fn list(
    call: Call,
    Path(project): Path<String>,
    Query(filter): Query<ProjectMemberFilter>,
    Query(paging): Query<Paging>,
) -> Reply<ProjectRoster> {
    call.muster.project_roster(&call.caller, &project, &filter, &paging).await.into()
}

async fn add(call: Call, Path(project): Path<String>, Body(member): Body<NewProjectMember>) -> Created<Grantee> {
    call.muster.add_project_member(&call.caller, &project, member).await.into()
}

async fn update(
    call: Call,
    Path((project, member)): Path<(String, String)>,
    Body(change): Body<ProjectMemberChange>,
) -> Reply<Grantee> {
    call.muster.update_project_member(&call.caller, &project, &member, change).await.into()
}

async fn remove(call: Call, Path((project, member)): Path<(String, String)>) -> Deleted {
    call.muster.remove_project_member(&call.caller, &project, &member).await.into()
}

async fn changes(
    call: Call,
    Path(project): Path<String>,
    Query(period): Query<Period>,
    Query(paging): Query<Paging>,
) -> Reply<AccessChanges> {
    call.muster.project_access_changes(&call.caller, &project, &period, &paging).await.into()
}

async fn join(call: Call, Path(project): Path<String>) -> Reply<Admission> {
    call.muster.join_project(&call.caller, &project).await.into()
}
