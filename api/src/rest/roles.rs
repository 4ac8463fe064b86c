use muster_model::Page;
use muster_model::permissions::CatalogueEntry;
use muster_model::roles::{Replacement, RoleInUse, RoleInput};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Roles")
        .get("/permissions", permissions, "List the catalogue of permissions")
        .get("/workspaces/{ws}/roles", list, "List workspace roles, with how many hold each")
        .post("/workspaces/{ws}/roles", create, "Create a custom role")
        .get("/workspaces/{ws}/roles/{role}", read, "Read a role, by its key")
        .patch("/workspaces/{ws}/roles/{role}", update, "Change a custom role, for all who hold it")
        .delete("/workspaces/{ws}/roles/{role}", delete, "Delete a custom role, naming its replacement if it is in use")
}

async fn permissions(call: Call) -> Reply<Page<CatalogueEntry>> {
    call.muster.permissions(&call.caller).await.into()
}

async fn list(call: Call, Path(ws): Path<String>) -> Reply<Page<RoleInUse>> {
    call.muster.roles(&call.caller, &ws).await.into()
}

async fn create(call: Call, Path(ws): Path<String>, Body(input): Body<RoleInput>) -> Created<RoleInUse> {
    call.muster.create_role(&call.caller, &ws, input).await.into()
}

async fn read(call: Call, Path((ws, role)): Path<(String, String)>) -> Reply<RoleInUse> {
    call.muster.role(&call.caller, &ws, &role).await.into()
}

async fn update(
    call: Call,
    Path((ws, role)): Path<(String, String)>,
    Body(input): Body<RoleInput>,
) -> Reply<RoleInUse> {
    call.muster.update_role(&call.caller, &ws, &role, input).await.into()
}

async fn delete(call: Call, Path((ws, role)): Path<(String, String)>, Query(with): Query<Replacement>) -> Deleted {
    call.muster.delete_role(&call.caller, &ws, &role, with).await.into()
}
