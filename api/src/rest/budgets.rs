use muster_model::budgets::{Budget, BudgetChange, NewBudget};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Budgets")
        .get("/workspaces/{ws}/budgets", list, "List the budgets that you may see, with what is spent of each")
        .post("/workspaces/{ws}/budgets", create, "Set a budget")
        .get("/workspaces/{ws}/budgets/{budget}", read, "Read a budget")
        .patch("/workspaces/{ws}/budgets/{budget}", update, "Change a budget's limit or period")
        .delete("/workspaces/{ws}/budgets/{budget}", delete, "Delete a budget")
}

async fn list(call: Call, Path(ws): Path<String>, Query(paging): Query<Paging>) -> Reply<Page<Budget>> {
    call.muster.budgets(&call.caller, &ws, &paging).await.into()
}

async fn create(call: Call, Path(ws): Path<String>, Body(input): Body<NewBudget>) -> Created<Budget> {
    call.muster.create_budget(&call.caller, &ws, input).await.into()
}

async fn read(call: Call, Path((ws, budget)): Path<(String, String)>) -> Reply<Budget> {
    call.muster.budget(&call.caller, &ws, &budget).await.into()
}

async fn update(
    call: Call,
    Path((ws, budget)): Path<(String, String)>,
    Body(change): Body<BudgetChange>,
) -> Reply<Budget> {
    call.muster.update_budget(&call.caller, &ws, &budget, change).await.into()
}

async fn delete(call: Call, Path((ws, budget)): Path<(String, String)>) -> Deleted {
    call.muster.delete_budget(&call.caller, &ws, &budget).await.into()
}
