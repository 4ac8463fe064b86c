//! Which row is whose parent, and the order in which rows arrive. A parent comes before its sub-tasks, so each new task
//! is a leaf and can close no cycle, whatever people change meanwhile.

use std::collections::HashMap;

use muster_model::ids::{ProjectId, TaskId};
use muster_model::imports::ImportOutcome;
use muster_model::{Result, limits};

use super::identity::short_hash;
use super::plan::PlannedRow;
use crate::store::Connection;
use crate::work::old_keys::folded_key;

pub(super) enum Parent {
    None,
    /// Its place among the file's rows.
    Row(usize),
    /// A name that no row has. An earlier import may have brought it.
    Elsewhere(Box<str>),
    InACycle,
    TooDeep,
}

impl Parent {
    fn place(&self) -> Option<usize> {
        if let Self::Row(place) = self { Some(*place) } else { None }
    }
}

/// Finds each row's parent among `places`, which are by the hash of a name and are asked in turn. The oldest rows come
/// first if all have a date, so that numbers and the queue's order follow age. Otherwise the file's order stands.
pub(super) fn arrange(rows: &mut [PlannedRow], places: &[HashMap<u64, usize>]) -> Vec<usize> {
    for row in rows.iter_mut() {
        if let Parent::Elsewhere(name) = &row.parent
            && let Some(place) = places.iter().find_map(|places| places.get(&short_hash(&folded_key(name))))
        {
            row.parent = Parent::Row(*place);
        }
    }
    let mut by_age: Vec<usize> = (0..rows.len()).collect();
    if rows.iter().all(|row| row.created_at.is_some() || row.outcome != ImportOutcome::Created) {
        by_age.sort_by_key(|place| rows[*place].created_at);
    }
    // A level of 0 marks a row that has no place in the order yet.
    let (mut order, mut levels, mut is_met) = (Vec::new(), vec![0_i64; rows.len()], vec![false; rows.len()]);
    for first in by_age {
        let (mut upwards, mut next) = (Vec::new(), Some(first));
        while let Some(place) = next.filter(|place| levels[*place] == 0) {
            upwards.push(place);
            is_met[place] = true;
            if rows[place].parent.place().is_some_and(|parent| is_met[parent] && levels[parent] == 0) {
                rows[place].parent = Parent::InACycle;
            }
            next = rows[place].parent.place();
        }
        for place in upwards.into_iter().rev() {
            levels[place] = rows[place].parent.place().map_or(1, |parent| levels[parent] + 1);
            if levels[place] > limits::TASK_LEVELS {
                (rows[place].parent, levels[place]) = (Parent::TooDeep, 1);
            }
            order.push(place);
        }
    }
    order
}

/// The imported tasks of the project whose `column`, which is `fingerprint` or `folded_key`, has one of the values.
pub(super) async fn imported_by(
    db: &mut Connection,
    project_id: &ProjectId,
    column: &'static str,
    values: &[String],
) -> Result<Vec<(String, TaskId)>> {
    if values.is_empty() {
        return Ok(Vec::new());
    }
    sql!("SELECT")
        .then(column)
        .then(", task_id FROM imported_tasks came WHERE")
        .then(column)
        .with_list("IN", values)
        .with("AND (SELECT project_id FROM tasks WHERE id = came.task_id) = ?", project_id)
        .all(db)
        .await
}
