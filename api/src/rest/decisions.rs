use muster_model::agents::Waiting;
use muster_model::decisions::{Decision, DecisionAnswer, DecisionFilter, NewQuestion};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Decisions")
        .post("/runs/{run}/questions", ask, "Ask a person something, as the run's agent")
        .get("/workspaces/{ws}/decisions", list, "List decisions")
        .get("/decisions/{decision}", read, "Read a decision, waiting for its answer if asked")
        .post("/decisions/{decision}/answer", answer, "Answer a decision, as a person")
}

async fn ask(call: Call, Path(run): Path<String>, Body(question): Body<NewQuestion>) -> Created<Decision> {
    call.muster.ask_question(&call.caller, &run, question).await.into()
}

async fn list(
    call: Call,
    Path(ws): Path<String>,
    Query(filter): Query<DecisionFilter>,
    Query(paging): Query<Paging>,
) -> Reply<Page<Decision>> {
    call.muster.decisions(&call.caller, &ws, &filter, &paging).await.into()
}

async fn read(call: Call, Path(decision): Path<String>, Query(waiting): Query<Waiting>) -> Reply<Decision> {
    call.muster.decision(&call.caller, &decision, waiting).await.into()
}

async fn answer(call: Call, Path(decision): Path<String>, Body(answer): Body<DecisionAnswer>) -> Reply<Decision> {
    call.muster.answer_decision(&call.caller, &decision, answer).await.into()
}
