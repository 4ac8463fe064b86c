//! How a queue stands.

use std::collections::BTreeMap;

use muster_model::ids::ProjectId;
use muster_model::projects::Project;
use muster_model::queue::{Day, Lane, Queue, Worker};
use muster_model::tasks::{Task, TaskStatus};
use muster_model::time::DAY;
use muster_model::{Permission, Result, Timestamp, limits};

use super::takers::{Taker, without_taker};
use crate::access::{Place, Read};
use crate::store::{Connection, Query};
use crate::work::tasks;
use crate::{Caller, Muster};

const SHOWN: i64 = 10;
const DAYS: u32 = 14;
const LONGEST_REASON_LINE: usize = 150;

impl Muster {
    pub async fn queue(&self, caller: &Caller, project: &str) -> Result<Queue> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let (project, now) = (actor.project()?, self.now());
        let oldest = "SELECT created_at FROM tasks WHERE project_id = $1 AND status = 'todo' ORDER BY number LIMIT 1";
        let failed = lane(&mut db, &project, TaskStatus::Failed).await?;
        let takers = Taker::all(&mut db, &actor).await?;
        let untaken = part_of_lane(&mut db, &project, TaskStatus::Todo, |query| without_taker(query, &takers)).await?;
        Ok(Queue {
            waiting: lane(&mut db, &project, TaskStatus::Todo).await?,
            without_taker: untaken,
            running: lane(&mut db, &project, TaskStatus::InProgress).await?,
            failure_reasons: failure_reasons(&mut db, &failed.tasks).await?,
            failed,
            oldest_waiting_at: sql!(oldest, project.id).optional(&mut db).await?,
            agents: workers(&mut db, &project, takers).await?,
            days: days(&mut db, &project, now).await?,
        })
    }
}

async fn lane(db: &mut Connection, project: &Project, status: TaskStatus) -> Result<Lane> {
    part_of_lane(db, project, status, |query| query).await
}

/// `narrow` continues a query on `tasks t`.
async fn part_of_lane(
    db: &mut Connection,
    project: &Project,
    status: TaskStatus,
    narrow: impl Fn(Query) -> Query,
) -> Result<Lane> {
    let in_lane =
        |select: Query| narrow(select.with("WHERE t.project_id = ?", &project.id).with("AND t.status = ?", status));
    let mut tasks: Vec<Task> =
        in_lane(tasks::select()).with("ORDER BY t.rank, t.number LIMIT ?", SHOWN).all(db).await?;
    tasks::complete(db, tasks.iter_mut().collect()).await?;
    let count = in_lane(sql!("SELECT COUNT(*) FROM tasks t")).one(db).await?;
    Ok(Lane { count, tasks, version: lane_version(db, &project.id, status).await? })
}

/// The time of the latest change to a task in the lane. One that comes into it is later than all that were there.
pub(super) async fn lane_version(db: &mut Connection, project_id: &ProjectId, status: TaskStatus) -> Result<i64> {
    sql!("SELECT COALESCE(MAX(updated_at), 0) FROM tasks WHERE project_id = $1 AND status = $2", project_id, status)
        .one(db)
        .await
}

async fn failure_reasons(db: &mut Connection, failed: &[Task]) -> Result<BTreeMap<String, String>> {
    let comments: Vec<(String, String)> = sql!("SELECT task_id, body FROM comments WHERE id IN")
        .with_list(
            "(SELECT MAX(id) FROM comments WHERE task_id IN",
            failed.iter().map(|task| &task.id).collect::<Vec<_>>(),
        )
        .then("AND action = 'fail' GROUP BY task_id)")
        .all(db)
        .await?;
    // A program's output ends with its error, or with a trace and a version after that.
    let gist = |body: &str| {
        let mut lines = body.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("```"));
        let names_an_error = |line: &&str| {
            ["error", "exception", "panicked", "fatal"].iter().any(|word| line.to_lowercase().contains(word))
        };
        let is_of_a_trace =
            |line: &&str| ["at ", "File \"", "throw ", "raise "].iter().any(|start| line.starts_with(start));
        let first = lines.next();
        let error = lines.clone().rfind(|line| names_an_error(line) && !is_of_a_trace(line));
        let ends = [first, error.or_else(|| lines.next_back())].into_iter().flatten();
        ends.map(|line| line.chars().take(LONGEST_REASON_LINE).collect()).collect::<Vec<String>>().join(" … ")
    };
    Ok(comments.into_iter().map(|(task_id, body)| (task_id, gist(&body))).collect())
}

async fn workers(db: &mut Connection, project: &Project, mut takers: Vec<Taker>) -> Result<Vec<Worker>> {
    takers.retain(Taker::belongs_to_the_queue);
    takers.truncate(limits::MAX_PAGE_SIZE as usize);
    let ids: Vec<_> = takers.iter().map(|taker| taker.name.id.clone()).collect();
    let held = tasks::select().with("WHERE t.status = 'in_progress' AND t.project_id = ?", &project.id);
    let held: Vec<Task> = held.with_list("AND t.assignee_id IN", &ids).then("ORDER BY t.number").all(db).await?;
    let worker = |taker: Taker| Worker {
        active: taker.facts.allows(Permission::TaskClaim),
        is_held: taker.facts.held_for().is_some(),
        last_seen_at: taker.last_seen_at,
        held_back_until: taker.held_back_until,
        takes: taker.intake.takes,
        takes_label: taker.intake.label,
        connected: taker.intake.is_connected,
        tasks: held.iter().filter(|task| task.assignee_id.as_ref() == Some(&taker.name.id)).cloned().collect(),
        member: taker.name,
    };
    Ok(takers.into_iter().map(worker).collect())
}

async fn days(db: &mut Connection, project: &Project, now: Timestamp) -> Result<Vec<Day>> {
    let mut days: Vec<_> =
        (0..DAYS).rev().map(|ago| Day { day: (now - DAY * ago).day(), finished: 0, failed: 0 }).collect();
    for row in
        sql!("SELECT day, finished, failed FROM task_days WHERE project_id = $1 AND day >= $2", project.id, days[0].day)
            .rows(db)
            .await?
    {
        let counted: String = row.get("day")?;
        if let Some(day) = days.iter_mut().find(|day| day.day == counted) {
            (day.finished, day.failed) = (row.get("finished")?, row.get("failed")?);
        }
    }
    Ok(days)
}
