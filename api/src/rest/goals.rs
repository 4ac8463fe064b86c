use muster_model::goals::{Goal, GoalInput};
use muster_model::sprints::{EndSprint, SprintReport};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Goals")
        .get("/projects/{project}/goals", list, "List goals, with their progress")
        .post("/projects/{project}/goals", create, "Set a goal")
        .get("/projects/{project}/goals/{goal}", read, "Read a goal")
        .patch("/projects/{project}/goals/{goal}", update, "Change a goal")
        .delete("/projects/{project}/goals/{goal}", delete, "Delete a goal, and keep its tasks")
        .get("/projects/{project}/goals/{goal}/report", report, "Read a goal's totals, load and burn-up")
        .post("/projects/{project}/goals/{goal}/end", end, "End a sprint, and carry its unfinished tasks over")
}

async fn list(call: Call, Path(project): Path<String>, Query(paging): Query<Paging>) -> Reply<Page<Goal>> {
    call.muster.goals(&call.caller, &project, &paging).await.into()
}

async fn create(call: Call, Path(project): Path<String>, Body(input): Body<GoalInput>) -> Created<Goal> {
    call.muster.create_goal(&call.caller, &project, input).await.into()
}

async fn read(call: Call, Path((project, goal)): Path<(String, String)>) -> Reply<Goal> {
    call.muster.goal(&call.caller, &project, &goal).await.into()
}

async fn update(
    call: Call,
    Path((project, goal)): Path<(String, String)>,
    Body(input): Body<GoalInput>,
) -> Reply<Goal> {
    call.muster.update_goal(&call.caller, &project, &goal, input).await.into()
}

async fn report(call: Call, Path((project, goal)): Path<(String, String)>) -> Reply<SprintReport> {
    call.muster.sprint_report(&call.caller, &project, &goal).await.into()
}

async fn end(call: Call, Path((project, goal)): Path<(String, String)>, Body(input): Body<EndSprint>) -> Reply<Goal> {
    call.muster.end_sprint(&call.caller, &project, &goal, input).await.into()
}

async fn delete(call: Call, Path((project, goal)): Path<(String, String)>) -> Deleted {
    call.muster.delete_goal(&call.caller, &project, &goal).await.into()
}
