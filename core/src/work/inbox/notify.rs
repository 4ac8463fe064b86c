//! Putting items into inboxes, and finding whose inbox an event changed.

use muster_model::audit::AuditEntry;
use muster_model::ids::{InboxId, MemberId, TaskId};
use muster_model::inbox::{InboxKind, SubjectType};
use muster_model::{ErrorCode, Keyed, Result};

use crate::access::Write;
use crate::access::audit::{self, Subject};
use crate::store::Connection;
use crate::store::keys::new_id;

const TASK: &str = "task";

/// Tells `members`, but never the actor. Call it after any other event is recorded, just before the commit, whose event
/// must be about the same subject. If the write is in a project, only that project's readers see the item.
pub(crate) async fn notify<S: Subject>(
    write: &mut Write,
    subject: &S,
    kind: InboxKind,
    members: &[MemberId],
) -> Result<()> {
    let (actor_id, (subject_id, _)) = (write.actor.member.id.clone(), subject.id_and_name());
    for member_id in members.iter().filter(|member_id| **member_id != actor_id) {
        let (id, seq) = (new_id::<InboxId>(), next_seq(write).await?);
        sql!(
            "INSERT INTO inbox (id, member_id, task_id, kind, actor_id, state, seq, created_at)
             VALUES ($1, $2, $3, $4, $5, 'unread', $6, $7)",
            id,
            member_id,
            (S::KIND == TASK).then_some(&subject_id),
            kind,
            actor_id,
            seq,
            write.muster.now(),
        )
        .execute(&mut write.tx)
        .await?;
        if S::KIND != TASK {
            let subject_type = SubjectType::from_key(S::KIND).ok_or(ErrorCode::Internal)?;
            let insert =
                "INSERT INTO inbox_subjects (item_id, subject_type, subject_id, project_id) VALUES ($1, $2, $3, $4)";
            sql!(insert, id, subject_type, subject_id, write.actor.project_id()).execute(&mut write.tx).await?;
        }
    }
    Ok(())
}

/// The task is no longer in review, so nobody is waited for.
pub(crate) async fn settle_reviews(write: &mut Write, task_id: &TaskId) -> Result<()> {
    let seq = next_seq(write).await?;
    sql!(
        "UPDATE inbox SET state = 'settled', seq = $2 WHERE task_id = $1 AND kind = 'review' AND state <> 'settled'",
        task_id,
        seq
    )
    .execute(&mut write.tx)
    .await
    .map(drop)
}

/// Whose inboxes `entries` changed, each with the entry's number.
pub(crate) async fn changed_by(db: &mut Connection, entries: &[AuditEntry]) -> Result<Vec<(MemberId, i64)>> {
    let targets = |is_wanted: fn(&str) -> bool| -> Vec<&String> {
        entries.iter().filter(|entry| is_wanted(&entry.target.kind)).map(|entry| &entry.target.id).collect()
    };
    let (tasks, others) = (targets(|kind| kind == TASK), targets(|kind| SubjectType::from_key(kind).is_some()));
    let Some(first) = entries.first().filter(|_| tasks.len() + others.len() > 0) else { return Ok(Vec::new()) };
    sql!("SELECT member_id, seq FROM inbox WHERE seq >= $1", first.seq)
        .with_list("AND task_id IN", tasks)
        .then("UNION ALL SELECT i.member_id, i.seq FROM inbox_subjects s JOIN inbox i ON i.id = s.item_id")
        .with_list("WHERE i.seq >= $1 AND s.subject_id IN", others)
        .all(db)
        .await
}

async fn next_seq(write: &mut Write) -> Result<i64> {
    Ok(audit::head_seq(&mut write.tx, &write.actor.workspace.id).await? + 1)
}
