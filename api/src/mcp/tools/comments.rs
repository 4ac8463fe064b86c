use muster_model::Paging;
use muster_model::Permission::*;
use muster_model::comments::CommentInput;

use super::*;

pub(super) fn tools() -> Vec<Tool> {
    vec![
        Tool::new(
            "comments_list",
            Reads,
            &[ProjectRead],
            "List a task's comments. One whose action is request-changes says what its reviewer wants.",
            async |me: Agent, (on, paging): (OnTask, Paging)| me.muster.comments(&me.caller, &on.task, &paging).await,
        ),
        Tool::new(
            "comments_add",
            Writes,
            &[CommentWrite],
            "Comment on a task.",
            async |me: Agent, (on, comment): (OnTask, CommentInput)| {
                me.muster.add_comment(&me.caller, &on.task, comment).await
            },
        ),
    ]
}
