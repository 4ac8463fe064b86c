//! Noting how a change to a task moves its goal's totals. A sprint's chart is drawn from these notes.

use muster_model::ids::GoalId;
use muster_model::sprints::Tally;
use muster_model::tasks::{Estimate, Task, TaskStatus};
use muster_model::{Result, Timestamp};

use crate::store::Transaction;

/// A day begins on a quarter of an hour in every time zone, so the chart stays true if the workspace takes another.
const QUARTER_MICROS: i64 = 15 * 60 * 1_000_000;

/// What one task adds to its goal. The default is that of a task which is in none, is cancelled or does not exist.
#[derive(Default, PartialEq)]
pub(crate) struct Contribution(Option<(GoalId, Tally)>);

impl Contribution {
    pub fn of(task: &Task) -> Self {
        let (is_done, estimate) = (task.status == TaskStatus::Done, task.estimate.unwrap_or_default());
        let estimate_done = if is_done { estimate } else { Estimate::default() };
        let tally = Tally { tasks: 1, tasks_done: i64::from(is_done), estimate, estimate_done };
        let counts = task.status != TaskStatus::Cancelled;
        Self(task.goal_id.as_ref().filter(|_| counts).map(|goal_id| (goal_id.clone(), tally)))
    }

    /// Call it in every transaction that changes a task's goal, estimate or status, or that adds or removes a task.
    pub async fn becomes(self, after: Self, tx: &mut Transaction, now: Timestamp) -> Result<()> {
        if self == after {
            return Ok(());
        }
        let taken = self.0.map(|(goal_id, tally)| (goal_id, Tally::default() - tally));
        for (goal_id, by) in [taken, after.0].into_iter().flatten() {
            sql!(
                "INSERT INTO goal_changes (goal_id, at, tasks, tasks_done, estimate, estimate_done)
                 VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (goal_id, at) DO UPDATE
                 SET tasks = goal_changes.tasks + $3, tasks_done = goal_changes.tasks_done + $4,
                     estimate = goal_changes.estimate + $5, estimate_done = goal_changes.estimate_done + $6",
                goal_id,
                now.micros() / QUARTER_MICROS * QUARTER_MICROS,
                by.tasks,
                by.tasks_done,
                by.estimate,
                by.estimate_done,
            )
            .execute(tx)
            .await?;
        }
        Ok(())
    }
}
