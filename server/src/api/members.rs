use muster_model::members::{AccessScope, Member, MemberAccess, MemberChange, MemberFilter, MemberList};
use muster_model::permissions::CatalogueEntry;
use muster_model::roles::Role;
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Members")
        .get("/permissions", permissions, "List the catalogue of permissions")
        .get("/workspaces/{ws}/roles", roles, "List workspace roles")
        .get("/workspaces/{ws}/members", list, "List members, by name")
        .get("/workspaces/{ws}/members/{member}", read, "Read a member, or `me`")
        .patch("/workspaces/{ws}/members/{member}", update, "Change a member's role, status or sponsor")
        .delete("/workspaces/{ws}/members/{member}", remove, "Remove a member, or leave")
        .get("/workspaces/{ws}/members/{member}/access", access, "Explain each permission of a member")
}

async fn permissions(call: Call) -> Reply<Page<CatalogueEntry>> {
    call.muster.permissions(&call.caller).await.into()
}

async fn roles(call: Call, Path(ws): Path<String>) -> Reply<Page<Role>> {
    call.muster.roles(&call.caller, &ws).await.into()
}

async fn list(
    call: Call,
    Path(ws): Path<String>,
    Query(filter): Query<MemberFilter>,
    Query(paging): Query<Paging>,
) -> Reply<MemberList> {
    call.muster.members(&call.caller, &ws, &filter, &paging).await.into()
}

async fn read(call: Call, Path((ws, member)): Path<(String, String)>) -> Reply<Member> {
    call.muster.member(&call.caller, &ws, &member).await.into()
}

async fn update(
    call: Call,
    Path((ws, member)): Path<(String, String)>,
    Body(change): Body<MemberChange>,
) -> Reply<Member> {
    call.muster.update_member(&call.caller, &ws, &member, change).await.into()
}

async fn remove(call: Call, Path((ws, member)): Path<(String, String)>) -> Deleted {
    call.muster.remove_member(&call.caller, &ws, &member).await.into()
}

async fn access(
    call: Call,
    Path((ws, member)): Path<(String, String)>,
    Query(scope): Query<AccessScope>,
) -> Reply<MemberAccess> {
    call.muster.member_access(&call.caller, &ws, &member, scope.project.as_deref()).await.into()
}
