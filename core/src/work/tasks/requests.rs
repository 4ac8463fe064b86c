//! Who asks for a task's work, and whether its text is theirs. A run's token rests on both.

use muster_model::ids::{Id, MemberId, TaskId};
use muster_model::tasks::Task;
use muster_model::{ErrorCode, Permissions, Result};

use crate::access::{Actor, Write};
use crate::store::{Connection, Transaction};

pub(super) struct Request {
    pub requester_id: MemberId,
    /// All that a run may get from them, if anything narrows that.
    pub permissions: Option<Permissions>,
    pub has_foreign_text: bool,
}

/// What a run creates or assigns keeps that run's requester.
fn requester_behind(actor: &Actor) -> (&MemberId, Option<Permissions>) {
    match &actor.run {
        Some(run) => (&run.requester_id, run.requester_permissions),
        None => (&actor.member.id, actor.facts.token.permissions),
    }
}

/// Most tasks need no row, which keeps a burst of new ones to a few statements.
pub(super) async fn note_creation(Write { tx, actor, .. }: &mut Write, task: &Task) -> Result<()> {
    let (author_id, permissions) = requester_behind(actor);
    if *author_id == task.creator_id && permissions.is_none() {
        return Ok(());
    }
    add_row(tx, &task.id, author_id, permissions).await
}

/// Nobody's rights stand behind this task's text, whoever assigns it.
pub(crate) async fn note_text_from_outside(write: &mut Write, task: &Task) -> Result<()> {
    add_row(&mut write.tx, &task.id, &task.creator_id, None).await?;
    let note = sql!("UPDATE task_requests SET is_from_outside = TRUE WHERE task_id = $1", task.id);
    note.execute(&mut write.tx).await.map(drop)
}

/// Whoever assigns a task takes its text as it is now for their own.
pub(super) async fn note_assignment(Write { tx, actor, .. }: &mut Write, task: &Task) -> Result<()> {
    add_row(tx, &task.id, &task.creator_id, None).await?;
    let (assigner_id, permissions) = requester_behind(actor);
    let note = "UPDATE task_requests SET assignee_id = $2, assigner_id = $3, assigner_permissions = $4,
                  is_changed_since_assignment = FALSE WHERE task_id = $1";
    sql!(note, task.id, task.assignee_id, assigner_id, permissions).execute(tx).await.map(drop)
}

/// Whoever hands over all of a member's tasks has not read them, so their text is not the assigner's own.
pub(super) async fn note_unread_text(write: &mut Write, task: &Task) -> Result<()> {
    let note = sql!("UPDATE task_requests SET is_changed_since_assignment = TRUE WHERE task_id = $1", task.id);
    note.execute(&mut write.tx).await.map(drop)
}

/// A run may have been talked into its edit by anyone who can comment, so that edit is nobody's own.
pub(super) async fn note_new_text(Write { tx, actor, .. }: &mut Write, task: &Task) -> Result<()> {
    let editor = if actor.run.is_some() { "" } else { actor.member.id.as_str() };
    add_row(tx, &task.id, &task.creator_id, None).await?;
    let note = "UPDATE task_requests SET is_changed_since_creation = is_changed_since_creation OR author_id <> $2,
                  is_changed_since_assignment = is_changed_since_assignment OR COALESCE(assigner_id <> $2, FALSE)
                WHERE task_id = $1";
    sql!(note, task.id, editor).execute(tx).await?;
    let narrow =
        "UPDATE runs SET has_foreign_text = TRUE WHERE task_id = $1 AND ended_at IS NULL AND requester_id <> $2";
    sql!(narrow, task.id, editor).execute(tx).await.map(drop)
}

/// Whoever sends a task back, or into the queue again, gives the agent work too. So they lend no more than they hold.
pub(super) async fn note_sending_back(Write { tx, actor, .. }: &mut Write, task: &Task) -> Result<()> {
    add_row(tx, &task.id, &task.creator_id, None).await?;
    let select =
        "SELECT author_id, author_permissions, assigner_id, assigner_permissions FROM task_requests WHERE task_id = $1";
    let row = sql!(select, task.id).rows(tx).await?.pop().ok_or(ErrorCode::Internal)?;
    let narrowed = |requester, so_far| -> Result<Option<Permissions>> {
        let so_far: Option<Permissions> = row.get(so_far)?;
        let is_their_own =
            actor.token_id.is_none() && row.get::<Option<MemberId>>(requester)?.as_ref() == Some(&actor.member.id);
        let held = actor.facts.project_permissions();
        Ok(if is_their_own { so_far } else { Some(so_far.map_or(held, |so_far| so_far.within(held))) })
    };
    let (of_the_author, of_the_assigner) =
        (narrowed("author_id", "author_permissions")?, narrowed("assigner_id", "assigner_permissions")?);
    let note = "UPDATE task_requests SET author_permissions = $2, assigner_permissions = $3 WHERE task_id = $1";
    sql!(note, task.id, of_the_author, of_the_assigner).execute(tx).await.map(drop)
}

/// Whoever moves a task asks for it in its new project. Nobody else's rights there may stand behind it, and its text is
/// the mover's own only if it was all along.
pub(super) async fn note_move(Write { tx, actor, .. }: &mut Write, task: &Task) -> Result<()> {
    add_row(tx, &task.id, &task.creator_id, None).await?;
    let (mover_id, permissions) = requester_behind(actor);
    let note = "UPDATE task_requests SET author_id = $2, author_permissions = $3,
                  is_changed_since_creation = is_changed_since_creation OR author_id <> $2 OR author_permissions IS NOT NULL,
                  assignee_id = NULL, assigner_id = NULL, assigner_permissions = NULL WHERE task_id = $1";
    sql!(note, task.id, mover_id, permissions).execute(tx).await.map(drop)
}

/// For a run of the task's present holder.
pub(super) async fn request_for(db: &mut Connection, task: &Task) -> Result<Request> {
    let select = "SELECT author_id, author_permissions, is_changed_since_creation, assigner_id, assigner_permissions,
                    is_changed_since_assignment, assignee_id, is_from_outside FROM task_requests WHERE task_id = $1";
    // Anyone may have written an imported task's text.
    let is_imported = task.imported.is_some();
    let Some(row) = sql!(select, task.id).rows(db).await?.pop() else {
        return Ok(Request { requester_id: task.creator_id.clone(), permissions: None, has_foreign_text: is_imported });
    };
    let [requester, permissions, is_changed] = match row.get::<Option<MemberId>>("assignee_id")? == task.assignee_id {
        true => ["assigner_id", "assigner_permissions", "is_changed_since_assignment"],
        false => ["author_id", "author_permissions", "is_changed_since_creation"],
    };
    Ok(Request {
        requester_id: row.get(requester)?,
        permissions: row.get(permissions)?,
        has_foreign_text: is_imported || row.get(is_changed)? || row.get("is_from_outside")?,
    })
}

async fn add_row(
    tx: &mut Transaction,
    task_id: &TaskId,
    author_id: &MemberId,
    permissions: Option<Permissions>,
) -> Result<()> {
    let add =
        "INSERT INTO task_requests (task_id, author_id, author_permissions, is_changed_since_creation, is_from_outside,
                                          is_changed_since_assignment)
               VALUES ($1, $2, $3, FALSE, FALSE, FALSE) ON CONFLICT (task_id) DO NOTHING";
    sql!(add, task_id, author_id, permissions).execute(tx).await.map(drop)
}
