use muster_model::Paging;
use muster_model::Permission::*;
use muster_model::following::FollowInput;
use muster_model::inbox::{InboxFilter, Marked, ReadMarks};

use super::*;

#[derive(Deserialize, JsonSchema)]
struct AboutTask {
    /// Only the items about this task. Leave it out for all.
    task: Option<String>,
    /// `all` also marks the items that are not about a task.
    subjects: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
struct OfSubjects {
    /// `all` also lists the items that are not about a task.
    subjects: Option<String>,
}

pub(super) fn tools() -> Vec<Tool> {
    vec![
        Tool::new(
            "inbox_list",
            Reads,
            &[ProjectRead],
            "List your assignments, mentions, review requests, requested changes and news of tasks that you follow, newest first.",
            async |me: Agent, (of, paging): (OfSubjects, Paging)| {
                let filter = InboxFilter { subjects: of.subjects, ..Default::default() };
                me.muster.inbox(&me.caller, &filter, &paging).await
            },
        ),
        Tool::new(
            "inbox_mark_read",
            Writes,
            &[ProjectRead],
            "Mark your inbox items as read, once you have dealt with them.",
            async |me: Agent, (about,): (AboutTask,)| {
                let marks = ReadMarks { workspace: None, task_id: about.task, subjects: about.subjects };
                me.muster.mark_read(&me.caller, marks).await.map(|marked| Marked { marked })
            },
        ),
        Tool::new(
            "inbox_follow",
            Writes,
            &[ProjectRead],
            "Get a task's comments and outcome in your inbox, or stop that. You follow no task unless you ask.",
            async |me: Agent, (on, input): (OnTask, FollowInput)| {
                me.muster.follow_task(&me.caller, &on.task, input).await
            },
        ),
    ]
}
