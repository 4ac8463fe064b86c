//! The second pass, which fits each row to the project as it is. A dry run and an import share it, so they agree.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use muster_model::imports::{
    ImportMapping, ImportOutcome, ImportPreview, ImportQuestion, ImportRow, ImportTotals, ImportedPerson, LISTED_ROWS,
    LISTED_VALUES,
};
use muster_model::quotas::Quota;
use muster_model::tasks::TaskStatus;
use muster_model::{ErrorCode, Permission, Result, Timestamp, limits};

use super::batch::{Batches, ParentRef, Waiting};
use super::family::{self, Parent};
use super::identity::{self, is_a_number};
use super::people::{self, Match};
use super::plan::{Entry, Plan};
use crate::Muster;
use crate::access::Actor;
use crate::store::Connection;
use crate::text::fold::name_key;
use crate::work::old_keys::folded_key;

const LOOKED_UP_AT_ONCE: usize = 500;
/// An import has no list of rows, so its notes name the first few that lose something.
const LINES_IN_NOTES: usize = 20;

/// What the project and the importer's rights mean for the file.
pub(super) struct Terms {
    members: HashMap<String, Match>,
    may_assign: bool,
    sees_addresses: bool,
    label_keys: HashSet<String>,
    /// How many labels may be created, unless the importer may create none.
    room_for_labels: Option<i64>,
    room_for_tasks: i64,
    /// The keys that rows give as their parent, and that an earlier import has brought.
    earlier_parents: HashSet<String>,
    /// The project deletes the tasks that were finished before this.
    kept_since: Option<Timestamp>,
}

pub(super) struct Fitted {
    pub preview: ImportPreview,
    /// For the import itself. They name no address, since others read them too.
    pub lasting_notes: Vec<String>,
    /// Empty in a dry run.
    pub batches: Batches,
    pub has_room: bool,
}

/// What is counted for the notes, in their order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Loss {
    Unassigned,
    Unheld,
    Labels,
    Parent,
    Retention,
}

impl Terms {
    /// Also marks the rows that were imported before, or exported from this project.
    pub async fn load(
        muster: &Muster,
        (db, actor): (&mut Connection, &Actor),
        plan: &mut Plan,
        mapping: &ImportMapping,
    ) -> Result<Self> {
        let project = actor.project()?;
        for rows in plan.rows.chunks_mut(LOOKED_UP_AT_ONCE) {
            let fingerprints: Vec<String> = rows.iter().map(|row| hex::encode(row.fingerprint)).collect();
            let known: HashSet<String> = identity::known(db, &fingerprints).await?.into_iter().collect();
            let originals: Vec<String> =
                rows.iter().filter_map(|row| row.original.as_deref().map(str::to_owned)).collect();
            let at_home: HashSet<String> = identity::at_home(db, &project.id, &originals).await?.into_iter().collect();
            for (row, fingerprint) in rows.iter_mut().zip(&fingerprints) {
                row.original = row.original.take().filter(|id| at_home.contains(&**id));
                if row.original.is_some() || known.contains(fingerprint) {
                    row.outcome = ImportOutcome::AlreadyImported;
                }
            }
        }
        let mut wanted = BTreeSet::new();
        for row in &plan.rows {
            if let Parent::Elsewhere(name) = &row.parent {
                wanted.extend(Some(folded_key(name)).filter(|key| !is_a_number(key)));
            }
        }
        let (wanted, mut earlier_parents) = (Vec::from_iter(wanted), HashSet::new());
        for keys in wanted.chunks(LOOKED_UP_AT_ONCE) {
            let found = family::imported_by(db, &project.id, "folded_key", keys).await?;
            earlier_parents.extend(found.into_iter().map(|(key, _)| key));
        }
        let labels: Vec<String> =
            sql!("SELECT folded_name FROM labels WHERE project_id = $1", project.id).all(db).await?;
        let tasks: i64 = sql!("SELECT COUNT(*) FROM tasks WHERE project_id = $1", project.id).one(db).await?;
        let room_for_labels = muster.quota(Quota::Labels) - labels.len() as i64;
        Ok(Self {
            members: people::matches(db, actor, &plan.people, &mapping.people).await?,
            may_assign: actor.allows(Permission::TaskAssign),
            sees_addresses: actor.allows(Permission::MemberRead),
            label_keys: labels.into_iter().collect(),
            room_for_labels: actor.allows(Permission::LabelManage).then_some(room_for_labels),
            room_for_tasks: (muster.quota(Quota::Tasks) - tasks).max(0),
            earlier_parents,
            kept_since: project.retention_days.map(|days| muster.now().days_earlier(days)),
        })
    }

    /// This blocks.
    pub fn fit(mut self, mut plan: Plan, is_dry_run: bool) -> Result<Fitted> {
        let (mut totals, mut batches) = (ImportTotals::default(), Batches::new()?);
        let (mut listed, mut later, mut lines) = (Vec::new(), 0, Vec::new());
        let (mut losses, mut remarked) = (BTreeMap::<Loss, i64>::new(), 0_i64);
        for place in std::mem::take(&mut plan.order) {
            let (row, mut parent) = (&plan.rows[place], None);
            let json = plan.spool.json_at(row.extent)?;
            let mut entry: Entry = serde_json::from_str(&json).map_err(|_| ErrorCode::Internal)?;
            if row.outcome != ImportOutcome::AlreadyImported && !entry.remarks.is_empty() {
                remarked += 1;
                if lines.len() < LINES_IN_NOTES {
                    lines.push((entry.line, entry.remarks.join(" ")));
                }
            }
            totals.rows += 1;
            match row.outcome {
                ImportOutcome::Created => {
                    totals.created += 1;
                    let mut lost = self.fit_task(&mut entry);
                    match self.parent_of(&plan, place) {
                        Ok(found) => parent = found,
                        Err(why) => lost.push((Loss::Parent, why)),
                    }
                    for (loss, why) in lost {
                        *losses.entry(loss).or_default() += 1;
                        entry.remarks.push(why);
                    }
                }
                ImportOutcome::AlreadyImported => totals.already_imported += 1,
                ImportOutcome::Duplicate | ImportOutcome::Invalid => totals.left_out += 1,
            }
            let is_known = row.outcome == ImportOutcome::AlreadyImported;
            let is_listed = place < LISTED_ROWS || (later < LISTED_ROWS && !is_known && !entry.remarks.is_empty());
            if is_dry_run && is_listed {
                later += usize::from(place >= LISTED_ROWS);
                let message = if row.original.is_some() {
                    "It was exported from this project, and its task stays as it is.".to_owned()
                } else if is_known {
                    "It was imported before, and stays as it is.".to_owned()
                } else {
                    entry.remarks.join(" ")
                };
                let Entry { line, task, .. } = entry;
                let (title, status, priority, labels) = (task.title, task.status, task.priority, task.labels);
                listed
                    .push((place, ImportRow { line, title, status, priority, labels, outcome: row.outcome, message }));
            } else if !is_dry_run && row.outcome == ImportOutcome::Created {
                batches.add_task(Waiting { task: entry.task, parent }, json.len())?;
            }
        }
        batches.close_batch()?;
        listed.sort_by_key(|(place, _)| *place);
        lines.sort();

        let mut notes = std::mem::take(&mut plan.reading.notes);
        if plan.has_creators {
            notes.push("Who created each task is left out. The tasks show the importer as their creator.".to_owned());
        }
        notes.extend(losses.into_iter().map(|(loss, count)| self.note_on(loss, count)));
        let mut lasting_notes = notes.clone();
        let unnamed = remarked - lines.len() as i64;
        lasting_notes.extend(lines.into_iter().map(|(line, remarks)| format!("Line {line}: {remarks}")));
        if unnamed > 0 {
            lasting_notes
                .push(format!("Something is left out of {} more. A dry run names it.", counted(unnamed, "row")));
        }
        let has_room = totals.created <= self.room_for_tasks;
        if !has_room {
            notes.push(format!("The project has room for only {}.", counted(self.room_for_tasks, "more task")));
        }
        if (listed.len() as i64) < totals.rows {
            notes.push(format!("Only {} of the {} rows are listed. The totals count all.", listed.len(), totals.rows));
        }
        let rows = listed.into_iter().map(|(_, row)| row).collect();
        Ok(Fitted { preview: self.preview(plan, rows, notes, totals), lasting_notes, batches, has_room })
    }

    fn preview(&self, plan: Plan, rows: Vec<ImportRow>, mut notes: Vec<String>, totals: ImportTotals) -> ImportPreview {
        let mut people = Vec::new();
        for (key, assignee) in plan.people {
            let member = self.members.get(&key).map(|member| member.name.clone());
            people.push(ImportedPerson { name: assignee.name, rows: assignee.rows, member });
        }
        people.sort_by_key(|person| std::cmp::Reverse(person.rows));
        people.truncate(LISTED_VALUES);
        let question = plan.reading.question.and_then(|error| error.details.fields.into_iter().next());
        let question = question.map(|(field, message)| ImportQuestion { field, message });
        notes.extend(question.iter().map(|question| question.message.clone()));
        let (source, columns, statuses) = (plan.reading.source, plan.reading.columns, plan.statuses);
        ImportPreview { source, rows, notes, totals, columns, statuses, people, question }
    }

    /// Gives the task its assignee, and takes from it what the project cannot hold.
    fn fit_task(&mut self, Entry { task, assignee, .. }: &mut Entry) -> Vec<(Loss, String)> {
        let mut lost = Vec::new();
        let mut left_out = Vec::new();
        for label in std::mem::take(&mut task.labels) {
            let key = name_key(&label);
            if !self.label_keys.contains(&key) {
                let Some(room) = self.room_for_labels.as_mut().filter(|room| **room > 0) else {
                    left_out.push(label);
                    continue;
                };
                *room -= 1;
                self.label_keys.insert(key);
            }
            task.labels.push(label);
        }
        if !left_out.is_empty() {
            lost.push((Loss::Labels, format!("These labels are left out: {}.", left_out.join(", "))));
        }
        let member = assignee.as_deref().and_then(|name| self.members.get(&name_key(name)));
        task.assignee_id = member.map(|member| member.name.id.clone());
        if let Some(name) = assignee.as_deref().filter(|_| member.is_none()) {
            lost.push((Loss::Unassigned, format!("Its assignee “{name}” is left out.")));
        }
        if task.status == TaskStatus::InProgress && !member.is_some_and(|member| member.may_work) {
            task.status = TaskStatus::Todo;
            lost.push((Loss::Unheld, "Nobody here holds it, so it arrives in To do.".to_owned()));
        }
        if task.status.is_finished() && task.finished_at.zip(self.kept_since).is_some_and(|(at, since)| at < since) {
            lost.push((Loss::Retention, "The project's retention will delete it at once.".to_owned()));
        }
        lost
    }

    /// The error says why the row loses its parent.
    fn parent_of(&self, plan: &Plan, place: usize) -> Result<Option<ParentRef>, String> {
        match &plan.rows[place].parent {
            Parent::None => Ok(None),
            Parent::Row(parent) => Ok(Some(match &plan.rows[*parent].original {
                Some(id) => ParentRef::Task(id.to_string()),
                None => ParentRef::Fingerprint(hex::encode(plan.rows[*parent].fingerprint)),
            })),
            Parent::Elsewhere(name) => match folded_key(name) {
                key if self.earlier_parents.contains(&key) => Ok(Some(ParentRef::Key(key))),
                _ => Err(format!("Its parent “{name}” is neither in the file nor imported, and is left out.")),
            },
            Parent::InACycle => Err("Its parent would close a cycle, and is left out.".to_owned()),
            Parent::TooDeep => {
                Err(format!("Tasks nest at most {} levels deep, so its parent is left out.", limits::TASK_LEVELS))
            }
        }
    }

    fn note_on(&self, loss: Loss, count: i64) -> String {
        let tasks = counted(count, "task");
        match loss {
            Loss::Unassigned if !self.may_assign => {
                format!("The assignee of {tasks} is left out, since the importer may not assign tasks.")
            }
            Loss::Unassigned if !self.sees_addresses => {
                format!(
                    "The assignee of {tasks} is left out. The importer may not see addresses, so nobody else is matched by one."
                )
            }
            Loss::Unassigned => {
                format!("The assignee of {tasks} is left out, since no person in this project is matched with them.")
            }
            Loss::Unheld => {
                format!("A task in progress needs an assignee who may work on it. That puts {tasks} into To do.")
            }
            Loss::Labels if self.room_for_labels.is_none() => {
                format!("New labels of {tasks} are left out, since the importer may not manage labels.")
            }
            Loss::Labels => format!("New labels of {tasks} are left out, since the project has no room for more."),
            Loss::Parent => format!("The parent of {tasks} is left out, since it is missing, too deep or in a cycle."),
            Loss::Retention => format!("The project's retention will delete {tasks} that finished long ago."),
        }
    }
}

fn counted(count: i64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
