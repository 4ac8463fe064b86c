use muster_model::spend::{SpendFilter, SpendReport};

use super::Routes;
use super::extract::{Call, Path, Query};
use super::files::Download;
use super::reply::Reply;

pub(super) fn routes() -> Routes {
    Routes::about("Spend")
        .get("/workspaces/{ws}/spend", report, "Sum what agents reported, by day, agent, project and requester")
        .get("/workspaces/{ws}/spend/export", export, "Export what agents reported, as CSV")
}

async fn report(call: Call, Path(ws): Path<String>, Query(filter): Query<SpendFilter>) -> Reply<SpendReport> {
    call.muster.spend_report(&call.caller, &ws, &filter).await.into()
}

async fn export(call: Call, Path(ws): Path<String>, Query(filter): Query<SpendFilter>) -> Download {
    Download(call.muster.export_spend(&call.caller, &ws, filter).await)
}
