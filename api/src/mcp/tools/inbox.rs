use muster_model::Paging;
use muster_model::Permission::*;
use muster_model::inbox::{InboxFilter, Marked, ReadMarks};

use super::*;

#[derive(Deserialize, JsonSchema)]
struct AboutTask {
    /// Only the items about this task. Leave it out for all.
    task: Option<String>,
}

pub(super) fn tools() -> Vec<Tool> {
    vec![
        Tool::new(
            "inbox_list",
            Reads,
            &[ProjectRead],
            "List your assignments, mentions, review requests and requested changes, newest first.",
            async |me: Agent, (paging,): (Paging,)| me.muster.inbox(&me.caller, &InboxFilter::default(), &paging).await,
        ),
        Tool::new(
            "inbox_mark_read",
            Writes,
            &[ProjectRead],
            "Mark your inbox items as read, once you have dealt with them.",
            async |me: Agent, (about,): (AboutTask,)| {
                let marks = ReadMarks { workspace: None, task_id: about.task };
                me.muster.mark_read(&me.caller, marks).await.map(|marked| Marked { marked })
            },
        ),
    ]
}
