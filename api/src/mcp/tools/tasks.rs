use muster_model::Permission::*;
use muster_model::agents::Waiting;
use muster_model::runs::Renewal;
use muster_model::tasks::bulk::{BulkTaskChange, BulkTasks};
use muster_model::tasks::machine::TaskAction;
use muster_model::tasks::{ActionInput, NewDependencies, NewTask, Reordering, TaskChange, TaskFilter, TaskMove};
use muster_model::{Error, Keyed, Paging};
use serde_json::json;

use super::*;

#[derive(Deserialize, JsonSchema)]
struct Remark {
    /// Markdown. It is added to the task as your comment.
    comment: String,
}

#[derive(Deserialize, JsonSchema)]
struct InRun {
    /// From your claim. If that run has ended, nothing is changed.
    run_id: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
struct ChosenAction {
    action: TaskAction,
}

#[derive(Deserialize, JsonSchema)]
struct ActionDetails {
    /// For `assign` and `handoff`: a member's id, or `me`. `assign` without one clears the assignee.
    member_id: Option<String>,
    /// The reason or summary, in Markdown. `fail`, `submit-review`, `request-changes` and `block` need one.
    comment: Option<String>,
    /// The version that you read. If the task has moved on, nothing is changed.
    version: Option<i64>,
}

#[derive(Deserialize, JsonSchema)]
struct ManyTasks {
    /// Up to 500 ids or keys.
    task_ids: Vec<String>,
    /// An action of tasks_act, instead of fields to change.
    action: Option<String>,
    /// The reason or summary for the action, or for the change of status.
    comment: Option<String>,
    /// For the actions `assign` and `handoff`.
    member_id: Option<String>,
    delete: Option<bool>,
    /// Brings back deleted tasks.
    restore: Option<bool>,
}

#[derive(Deserialize, JsonSchema)]
struct Beside {
    /// Queues it just before this task of its priority.
    before: Option<String>,
    after: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
struct Patience {
    /// How many seconds to wait for a task if there is none: 0 by default. More than 50 counts as 50.
    wait: Option<u32>,
}

pub(super) fn tools() -> Vec<Tool> {
    [editing(), working()].into_iter().flatten().collect()
}

fn editing() -> Vec<Tool> {
    vec![
        Tool::new(
            "tasks_list",
            Reads,
            &[ProjectRead],
            "List a project's tasks, without their descriptions. Statuses are backlog, todo, in_progress, review, done, blocked, failed and cancelled.",
            async |me: Agent, (at, filter, paging): (InProject, TaskFilter, Paging)| {
                me.muster.tasks(&me.caller, &at.project, &filter, &paging).await
            },
        ),
        Tool::new(
            "tasks_get",
            Reads,
            &[ProjectRead],
            "Read one task, with its description. Its discussion is in comments_list.",
            async |me: Agent, (on,): (OnTask,)| me.muster.task(&me.caller, &on.task).await,
        ),
        Tool::new(
            "tasks_create",
            Writes,
            &[TaskCreate],
            "Create a task. It joins the project's queue, unless its status is backlog.",
            async |me: Agent, (at, task): (InProject, NewTask)| {
                me.muster.create_task(&me.caller, &at.project, task).await
            },
        ),
        Tool::new(
            "tasks_update",
            Destroys,
            &[TaskUpdate],
            "Overwrite the given fields of a task. To change its assignee, or its status beyond backlog and todo, use tasks_act.",
            async |me: Agent, (on, change, Beside { before, after }): (OnTask, TaskChange, Beside)| {
                if before.is_none() && after.is_none() {
                    return me.muster.update_task(&me.caller, &on.task, change).await;
                }
                let version = change.version;
                if change != (TaskChange { version, ..Default::default() }) {
                    return Err(Error::invalid("before", "Give before or after in a call of its own."));
                }
                let input = Reordering { before, after, version, neighbour_version: None };
                me.muster.reorder_task(&me.caller, &on.task, input).await
            },
        ),
        Tool::new(
            "tasks_link",
            Writes,
            &[TaskLink],
            "Make a task wait for others. It cannot be claimed until they are finished.",
            async |me: Agent, (on, others): (OnTask, NewDependencies)| {
                me.muster.add_dependencies(&me.caller, &on.task, others).await
            },
        ),
        Tool::new(
            "tasks_delete",
            Destroys,
            &[TaskDelete],
            "Delete a task and its comments. For 7 days, tasks_bulk can restore it. To drop work but keep its record, cancel it with tasks_act.",
            async |me: Agent, (on,): (OnTask,)| me.muster.delete_task(&me.caller, &on.task).await,
        ),
        Tool::new(
            "tasks_move",
            Destroys,
            &[TaskDelete],
            "Move a task and its sub-tasks to another project, where you may create tasks. It gets a new key, and any run on it ends.",
            async |me: Agent, (on, input): (OnTask, TaskMove)| me.muster.move_task(&me.caller, &on.task, input).await,
        ),
        Tool::new(
            "tasks_bulk",
            Destroys,
            &[TaskAssign, TaskDelete],
            "Do one thing to many tasks of a project: change fields, take an action, delete or restore. Each task is judged alone, so read each result.",
            async |me: Agent, (at, many, change): (InProject, ManyTasks, BulkTaskChange)| {
                let ManyTasks { task_ids, action, comment, member_id, delete, restore } = many;
                let (task_ids, change) = (Some(task_ids), Some(change));
                let input =
                    BulkTasks { task_ids, change, action, comment, member_id, delete, restore, ..Default::default() };
                me.muster.change_tasks(&me.caller, &at.project, &input).await
            },
        ),
    ]
}

/// Each step that a task's holder takes has its own tool. The rarer steps of other members share `tasks_act`.
fn working() -> Vec<Tool> {
    let remarked = |name, action: TaskAction, description| {
        let act = move |me: Agent, (on, remark, InRun { run_id }): (OnTask, Remark, InRun)| async move {
            let input = ActionInput { comment: Some(remark.comment), run_id, ..Default::default() };
            me.muster.act_on_task(&me.caller, &on.task, action, input).await
        };
        Tool::new(name, Writes, &[action.permission()], description, act)
    };
    let any_action: Vec<_> = TaskAction::ALL.iter().map(|action| action.permission()).collect();
    vec![
        Tool::new(
            "tasks_claim_next",
            Writes,
            &[TaskClaim],
            "Claim your next task in a project: one that was sent back or handed to you, else the most urgent. Gives the task, or {\"task\": null} if there is none. Read comments_list before you start.",
            async |me: Agent, (at, patience): (InProject, Patience)| {
                let waiting = Waiting { wait: patience.wait.map(|seconds| seconds.min(me.longest_wait)) };
                let task = tokio::select! {
                    biased;
                    () = me.call.cancelled() => None,
                    task = me.muster.claim_next(&me.caller, &at.project, waiting) => task?,
                };
                Ok(task.map_or_else(|| json!({ "task": null }), |task| json!(task)))
            },
        ),
        Tool::new(
            "tasks_claim",
            Writes,
            &[TaskClaim],
            "Claim one particular task that is todo. You hold it until lease_expires_at.",
            async |me: Agent, (on,): (OnTask,)| {
                me.muster.act_on_task(&me.caller, &on.task, TaskAction::Claim, ActionInput::default()).await
            },
        ),
        Tool::new(
            "tasks_renew",
            Writes,
            &[TaskClaim],
            "Keep a task that you hold for another 15 minutes. If this is refused, the task is no longer yours: stop working on it.",
            async |me: Agent, (on, InRun { run_id }): (OnTask, InRun)| {
                me.muster.renew_run(&me.caller, &on.task, Renewal { run_id }).await
            },
        ),
        remarked(
            "tasks_submit_review",
            TaskAction::SubmitReview,
            "Hand in a task that you hold, with a summary of what you did.",
        ),
        remarked(
            "tasks_fail",
            TaskAction::Fail,
            "Give up a task that you hold because it cannot be done, and say why.",
        ),
        Tool::new(
            "tasks_release",
            Writes,
            &[TaskClaim],
            "Put a task that you hold back into the queue, for someone else.",
            async |me: Agent, (on, InRun { run_id }): (OnTask, InRun)| {
                let input = ActionInput { run_id, ..ActionInput::default() };
                me.muster.act_on_task(&me.caller, &on.task, TaskAction::Release, input).await
            },
        ),
        Tool::new(
            "tasks_act",
            Destroys,
            &any_action,
            "Take any other action on a task: assign or handoff (with member_id); start (for its assignee); start-review, approve, complete or close (done, from any status); request-changes or block (with comment); cancel, retry or reopen; plan (to todo) or shelve (to backlog). Each needs its own permission.",
            async |me: Agent, (on, chosen, details): (OnTask, ChosenAction, ActionDetails)| {
                let ActionDetails { member_id, comment, version } = details;
                let input = ActionInput { member_id, comment, version, ..ActionInput::default() };
                me.muster.act_on_task(&me.caller, &on.task, chosen.action, input).await
            },
        ),
    ]
}
