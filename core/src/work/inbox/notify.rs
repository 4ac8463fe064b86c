//! Putting items into inboxes, and finding whose inbox an event changed.

use std::collections::BTreeSet;

use muster_model::audit::AuditEntry;
use muster_model::ids::{InboxId, MemberId, TaskId};
use muster_model::inbox::{InboxKind, SubjectType};
use muster_model::{ErrorCode, Keyed, Result, Timestamp};

use crate::access::Write;
use crate::access::audit::Subject;
use crate::store::Connection;
use crate::store::keys::new_id;

pub(super) const TASK: &str = "task";
/// A server of 0.1.0 fails on any other kind. So an item of another names its task in `inbox_subjects`, where such a
/// server does not look.
const FIRST_KINDS: [InboxKind; 4] =
    [InboxKind::Assignment, InboxKind::Mention, InboxKind::Review, InboxKind::ChangesRequested];

/// Tells `members`, but never the actor. Call it after any other event is recorded, just before the commit, whose event
/// must be about the same subject. If the write is in a project, only that project's readers see the item.
pub(crate) async fn notify<S: Subject>(
    write: &mut Write,
    subject: &S,
    kind: InboxKind,
    members: &[MemberId],
) -> Result<()> {
    let (actor_id, (subject_id, _)) = (write.actor.member.id.clone(), subject.id_and_name());
    let names_its_task = S::KIND == TASK && FIRST_KINDS.contains(&kind);
    for member_id in BTreeSet::from_iter(members).into_iter().filter(|member_id| **member_id != actor_id) {
        let (id, seq) = (new_id::<InboxId>(), write.next_seq());
        sql!(
            "INSERT INTO inbox (id, member_id, task_id, kind, actor_id, state, seq, created_at)
             VALUES ($1, $2, $3, $4, $5, 'unread', $6, $7)",
            id,
            member_id,
            names_its_task.then_some(&subject_id),
            kind,
            actor_id,
            seq,
            write.muster.now(),
        )
        .execute(&mut write.tx)
        .await?;
        if !names_its_task {
            if S::KIND != TASK && SubjectType::from_key(S::KIND).is_none() {
                return Err(ErrorCode::Internal.into());
            }
            let project_id = write.actor.project_id().filter(|_| S::KIND != SubjectType::Workspace.key());
            let insert =
                "INSERT INTO inbox_subjects (item_id, subject_type, subject_id, project_id) VALUES ($1, $2, $3, $4)";
            sql!(insert, id, S::KIND, subject_id, project_id).execute(&mut write.tx).await?;
        }
    }
    Ok(())
}

/// The task is no longer in review, so nobody is waited for.
pub(crate) async fn settle_reviews(write: &mut Write, task_id: &TaskId) -> Result<()> {
    let seq = write.next_seq();
    sql!(
        "UPDATE inbox SET state = 'settled', seq = $2 WHERE task_id = $1 AND kind = 'review' AND state <> 'settled'",
        task_id,
        seq
    )
    .execute(&mut write.tx)
    .await
    .map(drop)
}

/// The task is no longer assigned to this member.
pub(crate) async fn settle_assignment(write: &mut Write, task_id: &TaskId, member_id: &MemberId) -> Result<()> {
    let settle = "UPDATE inbox SET state = 'settled', seq = $3
                  WHERE task_id = $1 AND member_id = $2 AND kind = 'assignment' AND state <> 'settled'";
    sql!(settle, task_id, member_id, write.next_seq()).execute(&mut write.tx).await.map(drop)
}

/// A comment that `author_id` wrote at `written_at` no longer mentions these members. An item does not name its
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

/// Whose inboxes `entries` changed, each with the entry's number.
pub(crate) async fn changed_by(db: &mut Connection, entries: &[AuditEntry]) -> Result<Vec<(MemberId, i64)>> {
    let targets = |is_wanted: fn(&str) -> bool| -> Vec<&String> {
        entries.iter().filter(|entry| is_wanted(&entry.target.kind)).map(|entry| &entry.target.id).collect()
    };
    let (tasks, others) =
        (targets(|kind| kind == TASK), targets(|kind| kind == TASK || SubjectType::from_key(kind).is_some()));
    let Some(first) = entries.first().filter(|_| !others.is_empty()) else { return Ok(Vec::new()) };
    sql!("SELECT member_id, seq FROM inbox WHERE seq >= $1", first.seq)
        .with_list("AND task_id IN", tasks)
        .then("UNION ALL SELECT i.member_id, i.seq FROM inbox_subjects s JOIN inbox i ON i.id = s.item_id")
        .with_list("WHERE i.seq >= $1 AND s.subject_id IN", others)
        .all(db)
        .await
}
