use muster_model::audit::{AuditEntry, AuditFilter, Verification};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Call, Path, Query};
use super::reply::Reply;

pub(super) fn routes() -> Routes {
    Routes::about("Audit log")
        .get("/workspaces/{ws}/audit", list, "List audit entries, newest first")
        .get("/workspaces/{ws}/audit/verify", verify, "Check the chain for tampering")
        .get("/projects/{project}/audit", list_for_project, "List one project's audit entries")
}

async fn list(
    call: Call,
    Path(ws): Path<String>,
    Query(filter): Query<AuditFilter>,
    Query(paging): Query<Paging>,
) -> Reply<Page<AuditEntry>> {
    call.muster.audit_log(&call.caller, &ws, &filter, &paging).await.into()
}

async fn list_for_project(
    call: Call,
    Path(project): Path<String>,
    Query(filter): Query<AuditFilter>,
    Query(paging): Query<Paging>,
) -> Reply<Page<AuditEntry>> {
    call.muster.project_audit_log(&call.caller, &project, &filter, &paging).await.into()
}

async fn verify(call: Call, Path(ws): Path<String>) -> Reply<Verification> {
    call.muster.verify_audit_log(&call.caller, &ws).await.into()
}
