//! Putting a task before or after another of its priority. It takes a rank between two others, so a move changes one
//! row, however long the column is.

use muster_model::audit::Action;
use muster_model::tasks::{Reordering, Task};
use muster_model::{Error, ErrorCode, Keyed, Permission, Result};

use super::ranks::{self, GAP};
use super::record::{load, save, whole};
use super::{dependencies, record};
use crate::access::Place;
use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::store::versions::check_version;
use crate::store::{Query, Transaction};
use crate::text::input::given;
use crate::{Caller, Muster};

/// A rank and a number.
type Position = (i64, i64);

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Before,
    After,
}

impl Side {
    fn field(self) -> &'static str {
        if self == Self::Before { "before" } else { "after" }
    }
}

impl Muster {
    pub async fn reorder_task(&self, caller: &Caller, task: &str, input: Reordering) -> Result<Task> {
        let caller = &caller.asking(|| Stored::ReorderTask { task: task.into(), input: input.clone() });
        let mut write = self.write(caller, Place::Task(task), Permission::TaskUpdate).await?;
        let (side, named) = match (given(&input.before), given(&input.after)) {
            (Some(named), None) => (Side::Before, named),
            (None, Some(named)) => (Side::After, named),
            _ => return Err(Error::invalid("before", "Give either this or after.")),
        };
        let mut task = load(&mut write.tx, task).await?;
        check_version(input.version, task.version)?;
        let neighbour = dependencies::find(&mut write, named).await?.filter(|other| other.id != task.id);
        let neighbour = neighbour.ok_or_else(|| Error::invalid(side.field(), "Name another task of this project."))?;
        check_version(input.neighbour_version, neighbour.version)?;
        check_peers(&task, &neighbour)?;

        let last = sql!("SELECT last_task_number FROM projects WHERE id = $1", task.project_id);
        let band = Band { task: &task, end: ranks::by_age(task.priority, last.one::<i64>(&mut write.tx).await? + 1) };
        let Some(rank) = band.rank_beside(&mut write.tx, &neighbour, side).await? else {
            return whole(&mut write.tx, task).await;
        };
        record::set_rank(&mut write.tx, &task, rank).await?;
        save(&mut write.tx, &mut task, self.now()).await?;
        let task = whole(&mut write.tx, task).await?;
        let event = Event::about(Action::TaskReordered, &task).set(side.field(), format!("#{}", neighbour.number));
        write.commit(event).await.map(|()| task)
    }
}

fn check_peers(task: &Task, neighbour: &Task) -> Result<()> {
    let problem = if task.status.is_finished() || neighbour.status.is_finished() {
        "Finished tasks are ordered by when they finished.".to_owned()
    } else if task.priority != neighbour.priority {
        format!("Tasks are ordered within a priority, and that of {} is {}.", neighbour.key, neighbour.priority.key())
    } else {
        return Ok(());
    };
    Err(ErrorCode::InvalidTransition.saying(problem))
}

/// The unfinished tasks of one project and priority, in any status.
struct Band<'a> {
    /// The one that is moved.
    task: &'a Task,
    /// The rank that the next new task would get. Every other stays below it, so that a new task comes last.
    end: i64,
}

impl Band<'_> {
    /// `None` if the task stands there already.
    async fn rank_beside(&self, tx: &mut Transaction, neighbour: &Task, side: Side) -> Result<Option<i64>> {
        let mut reach = 4;
        loop {
            let at = (sql!("SELECT rank FROM tasks WHERE id = $1", neighbour.id).one(tx).await?, neighbour.number);
            let next = self.beside(at, side, 1).optional::<Position>(tx).await?;
            if next.is_some_and(|(_, number)| number == self.task.number) {
                return Ok(None);
            }
            // It stays close to its neighbour, so that no task which returns to its place by age comes between them.
            let (low, high) = match side {
                Side::Before => (next.map_or(0, |(rank, _)| rank).max(at.0 - GAP), at.0),
                Side::After => (at.0, next.map_or(self.end, |(rank, _)| rank).min(at.0 + GAP)),
            };
            if high - low > 1 {
                return Ok(Some(low + (high - low) / 2));
            }
            while !self.spread_around(tx, at, reach).await? {
                reach *= 4;
            }
        }
    }

    /// Spaces out the task `at` and up to `reach` on each side of it, if that leaves enough room between them. A wider
    /// stretch must leave more, so that it takes many moves before it is crowded again.
    async fn spread_around(&self, tx: &mut Transaction, at: Position, reach: i64) -> Result<bool> {
        let mut before: Vec<Position> = self.beside(at, Side::Before, reach + 1).all(tx).await?;
        let mut after: Vec<Position> = self.beside(at, Side::After, reach + 1).all(tx).await?;
        let bound = |side: &mut Vec<Position>| if side.len() as i64 > reach { side.pop() } else { None };
        let (low, high) = (bound(&mut before), bound(&mut after));
        let (first, last) = (*before.last().unwrap_or(&at), *after.last().unwrap_or(&at));
        let gaps = (before.len() + after.len()) as i64 + 2;
        let high = high.map_or(self.end, |(rank, _)| rank);
        let low = low.map_or(first.0.min(high) - gaps * GAP, |(rank, _)| rank);
        let step = (high - low) / gaps;
        if step < (16 * reach).min(GAP) {
            return Ok(false);
        }
        let spread = "UPDATE tasks SET rank = $1 + $2 * spread.place
             FROM (SELECT id, row_number() OVER (ORDER BY rank, number) AS place FROM tasks
                   WHERE project_id = $3 AND (rank, number) >= ($4, $5) AND (rank, number) <= ($6, $7)) AS spread
             WHERE tasks.id = spread.id";
        sql!(spread, low, step, self.task.project_id, first.0, first.1, last.0, last.1).execute(tx).await.map(|_| true)
    }

    /// The positions of the `most` tasks on one side of `at`, the nearest first.
    fn beside(&self, (rank, number): Position, side: Side, most: i64) -> Query {
        let (nearest, edge) = match side {
            Side::Before => (
                "SELECT rank, number FROM tasks WHERE project_id = $1 AND (rank, number) < ($2, $3) AND rank >= $4
                 ORDER BY rank DESC, number DESC LIMIT $5",
                ranks::start_of(self.task.priority),
            ),
            Side::After => (
                "SELECT rank, number FROM tasks WHERE project_id = $1 AND (rank, number) > ($2, $3) AND rank < $4
                 ORDER BY rank, number LIMIT $5",
                self.end,
            ),
        };
        sql!(nearest, self.task.project_id, rank, number, edge, most)
    }
}
