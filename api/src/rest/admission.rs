use muster_model::Page;
use muster_model::admission::{AdmittedDomain, AdmittedDomainInput, AdmittingWorkspace, GroupMapping, NewGroupMapping};
use muster_model::invitations::Admission;

use super::Routes;
use super::extract::{Body, Call, Path};
use super::reply::{Created, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Admission")
        .get("/workspaces/{ws}/admitted-domains", domains, "List the domains whose verified addresses may join")
        .post("/workspaces/{ws}/admitted-domains", admit_domain, "Admit a domain's verified addresses, with a role")
        .patch(
            "/workspaces/{ws}/admitted-domains/{admitted_domain}",
            update_domain,
            "Change a domain's role, and become its granter",
        )
        .delete(
            "/workspaces/{ws}/admitted-domains/{admitted_domain}",
            remove_domain,
            "Stop admitting a domain. Its members stay",
        )
        .get("/workspaces/{ws}/group-mappings", mappings, "List the provider's groups that give places on teams")
        .post("/workspaces/{ws}/group-mappings", map_group, "Map a group of the provider to a team")
        .post("/workspaces/{ws}/group-mappings/{mapping}/take-over", take_over, "Become a mapping's granter")
        .delete(
            "/workspaces/{ws}/group-mappings/{mapping}",
            unmap_group,
            "Remove a mapping. The places that it gave stay",
        )
        .get("/me/admitting-workspaces", admitting, "List the workspaces that you may join by your verified address")
        .post("/me/admitting-workspaces/{ws}/join", join, "Join a workspace that admits your address's domain")
}

async fn domains(call: Call, Path(ws): Path<String>) -> Reply<Page<AdmittedDomain>> {
    call.muster.admitted_domains(&call.caller, &ws).await.into()
}

async fn admit_domain(
    call: Call,
    Path(ws): Path<String>,
    Body(input): Body<AdmittedDomainInput>,
) -> Created<AdmittedDomain> {
    call.muster.admit_domain(&call.caller, &ws, input).await.into()
}

async fn update_domain(
    call: Call,
    Path((ws, rule)): Path<(String, String)>,
    Body(input): Body<AdmittedDomainInput>,
) -> Reply<AdmittedDomain> {
    call.muster.update_admitted_domain(&call.caller, &ws, &rule, input).await.into()
}

async fn remove_domain(call: Call, Path((ws, rule)): Path<(String, String)>) -> Deleted {
    call.muster.remove_admitted_domain(&call.caller, &ws, &rule).await.into()
}

async fn mappings(call: Call, Path(ws): Path<String>) -> Reply<Page<GroupMapping>> {
    call.muster.group_mappings(&call.caller, &ws).await.into()
}

async fn map_group(call: Call, Path(ws): Path<String>, Body(input): Body<NewGroupMapping>) -> Created<GroupMapping> {
    call.muster.map_group(&call.caller, &ws, input).await.into()
}

async fn take_over(call: Call, Path((ws, rule)): Path<(String, String)>) -> Reply<GroupMapping> {
    call.muster.take_over_group_mapping(&call.caller, &ws, &rule).await.into()
}

async fn unmap_group(call: Call, Path((ws, rule)): Path<(String, String)>) -> Deleted {
    call.muster.unmap_group(&call.caller, &ws, &rule).await.into()
}

async fn admitting(call: Call) -> Reply<Page<AdmittingWorkspace>> {
    call.muster.admitting_workspaces(&call.caller).await.into()
}

async fn join(call: Call, Path(ws): Path<String>) -> Reply<Admission> {
    call.muster.join_by_domain(&call.caller, &ws).await.into()
}
