//! A task's rank, by which lists and the queue take it: the lowest first, and then by number.
//!
//! Each priority has a band of ranks. In it a task stands by its number, far from its neighbours, until someone puts it
//! between two others. Finished tasks follow all bands, the latest first. Migration 21 holds the same sizes.

use muster_model::Timestamp;
use muster_model::tasks::{Priority, Task};

const BAND: i64 = 1 << 60;
/// The room between two tasks that were created one after the other.
pub(super) const GAP: i64 = 1 << 28;

/// The priority of the unfinished task `t`, for sorting tasks of several projects, whose ranks cannot be compared.
pub(super) const URGENCY: &str = "t.rank / 1152921504606846976";

/// The rank of a task that nobody has moved by hand.
pub(crate) fn usual(task: &Task) -> i64 {
    if task.status.is_finished() { if_finished_at(task.updated_at) } else { by_age(task.priority, task.number) }
}

/// The lower half of a band is left for the tasks that are moved to its head.
pub(super) fn by_age(priority: Priority, number: i64) -> i64 {
    in_band(priority as i64, number)
}

pub(super) fn start_of(priority: Priority) -> i64 {
    priority as i64 * BAND
}

pub(super) fn if_finished_at(time: Timestamp) -> i64 {
    i64::MAX - time.micros()
}

pub(super) fn finished_at(rank: i64) -> Timestamp {
    Timestamp::from_micros(i64::MAX - rank)
}

pub(super) fn is_by_hand(task: &Task, rank: i64) -> bool {
    !task.status.is_finished() && rank != by_age(task.priority, task.number)
}

/// A cursor from before migration 21 holds the priority, 0 to 3, in place of a rank.
pub(super) fn in_a_cursor(rank: i64, number: i64) -> i64 {
    if (0..=Priority::Low as i64).contains(&rank) { in_band(rank, number) } else { rank }
}

fn in_band(band: i64, number: i64) -> i64 {
    band * BAND + BAND / 2 + number.clamp(0, BAND / 2 / GAP - 1) * GAP
}
