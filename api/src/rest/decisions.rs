use muster_model::access_requests::{AccessRequest, NewAccessRequest};
use muster_model::agents::Waiting;
use muster_model::approvals::Approval;
use muster_model::decisions::{AnyDecision, Decision, DecisionAnswer, DecisionFilter, NewQuestion};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Decisions")
        .post("/runs/{run}/questions", ask, "Ask a person something, as the run's agent")
        .get("/workspaces/{ws}/decisions", list, "List decisions")
        .get("/decisions/{decision}", read, "Read a decision, waiting for its answer if asked")
        .post("/decisions/{decision}/answer", answer, "Answer a decision, as a person")
        .post("/decisions/{decision}/withdraw", withdraw_approval, "Withdraw a held action, as its agent")
        .post("/projects/{project}/access-requests", request_access, "Ask for a role in a project")
        .delete("/projects/{project}/access-requests/{decision}", withdraw, "Withdraw your request for a role")
}

async fn ask(call: Call, Path(run): Path<String>, Body(question): Body<NewQuestion>) -> Created<Decision> {
    call.muster.ask_question(&call.caller, &run, question).await.into()
}

async fn list(
    call: Call,
    Path(ws): Path<String>,
    Query(filter): Query<DecisionFilter>,
    Query(paging): Query<Paging>,
) -> Reply<Page<AnyDecision>> {
    call.muster.all_decisions(&call.caller, &ws, &filter, &paging).await.into()
}

async fn read(call: Call, Path(decision): Path<String>, Query(waiting): Query<Waiting>) -> Reply<AnyDecision> {
    call.muster.any_decision(&call.caller, &decision, waiting).await.into()
}

async fn answer(call: Call, Path(decision): Path<String>, Body(answer): Body<DecisionAnswer>) -> Reply<AnyDecision> {
    call.muster.answer_any_decision(&call.caller, &decision, answer).await.into()
}

async fn withdraw_approval(call: Call, Path(decision): Path<String>) -> Reply<Approval> {
    call.muster.withdraw_approval(&call.caller, &decision).await.into()
}

async fn request_access(
    call: Call,
    Path(project): Path<String>,
    Body(request): Body<NewAccessRequest>,
) -> Created<AccessRequest> {
    call.muster.request_access(&call.caller, &project, request).await.into()
}

async fn withdraw(call: Call, Path((project, decision)): Path<(String, String)>) -> Deleted {
    call.muster.withdraw_access_request(&call.caller, &project, &decision).await.into()
}
