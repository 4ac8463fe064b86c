use muster_model::Page;
use muster_model::queue::{CommandInput, CommandResult, Queue, RateLimit, RateLimitInput};
use muster_model::retention::{Retention, RetentionEffect};
use muster_model::runs::pickup::Pickup;

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Queue")
        .get(
            "/projects/{project}/queue",
            overview,
            "Read how the queue stands: its tasks, its agents and its last days",
        )
        .get("/tasks/{task}/pickup", pickup, "Say why no agent has picked a task up")
        .post("/projects/{project}/commands", command, "Retry, cancel, bulk-retry, purge, or restart an agent")
        .get("/projects/{project}/retention", retention, "Count the finished tasks that a retention would delete")
        .get("/projects/{project}/rate-limits", rules, "List the rules that cap agents' requests")
        .post("/projects/{project}/rate-limits", create_rule, "Cap the requests of one agent, or of each")
        .get("/projects/{project}/rate-limits/{rule}", rule, "Read a rate-limit rule")
        .patch("/projects/{project}/rate-limits/{rule}", update_rule, "Change a rate-limit rule")
        .delete("/projects/{project}/rate-limits/{rule}", delete_rule, "Delete a rate-limit rule")
}

async fn overview(call: Call, Path(project): Path<String>) -> Reply<Queue> {
    call.muster.queue(&call.caller, &project).await.into()
}

async fn pickup(call: Call, Path(task): Path<String>) -> Reply<Pickup> {
    call.muster.pickup(&call.caller, &task).await.into()
}

async fn command(call: Call, Path(project): Path<String>, Body(input): Body<CommandInput>) -> Reply<CommandResult> {
    call.muster.command(&call.caller, &project, input).await.into()
}

async fn retention(call: Call, Path(project): Path<String>, Query(asked): Query<Retention>) -> Reply<RetentionEffect> {
    call.muster.task_retention(&call.caller, &project, asked).await.into()
}

async fn rules(call: Call, Path(project): Path<String>) -> Reply<Page<RateLimit>> {
    call.muster.rate_limits(&call.caller, &project).await.into()
}

async fn create_rule(call: Call, Path(project): Path<String>, Body(input): Body<RateLimitInput>) -> Created<RateLimit> {
    call.muster.save_rate_limit(&call.caller, &project, None, input).await.into()
}

async fn rule(call: Call, Path((project, rule)): Path<(String, String)>) -> Reply<RateLimit> {
    call.muster.rate_limit(&call.caller, &project, &rule).await.into()
}

async fn update_rule(
    call: Call,
    Path((project, rule)): Path<(String, String)>,
    Body(input): Body<RateLimitInput>,
) -> Reply<RateLimit> {
    call.muster.save_rate_limit(&call.caller, &project, Some(&rule), input).await.into()
}

async fn delete_rule(call: Call, Path((project, rule)): Path<(String, String)>) -> Deleted {
    call.muster.delete_rate_limit(&call.caller, &project, &rule).await.into()
}
