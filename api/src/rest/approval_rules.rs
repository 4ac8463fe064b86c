use muster_model::approval_rules::{ApprovalRule, ApprovalRuleFilter, NewApprovalRule};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Approval rules")
        .get("/workspaces/{ws}/approval-rules", list, "List the rules that hold agents' writes for approval")
        .post("/workspaces/{ws}/approval-rules", set, "Hold the writes that need a permission, for one agent or all")
        .delete("/workspaces/{ws}/approval-rules/{rule}", delete, "Delete an approval rule")
}

async fn list(
    call: Call,
    Path(ws): Path<String>,
    Query(filter): Query<ApprovalRuleFilter>,
    Query(paging): Query<Paging>,
) -> Reply<Page<ApprovalRule>> {
    call.muster.approval_rules(&call.caller, &ws, &filter, &paging).await.into()
}

async fn set(call: Call, Path(ws): Path<String>, Body(input): Body<NewApprovalRule>) -> Created<ApprovalRule> {
    call.muster.set_approval_rule(&call.caller, &ws, input).await.into()
}

async fn delete(call: Call, Path((ws, rule)): Path<(String, String)>) -> Deleted {
    call.muster.delete_approval_rule(&call.caller, &ws, &rule).await.into()
}
