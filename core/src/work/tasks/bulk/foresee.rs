//! An approval rule holds all of a bulk change or none of it, so what each task takes is noted before the first changes.

use std::collections::BTreeMap;

use muster_model::Result;
use muster_model::tasks::Task;
use muster_model::tasks::bulk::BulkTasks;
use muster_model::tasks::machine::{State, TaskAction};

use super::operation::Operation;
use crate::access::Actor;
use crate::access::holding::Stored;
use crate::store::Connection;
use crate::work::tasks::act::{attempt, note_action};
use crate::work::tasks::record::select;

/// What is stored names the tasks that were found by their ids, so that no other comes to match before the approval.
pub(super) async fn whole_change(
    db: &mut Connection,
    actor: &Actor,
    input: &BulkTasks,
    operation: &Operation,
    chosen: &[(String, Option<String>)],
) -> Result<()> {
    let (mut ids, mut versions) = (Vec::new(), BTreeMap::new());
    for (reference, id) in chosen {
        let Some(id) = id else { continue };
        if let Some(version) = input.versions.as_ref().and_then(|seen| seen.get(id).or(seen.get(reference))) {
            versions.insert(id.clone(), *version);
        }
        ids.push(id.clone());
    }
    for task in select().with_list("WHERE t.id IN", &ids).all::<Task>(db).await? {
        for action in actions_on(&task, actor, operation)? {
            note_action(actor, &task, action);
        }
    }
    let resolved = BulkTasks { task_ids: Some(ids), filter: None, versions: Some(versions), ..input.clone() };
    actor.foresee(Stored::ChangeTasks { input: Box::new(resolved), named: chosen.to_vec() });
    Ok(())
}

/// A new assignee can change the way to a status, so both ways count.
fn actions_on(task: &Task, actor: &Actor, operation: &Operation) -> Result<Vec<TaskAction>> {
    let (state, attempt) = (State::of(task), attempt(actor, task)?);
    Ok(match operation {
        Operation::Act(action, _) if state.check(*action, attempt).is_ok() => vec![*action],
        Operation::Change(change) => {
            let Some(status) = change.status.filter(|status| *status != task.status) else { return Ok(Vec::new()) };
            let assigned = change.assignee_id.clone().map(|id| State { assignee: id.map(Into::into), ..state.clone() });
            [state].into_iter().chain(assigned).filter_map(|from| from.move_to(status, attempt).ok()).collect()
        }
        Operation::Act(..) | Operation::Delete | Operation::Restore => Vec::new(),
    })
}
