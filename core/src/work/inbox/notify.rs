//! Putting items into inboxes, and finding whose inbox an event changed.

use std::collections::BTreeSet;

use muster_model::audit::AuditEntry;
use muster_model::ids::{InboxId, MemberId};
use muster_model::inbox::{InboxKind, SubjectType};
use muster_model::{ErrorCode, Keyed, Result};

use super::{gather, mailing};
use crate::access::Write;
use crate::access::audit::Subject;
use crate::store::Connection;
use crate::store::keys::new_id;

pub(super) const TASK: &str = "task";
/// A server of 0.1.0 fails on any other kind. So an item of another names its task in `inbox_subjects`, where such a
/// server does not look.
const FIRST_KINDS: [InboxKind; 4] =
    [InboxKind::Assignment, InboxKind::Mention, InboxKind::Review, InboxKind::ChangesRequested];

/// Tells `members`, but not of their own doing. Call it after any other event is recorded, just before the commit, whose event
/// must be about the same subject. If the write is in a project, only that project's readers see the item.
pub(crate) async fn notify<S: Subject>(
    write: &mut Write,
    subject: &S,
    kind: InboxKind,
    members: &[MemberId],
) -> Result<()> {
    // What time brings about is logged in the name of whoever it happens to.
    let is_news_to_the_actor =
        matches!(kind, InboxKind::AccessEnded | InboxKind::BudgetWarning | InboxKind::BudgetSpent);
    tell(write, subject, kind, members, is_news_to_the_actor).await
}

/// For what a trigger does in its author's name, and without their knowing.
pub(crate) async fn notify_the_actor<S: Subject>(write: &mut Write, subject: &S, kind: InboxKind) -> Result<()> {
    let actor = [write.actor.member.id.clone()];
    tell(write, subject, kind, &actor, true).await
}

async fn tell<S: Subject>(
    write: &mut Write,
    subject: &S,
    kind: InboxKind,
    members: &[MemberId],
    is_news_to_the_actor: bool,
) -> Result<()> {
    let (actor_id, (subject_id, _)) = (write.actor.member.id.clone(), subject.id_and_name());
    if S::KIND != TASK && SubjectType::from_key(S::KIND).is_none() {
        return Err(ErrorCode::Internal.into());
    }
    let is_news = |member_id: &&MemberId| **member_id != actor_id || is_news_to_the_actor;
    for member_id in BTreeSet::from_iter(members).into_iter().filter(is_news) {
        let item_id = match gather::key_for(&write.actor, member_id) {
            Some(key) => gather::add(write, &key, member_id, kind, (S::KIND, &subject_id)).await?,
            None if S::KIND == TASK && FIRST_KINDS.contains(&kind) => {
                insert(write, member_id, kind, Some(&subject_id)).await?
            }
            None => {
                let item_id = insert(write, member_id, kind, None).await?;
                name_subject(write, &item_id, (S::KIND, &subject_id)).await?;
                item_id
            }
        };
        mailing::plan(write, &item_id, member_id, kind).await?;
    }
    Ok(())
}

/// A member has one item for all that a task's run asks of them, and each new question makes it unread again.
pub(crate) async fn notify_of_a_question<S: Subject>(write: &mut Write, task: &S, members: &[MemberId]) -> Result<()> {
    let earlier = "DELETE FROM inbox WHERE kind = 'question' AND id IN (SELECT item_id FROM inbox_subjects WHERE subject_id = $1)";
    sql!(earlier, task.id_and_name().0).with_list("AND member_id IN", members).execute(&mut write.tx).await?;
    notify(write, task, InboxKind::Question, members).await
}

/// Makes way for later news of a budget, so that a member has one item for it: not one for each run, or two at its limit.
pub(crate) async fn forget_warnings<S: Subject>(write: &mut Write, budget: &S, members: &[MemberId]) -> Result<()> {
    let earlier = "DELETE FROM inbox WHERE id IN (SELECT item_id FROM inbox_subjects WHERE subject_id = $1)";
    sql!(earlier, budget.id_and_name().0).with_list("AND member_id IN", members).execute(&mut write.tx).await.map(drop)
}

/// A member has one item for all that an agent asks about one subject, and each new approval makes it unread again.
pub(crate) async fn notify_of_an_approval<S: Subject>(
    write: &mut Write,
    subject: &S,
    members: &[MemberId],
) -> Result<()> {
    let earlier = "DELETE FROM inbox WHERE kind = 'approval_requested' AND actor_id = $2
        AND id IN (SELECT item_id FROM inbox_subjects WHERE subject_id = $1)";
    let earlier = sql!(earlier, subject.id_and_name().0, write.actor.member.id).with_list("AND member_id IN", members);
    earlier.execute(&mut write.tx).await?;
    notify(write, subject, InboxKind::ApprovalRequested, members).await
}

pub(super) async fn insert(
    write: &mut Write,
    member_id: &MemberId,
    kind: InboxKind,
    task_id: Option<&str>,
) -> Result<InboxId> {
    let actor_id = write.actor.member.id.clone();
    insert_about(write, &actor_id, member_id, kind, task_id).await
}

pub(super) async fn insert_about(
    write: &mut Write,
    actor_id: &MemberId,
    member_id: &MemberId,
    kind: InboxKind,
    task_id: Option<&str>,
) -> Result<InboxId> {
    let id = new_id::<InboxId>();
    sql!(
        "INSERT INTO inbox (id, member_id, task_id, kind, actor_id, state, seq, created_at)
         VALUES ($1, $2, $3, $4, $5, 'unread', $6, $7)",
        id,
        member_id,
        task_id,
        kind,
        actor_id,
        write.next_seq(),
        write.muster.now(),
    )
    .execute(&mut write.tx)
    .await?;
    Ok(id)
}

pub(super) async fn name_subject(write: &mut Write, item_id: &InboxId, (kind, id): (&str, &str)) -> Result<()> {
    let project_id = write.actor.project_id().filter(|_| kind != SubjectType::Workspace.key());
    let insert = "INSERT INTO inbox_subjects (item_id, subject_type, subject_id, project_id) VALUES ($1, $2, $3, $4)";
    sql!(insert, item_id, kind, id, project_id).execute(&mut write.tx).await.map(drop)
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
        .with_list("AND task_id IN", &tasks)
        .then("UNION ALL SELECT i.member_id, i.seq FROM inbox_subjects s JOIN inbox i ON i.id = s.item_id")
        .with_list("WHERE i.seq >= $1 AND s.subject_id IN", others)
        .then("UNION SELECT i.member_id, i.seq FROM inbox_tasks g JOIN inbox i ON i.id = g.item_id")
        .with_list("WHERE i.seq >= $1 AND g.task_id IN", &tasks)
        .all(db)
        .await
}
