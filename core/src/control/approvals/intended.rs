//! How an action of several transactions would leave each of its items. It is held at the first, so its arguments tell.

use muster_model::patch::Patch;
use muster_model::queue::Command;
use muster_model::tasks::bulk::BulkTasks;
use muster_model::tasks::machine::TaskAction;
use muster_model::tasks::{Estimate, TaskStatus};
use muster_model::{Keyed, Result};

use super::snapshot::{Snapshot, listed};
use super::touched::command_of;
use crate::access::Actor;
use crate::access::holding::Stored;
use crate::access::rights::role_rows;
use crate::people::teams;
use crate::store::Connection;
use crate::text::fold::name_key;
use crate::text::input::given;

#[derive(Default)]
struct Intention {
    deletes: bool,
    sets: Vec<(&'static str, Option<String>)>,
    added_labels: Vec<String>,
    /// As [`name_key`] gives them.
    removed_labels: Vec<String>,
}

pub(super) async fn after(
    db: &mut Connection,
    actor: &Actor,
    action: &Stored,
    before: &[Option<Snapshot>],
) -> Result<Vec<Option<Snapshot>>> {
    let mut intention = Intention::default();
    match action {
        Stored::ChangeTasks { input, .. } => intention = for_tasks(db, actor, input).await?,
        Stored::Command { input } if command_of(input) == Some(Command::Purge) => {
            intention.moves(TaskStatus::Cancelled)
        }
        Stored::Command { .. } => intention.moves(TaskStatus::Todo),
        Stored::ChangeMembers { change } => intention.sets.push(match (&change.role, &change.team_id) {
            (Some(role), _) => ("Role", Some(role_rows::find(db, &actor.workspace.id, role).await?.name)),
            (_, Some(team)) => ("Team", Some(teams::chosen(db, actor, team).await?.1)),
            _ => ("Status", Some("removed".to_owned())),
        }),
        _ => {}
    }
    Ok(before.iter().map(|item| item.clone().map(|item| intention.applied_to(item))).collect())
}

async fn for_tasks(db: &mut Connection, actor: &Actor, input: &BulkTasks) -> Result<Intention> {
    let mut intention = Intention { deletes: input.delete == Some(true), ..Intention::default() };
    if input.restore == Some(true) {
        intention.sets.push(("Restored", Some("yes".to_owned())));
    }
    let (change, action) =
        (input.change.clone().unwrap_or_default(), given(&input.action).and_then(TaskAction::from_key));
    if let Some(status) =
        given(&change.status).and_then(TaskStatus::from_key).or(action.and_then(TaskAction::destination))
    {
        intention.moves(status);
    }
    let assignee: Patch<String> = match action {
        Some(TaskAction::Assign | TaskAction::Handoff) => Some(input.member_id.clone()),
        Some(TaskAction::Release | TaskAction::Reopen) => Some(None),
        _ => change.assignee_id,
    };
    if let Some(member) = &assignee {
        let name = sql!("SELECT display_name FROM members WHERE id = $1", given(member).map(|id| actor.id_of(id)));
        intention.sets.push(("Assignee", name.with("AND workspace_id = ?", &actor.workspace.id).optional(db).await?));
    }
    if action == Some(TaskAction::StartReview) {
        intention.sets.push(("Reviewer", Some(actor.member.display_name.clone())));
    }
    if let Some(goal) = &change.goal_id {
        let title = sql!("SELECT title FROM goals WHERE id = $1 AND project_id = $2", given(goal), actor.project_id());
        intention.sets.push(("Goal", title.optional(db).await?));
    }
    intention.sets.extend(given(&change.priority).map(|priority| ("Priority", Some(priority.to_owned()))));
    intention.sets.extend(change.due_date.map(|day| ("Due date", given(&day).map(str::to_owned))));
    let size = |number: Option<f64>| Some(Estimate::from_number(number?)?.to_string());
    intention.sets.extend(change.estimate.map(|number| ("Estimate", size(number))));
    intention.added_labels = label_names(db, actor, change.add_labels).await?;
    let removed = label_names(db, actor, change.remove_labels).await?;
    intention.removed_labels = removed.iter().map(|name| name_key(name)).collect();
    Ok(intention)
}

/// A label is given by its name or its id.
async fn label_names(db: &mut Connection, actor: &Actor, references: Option<Vec<String>>) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for reference in references.unwrap_or_default() {
        let known = "SELECT name FROM labels WHERE project_id = $1 AND (id = $2 OR folded_name = $2)";
        let known: Option<String> = sql!(known, actor.project_id(), name_key(&reference)).optional(db).await?;
        names.push(known.unwrap_or(reference));
    }
    Ok(names)
}

impl Intention {
    fn moves(&mut self, status: TaskStatus) {
        self.sets.push(("Status", Some(status.label().to_owned())));
    }

    fn applied_to(&self, mut item: Snapshot) -> Snapshot {
        if self.deletes {
            item.fields.clear();
        }
        for (label, value) in &self.sets {
            item.fields.retain(|(own, _)| own != label);
            item.fields.push((*label, value.clone()));
        }
        if !self.added_labels.is_empty() || !self.removed_labels.is_empty() {
            for (_, labels) in item.fields.iter_mut().filter(|(label, _)| *label == "Labels") {
                let present = labels.iter().flat_map(|names| names.split(", "));
                let kept = present.filter(|name| !self.removed_labels.contains(&name_key(name)));
                let names = listed(kept.chain(self.added_labels.iter().map(String::as_str)));
                *labels = (!names.is_empty()).then_some(names);
            }
        }
        item
    }
}
