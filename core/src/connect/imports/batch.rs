//! The tasks that one transaction creates. All that was foreseen for them is checked again under the lock.

use std::collections::{BTreeSet, HashMap};

use muster_model::ids::TaskId;
use muster_model::imports::Import;
use muster_model::tasks::TaskStatus;
use muster_model::{Permission, Result, limits};
use serde::{Deserialize, Serialize};

use super::spool::{Extent, Spool};
use super::{family, identity, people};
use crate::access::Write;
use crate::store::keys::new_id;
use crate::store::many_rows::expect_tables_to_grow;
use crate::text::fold::name_key;
use crate::work::labels;
use crate::work::tasks::{self, Arrival, ImportedTask};

/// The workspace's other writers wait for a batch, so it holds few tasks, and fewer if they are long.
const MOST_TASKS: usize = 32;
const MOST_WEIGHT: usize = 48 * 1024;
/// A label costs about as much as so many bytes of text.
const LABEL_WEIGHT: usize = 200;

const CHANGED_MEANWHILE: &str = "Some assignees, labels or parents were no longer to be had, and are left out.";

/// A list of these is a row of `import_batches`, so this is a released format.
#[derive(Serialize, Deserialize)]
pub(super) struct Waiting {
    pub task: ImportedTask,
    pub parent: Option<ParentRef>,
}

#[derive(PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum ParentRef {
    Fingerprint(String),
    /// A folded old key.
    Key(String),
    /// The id of a task that the file was exported from.
    Task(String),
}

/// An import's batches, on their way into the database.
pub(super) struct Batches {
    pub spool: Spool,
    pub extents: Vec<Extent>,
    open: Vec<Waiting>,
    weight: usize,
}

impl Batches {
    pub fn new() -> Result<Self> {
        Ok(Self { spool: Spool::new()?, extents: Vec::new(), open: Vec::new(), weight: 0 })
    }

    pub fn add_task(&mut self, waiting: Waiting, bytes: usize) -> Result<()> {
        let weight = bytes + waiting.task.labels.len() * LABEL_WEIGHT;
        if self.open.len() == MOST_TASKS || self.weight + weight > MOST_WEIGHT {
            self.close_batch()?;
        }
        self.open.push(waiting);
        self.weight += weight;
        Ok(())
    }

    pub fn close_batch(&mut self) -> Result<()> {
        if !self.open.is_empty() {
            self.extents.push(self.spool.put_json(&std::mem::take(&mut self.open))?);
        }
        self.weight = 0;
        Ok(())
    }
}

/// Creates the tasks that no other import has brought meanwhile, and counts them in `import`.
pub(super) async fn create(write: &mut Write, import: &mut Import, mut batch: Vec<Waiting>) -> Result<()> {
    expect_tables_to_grow(&mut write.tx).await?;
    let fingerprints: Vec<String> = batch.iter().map(|waiting| waiting.task.fingerprint.clone()).collect();
    let known = identity::known(&mut write.tx, &fingerprints).await?;
    batch.retain(|waiting| !known.contains(&waiting.task.fingerprint));
    import.totals.created += batch.len() as i64;
    import.totals.already_imported += (fingerprints.len() - batch.len()) as i64;

    let mut assignees = BTreeSet::new();
    if write.actor.allows(Permission::TaskAssign) {
        assignees.extend(batch.iter().filter_map(|waiting| Some(waiting.task.assignee_id.as_ref()?.to_string())));
    }
    let members = people::assignable(&mut write.tx, &write.actor, "AND m.id IN", Vec::from_iter(assignees)).await?;
    let names: Vec<String> = batch.iter().flat_map(|waiting| waiting.task.labels.iter().cloned()).collect();
    let label_ids = labels::find_or_create(write, &names).await?;
    let mut parents = parents_of(write, import, &batch).await?;

    let (mut arrivals, mut is_whole) = (Vec::new(), true);
    for Waiting { mut task, parent } in batch {
        let member = task.assignee_id.as_ref().and_then(|id| members.get(id));
        is_whole &= task.assignee_id.take_if(|_| member.is_none()).is_none();
        if task.status == TaskStatus::InProgress && !member.is_some_and(|(_, member)| member.may_work) {
            task.status = TaskStatus::Todo;
        }
        let keys: BTreeSet<String> = task.labels.iter().map(|name| name_key(name)).collect();
        let own_labels: Vec<_> = keys.iter().filter_map(|key| label_ids.get(key).cloned()).collect();
        let above =
            parent.as_ref().and_then(|parent| parents.get(parent)).filter(|(_, level)| *level < limits::TASK_LEVELS);
        is_whole &= own_labels.len() == keys.len() && above.is_some() == parent.is_some();
        let (parent_id, level) = above.map_or((None, 1), |(id, level)| (Some(id.clone()), level + 1));
        let id: TaskId = new_id();
        parents.insert(ParentRef::Fingerprint(task.fingerprint.clone()), (id.clone(), level));
        arrivals.push(Arrival { id, task, parent_id, label_ids: own_labels });
    }
    tasks::bring_in(write, (&import.id, import.source), &arrivals).await?;

    if !is_whole && !import.notes.iter().any(|note| note == CHANGED_MEANWHILE) {
        import.notes.push(CHANGED_MEANWHILE.to_owned());
        let notes = serde_json::Value::from(import.notes.clone()).to_string();
        sql!("UPDATE imports SET notes = $2 WHERE id = $1", import.id, notes).execute(&mut write.tx).await?;
    }
    let count = "UPDATE imports SET created_count = $2, already_imported_count = $3 WHERE id = $1";
    sql!(count, import.id, import.totals.created, import.totals.already_imported).execute(&mut write.tx).await.map(drop)
}

/// The parents that exist in the project already, each with its level.
async fn parents_of(
    write: &mut Write,
    import: &Import,
    batch: &[Waiting],
) -> Result<HashMap<ParentRef, (TaskId, i64)>> {
    let (mut fingerprints, mut keys, mut originals) = (Vec::new(), Vec::new(), Vec::new());
    for waiting in batch {
        match &waiting.parent {
            Some(ParentRef::Fingerprint(fingerprint)) => fingerprints.push(fingerprint.clone()),
            Some(ParentRef::Key(key)) => keys.push(key.clone()),
            Some(ParentRef::Task(id)) => originals.push(id.clone()),
            None => {}
        }
    }
    let mut found = Vec::new();
    for (fingerprint, id) in
        family::imported_by(&mut write.tx, &import.project_id, "fingerprint", &fingerprints).await?
    {
        found.push((ParentRef::Fingerprint(fingerprint), id));
    }
    for (key, id) in family::imported_by(&mut write.tx, &import.project_id, "folded_key", &keys).await? {
        found.push((ParentRef::Key(key), id));
    }
    for id in identity::at_home(&mut write.tx, &import.project_id, &originals).await? {
        found.push((ParentRef::Task(id.clone()), TaskId::from(id)));
    }
    let ids: Vec<TaskId> = found.iter().map(|(_, id)| id.clone()).collect();
    let levels = tasks::levels_of(&mut write.tx, &ids).await?;
    Ok(found.into_iter().filter_map(|(parent, id)| levels.get(&id).map(|level| (parent, (id, *level)))).collect())
}
