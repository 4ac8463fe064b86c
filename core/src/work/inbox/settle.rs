//! Withdrawing items whose cause is gone. A settled item stays until the sweep, so that its owner's sockets are told.

use muster_model::ids::{MemberId, ProjectId, TaskId};
use muster_model::inbox::InboxKind;
use muster_model::{Result, Timestamp};

use crate::access::Write;

/// The task is no longer in review, so nobody is waited for.
pub(crate) async fn settle_reviews(write: &mut Write, task_id: &TaskId) -> Result<()> {
    settle(write, task_id, InboxKind::Review, None).await
}

/// The task is no longer assigned to this member.
pub(crate) async fn settle_assignment(write: &mut Write, task_id: &TaskId, member_id: &MemberId) -> Result<()> {
    settle(write, task_id, InboxKind::Assignment, Some(member_id)).await
}

async fn settle(write: &mut Write, task_id: &TaskId, kind: InboxKind, member_id: Option<&MemberId>) -> Result<()> {
    // An item of a bulk change stays for its other tasks.
    let items = sql!(
        "UPDATE inbox SET seq = $3, state = CASE WHEN task_id IS NULL THEN state ELSE 'settled' END WHERE id IN (
             SELECT id FROM inbox WHERE task_id = $1 AND kind = $2 AND state <> 'settled'
             UNION ALL SELECT item_id FROM inbox_tasks WHERE task_id = $1 AND kind = $2 AND NOT is_settled)",
        task_id,
        kind,
        write.next_seq()
    );
    let items = items.with_some("AND member_id = ?", member_id).then("RETURNING id, task_id");
    let items: Vec<(String, Option<TaskId>)> = items.all(&mut write.tx).await?;
    let gathered: Vec<_> = items.into_iter().filter(|(_, own_task)| own_task.is_none()).map(|(id, _)| id).collect();
    if !gathered.is_empty() {
        let tasks = sql!("UPDATE inbox_tasks SET is_settled = TRUE WHERE task_id = $1", task_id);
        tasks.with_list("AND item_id IN", gathered).execute(&mut write.tx).await?;
    }
    Ok(())
}

/// The task has come to the write's project. It leaves the items of bulk changes, which are shown to another's readers.
pub(crate) async fn follow_a_moved_task(write: &mut Write, task_id: &TaskId) -> Result<()> {
    sql!("UPDATE inbox_tasks SET is_settled = TRUE WHERE task_id = $1", task_id).execute(&mut write.tx).await?;
    let follow = "UPDATE inbox_subjects SET project_id = $2 WHERE subject_id = $1";
    sql!(follow, task_id, write.actor.project_id()).execute(&mut write.tx).await.map(drop)
}

/// Nothing on the task waits for anyone's answer now, except for these members'.
pub(crate) async fn settle_questions(write: &mut Write, task_id: &TaskId, still_asked: &[MemberId]) -> Result<()> {
    let settle = "UPDATE inbox SET state = 'settled', seq = $2 WHERE kind = 'question' AND state <> 'settled'
                  AND id IN (SELECT item_id FROM inbox_subjects WHERE subject_id = $1)";
    let mut settle = sql!(settle, task_id, write.next_seq());
    if !still_asked.is_empty() {
        settle = settle.with_list("AND member_id NOT IN", still_asked);
    }
    settle.execute(&mut write.tx).await.map(drop)
}

/// This member's request for access to the project waits for nobody now.
pub(crate) async fn settle_access_request(
    write: &mut Write,
    project_id: &ProjectId,
    member_id: &MemberId,
) -> Result<()> {
    let settle = "UPDATE inbox SET state = 'settled', seq = $3 WHERE kind = 'access_requested' AND state <> 'settled'
                  AND actor_id = $2 AND id IN (SELECT item_id FROM inbox_subjects WHERE subject_id = $1)";
    sql!(settle, project_id, member_id, write.next_seq()).execute(&mut write.tx).await.map(drop)
}

/// One of the agent's approvals has ended. The items about its task, project or workspace stay for any others.
pub(crate) async fn settle_approvals(write: &mut Write, agent_id: &MemberId, subject_id: &str) -> Result<()> {
    let settle = "UPDATE inbox SET state = 'settled', seq = $3 WHERE kind = 'approval_requested' AND state <> 'settled'
        AND actor_id = $2 AND id IN (SELECT item_id FROM inbox_subjects WHERE subject_id = $1) AND NOT EXISTS (
            SELECT 1 FROM approvals WHERE agent_id = $2 AND status = 'pending' AND COALESCE(task_id, project_id, workspace_id) = $1)";
    sql!(settle, subject_id, agent_id, write.next_seq()).execute(&mut write.tx).await.map(drop)
}

/// The comment is deleted, so its task's followers have nothing to read.
pub(crate) async fn settle_comment(write: &mut Write, comment_id: &str) -> Result<()> {
    let settle = "UPDATE inbox SET state = 'settled', seq = $2 WHERE kind = 'comment'
                  AND id IN (SELECT item_id FROM inbox_details WHERE comment_id = $1 AND bulk_key IS NULL)";
    sql!(settle, comment_id, write.next_seq()).execute(&mut write.tx).await.map(drop)
}

/// A comment that `author_id` wrote at `written_at` no longer mentions these members. An item need not name its
/// comment, so the first one since then is taken.
pub(crate) async fn settle_mentions(
    write: &mut Write,
    task_id: &TaskId,
    (author_id, written_at): (&MemberId, Timestamp),
    members: &[MemberId],
) -> Result<()> {
    for member_id in members {
        let settle = "UPDATE inbox SET state = 'settled', seq = $5 WHERE id = (
                          SELECT MIN(id) FROM inbox WHERE task_id = $1 AND member_id = $2 AND actor_id = $3
                                                      AND kind = 'mention' AND state <> 'settled' AND created_at >= $4)";
        sql!(settle, task_id, member_id, author_id, written_at, write.next_seq()).execute(&mut write.tx).await?;
    }
    Ok(())
}
