//! What is kept beside a task's description: whom it mentions, and in which version of the task it was last edited.
//!
//! A description has no such row if it is still the first and has no `@`, or if an automation or 0.1.0 wrote it.

use muster_model::ids::TaskId;
use muster_model::inbox::InboxKind;
use muster_model::tasks::Task;
use muster_model::{Permission, Result};

use super::TaskRef;
use super::mentions::{Mentions, SIGNS, TypedMentions};
use crate::access::{Place, Write};
use crate::store::Connection;
use crate::work::inbox;
use crate::{Caller, Muster};

impl Muster {
    /// [`Self::parse_mentions`] for an edit whose caller has not been admitted yet.
    pub(crate) async fn parse_edit(&self, caller: &Caller, task: &str, text: Option<&str>) -> Result<TypedMentions> {
        if !text.is_some_and(|text| text.contains(SIGNS)) {
            return Ok(TypedMentions::default());
        }
        let admitted = self.admit_to_write(caller, Place::Task(task), Permission::TaskUpdate).await?;
        self.parse_mentions(&admitted.share(), text).await
    }
}

/// Notifies those whom a new task's description mentions.
pub(crate) async fn note_new_description(write: &mut Write, task: &Task, typed: &TypedMentions) -> Result<()> {
    if !typed.has_a_sign {
        return Ok(());
    }
    let mentions = Mentions::in_text(write, typed).await?;
    keep(write, task, &mentions, &Mentions::default()).await
}

/// Notifies those who are newly mentioned. `after` has been saved.
pub(crate) async fn note_edited_description(
    write: &mut Write,
    (before, after): (&Task, &Task),
    typed: &TypedMentions,
) -> Result<()> {
    if before.description == after.description {
        return Ok(());
    }
    let mentions = Mentions::in_text(write, typed).await?;
    let unnoted = || mentions.standing_in(before.description.as_deref().unwrap_or_default());
    let earlier = mentions_of(&mut write.tx, &after.id).await?.unwrap_or_else(unnoted);
    keep(write, after, &mentions, &earlier).await
}

async fn keep(write: &mut Write, task: &Task, mentions: &Mentions, earlier: &Mentions) -> Result<()> {
    let keep = "INSERT INTO task_descriptions (task_id, edited_in_version, mentions) VALUES ($1, $2, $3)
                ON CONFLICT (task_id) DO UPDATE SET edited_in_version = $2, mentions = $3";
    sql!(keep, task.id, task.version, mentions.to_json()).execute(&mut write.tx).await?;
    let task = TaskRef { id: task.id.clone(), number: task.number };
    inbox::notify(write, &task, InboxKind::Mention, &mentions.without(earlier)).await
}

pub(super) async fn mentions_of(db: &mut Connection, task_id: &TaskId) -> Result<Option<Mentions>> {
    let json =
        sql!("SELECT mentions FROM task_descriptions WHERE task_id = $1", task_id).optional::<String>(db).await?;
    Ok(json.map(|json| Mentions::from_json(&json)))
}

/// The first version of the task that had its present description, ticks aside.
pub(crate) async fn description_edited_in(db: &mut Connection, task_id: &TaskId) -> Result<i64> {
    let version = sql!("SELECT edited_in_version FROM task_descriptions WHERE task_id = $1", task_id);
    Ok(version.optional(db).await?.unwrap_or(1))
}
