use futures::TryStreamExt;
use muster_model::agents::Waiting;
use muster_model::runs::steps::{NewSteps, RunStep, StepBatch, StepReceipt, StepsAfter};
use muster_model::runs::{AgentRun, NextRun, RunFilter, StartedRun};
use muster_model::tasks::Task;
use muster_model::{Page, Paging, limits};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Reply, ReplyOrNoContent};
use super::socket::{HandshakeReply, Upgrade};

/// JSON writes a control character as six bytes.
const LARGEST_BATCH_BYTES: usize = 8 * limits::PAGE_TEXT_BYTES as usize;

pub(super) fn routes() -> Routes {
    Routes::about("Runs")
        .post("/workspaces/{ws}/runs/next", next, "Claim a task in any project, with a token for its run; 204 if none")
        .get("/workspaces/{ws}/runs", list, "List runs")
        .get("/tasks/{task}/runs", list_of_task, "List a task's runs")
        .get("/runs/{run}", read, "Read a run")
        .get("/runs/{run}/steps", steps, "List a run's steps")
        .post("/runs/{run}/steps", add_steps, "Add steps and usage to your run, and renew its lease")
        .get("/runs/{run}/live", follow, "Open a WebSocket that sends a run's steps as they come")
        .post("/runs/{run}/stop", stop, "Stop a run, which blocks its task")
        .post("/runs/{run}/retry", retry, "Queue the task of a stopped or failed run again, for the same assignee")
}

/// `wait` may stand in the query or in the body.
async fn next(
    call: Call,
    Path(ws): Path<String>,
    Query(query): Query<Waiting>,
    Body(body): Body<NextRun>,
) -> ReplyOrNoContent<StartedRun> {
    ReplyOrNoContent(call.muster.next_run(&call.caller, &ws, NextRun { wait: body.wait.or(query.wait), ..body }).await)
}

async fn list(
    call: Call,
    Path(ws): Path<String>,
    Query(filter): Query<RunFilter>,
    Query(paging): Query<Paging>,
) -> Reply<Page<AgentRun>> {
    call.muster.agent_runs(&call.caller, &ws, &filter, &paging).await.into()
}

async fn list_of_task(call: Call, Path(task): Path<String>, Query(paging): Query<Paging>) -> Reply<Page<AgentRun>> {
    call.muster.task_runs(&call.caller, &task, &paging).await.into()
}

async fn read(call: Call, Path(run): Path<String>) -> Reply<AgentRun> {
    call.muster.agent_run(&call.caller, &run).await.into()
}

async fn steps(
    call: Call,
    Path(run): Path<String>,
    Query(from): Query<StepsAfter>,
    Query(paging): Query<Paging>,
) -> Reply<Page<RunStep>> {
    call.muster.run_steps(&call.caller, &run, from, &paging).await.into()
}

async fn add_steps(call: Call, Path(run): Path<String>, Body(steps): Body<NewSteps>) -> Reply<StepReceipt> {
    call.muster.add_steps(&call.caller, &run, steps).await.into()
}

async fn follow(
    call: Call,
    Path(run): Path<String>,
    Query(from): Query<StepsAfter>,
    upgrade: Upgrade,
) -> HandshakeReply {
    let encode = |batch: StepBatch| serde_json::to_string(&batch).unwrap_or_default();
    let batches = call.muster.follow_run(&call.caller, &run, from).await;
    upgrade.carry(batches.map(|batches| batches.map_ok(encode)), LARGEST_BATCH_BYTES)
}

async fn stop(call: Call, Path(run): Path<String>) -> Reply<AgentRun> {
    call.muster.stop_run(&call.caller, &run).await.into()
}

async fn retry(call: Call, Path(run): Path<String>) -> Reply<Task> {
    call.muster.retry_run(&call.caller, &run).await.into()
}
