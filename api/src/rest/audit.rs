use muster_model::audit::{AuditEntry, AuditFilter, ExportOptions, SavedHead, Verification};
use muster_model::retention::{NewRetention, Retention, RetentionEffect};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::files::Download;
use super::reply::Reply;

pub(super) fn routes() -> Routes {
    Routes::about("Audit log")
        .get("/workspaces/{ws}/audit", list, "List audit entries, newest first")
        .get("/workspaces/{ws}/audit/verify", verify, "Check the chain for tampering")
        .get("/workspaces/{ws}/audit/export", export, "Download the log as JSON Lines or CSV, the oldest entry first")
        .get(
            "/workspaces/{ws}/audit/retention",
            retention,
            "Read the log's retention, or count what another would delete",
        )
        .put("/workspaces/{ws}/audit/retention", set_retention, "Set how long entries are kept")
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

async fn verify(call: Call, Path(ws): Path<String>, Query(saved): Query<SavedHead>) -> Reply<Verification> {
    call.muster.verify_audit_log(&call.caller, &ws, saved.head.as_deref()).await.into()
}

async fn export(
    call: Call,
    Path(ws): Path<String>,
    Query(filter): Query<AuditFilter>,
    Query(options): Query<ExportOptions>,
) -> Download {
    Download(call.muster.export_audit_log(&call.caller, &ws, filter, &options).await)
}

async fn retention(call: Call, Path(ws): Path<String>, Query(asked): Query<Retention>) -> Reply<RetentionEffect> {
    call.muster.audit_retention(&call.caller, &ws, asked).await.into()
}

async fn set_retention(
    call: Call,
    Path(ws): Path<String>,
    Body(retention): Body<NewRetention>,
) -> Reply<RetentionEffect> {
    call.muster.change_audit_retention(&call.caller, &ws, retention).await.into()
}
