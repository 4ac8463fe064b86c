use muster_model::Paging;
use muster_model::Permission::*;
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
            "List your assignments, mentions, review requests and requested changes, newest first.",
            async |me: Agent, (of, paging): (OfSubjects, Paging)| {
                me.muster.inbox(&me.caller, &InboxFilter { workspace: None, subjects: of.subjects }, &paging).await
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
    ]
}
