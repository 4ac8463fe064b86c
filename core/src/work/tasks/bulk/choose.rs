//! Which tasks a bulk change is for.

use std::collections::BTreeSet;

use muster_model::tasks::TaskFilter;
use muster_model::tasks::bulk::BulkTasks;
use muster_model::{Error, Permission, Result, limits};

use crate::access::Actor;
use crate::store::Connection;
use crate::text::input::Form;
use crate::work::tasks::list::Selection;
use crate::work::tasks::references::number_in_project;

/// Each task once, as the request names it and with its id, if the actor's project has it.
pub(super) async fn tasks(
    db: &mut Connection,
    actor: &Actor,
    input: &BulkTasks,
) -> Result<Vec<(String, Option<String>)>> {
    let filter = match (&input.task_ids, &input.filter) {
        (Some(references), None) => return named(db, actor, references).await,
        (None, Some(_)) if input.restore == Some(true) => {
            return Err(Error::invalid("filter", "A filter finds no deleted task. Name them in task_ids."));
        }
        (None, Some(filter)) => filter,
        _ => return Err(Error::invalid("task_ids", "Give either this or filter.")),
    };
    actor.require(Permission::ProjectRead)?;
    refuse_blanks(filter)?;
    let matching = Selection::new(actor, filter)?.narrow(sql!("SELECT t.id FROM tasks t"));
    let ids: Vec<String> = matching.with("ORDER BY t.number LIMIT ?", limits::BULK_TASKS as i64 + 1).all(db).await?;
    if ids.len() > limits::BULK_TASKS {
        let most = limits::BULK_TASKS;
        return Err(Error::invalid(
            "filter",
            format!("More than {most} tasks match. Narrow it, and change them in parts."),
        ));
    }
    Ok(ids.into_iter().map(|id| (id.clone(), Some(id))).collect())
}

/// A list takes a blank for no filter. Here a script's unset variable would then change every task.
fn refuse_blanks(filter: &TaskFilter) -> Result<()> {
    let TaskFilter { q, status, priority, assignee, label, goal, parent_id, order: _, group: _ } = filter;
    let is_blank = |value: &String| value.split(',').all(|one| one.trim().is_empty());
    match [q, status, priority, assignee, label, goal, parent_id].into_iter().flatten().any(is_blank) {
        true => Err(Error::invalid("filter", "One of its values is blank. Leave that one out to match any.")),
        false => Ok(()),
    }
}

async fn named(db: &mut Connection, actor: &Actor, references: &[String]) -> Result<Vec<(String, Option<String>)>> {
    if !(1..=limits::BULK_TASKS).contains(&references.len()) {
        return Err(Error::invalid("task_ids", format!("Name 1 to {} tasks.", limits::BULK_TASKS)));
    }
    let mut form = Form::default();
    for reference in references {
        form.name("task_ids", reference);
    }
    form.finish()?;

    let project = actor.project()?;
    let numbers: Vec<_> = references.iter().filter_map(|reference| number_in_project(reference, &project)).collect();
    let mut known: Vec<(String, i64)> = Vec::new();
    for table in ["SELECT id, number FROM tasks", "SELECT id, number FROM deleted_tasks"] {
        let in_project = || sql!(table).with("WHERE project_id = ?", &project.id);
        known.extend(in_project().with_list("AND id IN", references).all(db).await?);
        known.extend(in_project().with_list("AND number IN", &numbers).all(db).await?);
    }
    let (mut chosen, mut seen) = (Vec::new(), BTreeSet::new());
    for reference in references {
        let wanted = number_in_project(reference, &project);
        let id = known.iter().find(|(id, number)| id == reference || Some(*number) == wanted).map(|(id, _)| id);
        if seen.insert(id.unwrap_or(reference)) {
            chosen.push((reference.clone(), id.cloned()));
        }
    }
    Ok(chosen)
}
