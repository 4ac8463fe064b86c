//! How a queue stands.

use std::collections::BTreeMap;

use muster_model::ids::{MemberId, ProjectId};
use muster_model::members::{Member, MemberName};
use muster_model::projects::Project;
use muster_model::queue::{Day, Lane, Queue, Worker};
use muster_model::tasks::{Task, TaskStatus};
use muster_model::time::DAY;
use muster_model::{ErrorCode, Permission, Result, Timestamp, limits};

use super::agents;
use crate::access::rights::MemberInProject;
use crate::access::{Place, Read};
use crate::store::Connection;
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
        Ok(Queue {
            waiting: lane(&mut db, &project, TaskStatus::Todo).await?,
            running: lane(&mut db, &project, TaskStatus::InProgress).await?,
            failure_reasons: failure_reasons(&mut db, &failed.tasks).await?,
            failed,
            oldest_waiting_at: sql!(oldest, project.id).optional(&mut db).await?,
            agents: workers(&mut db, &project, now).await?,
            days: days(&mut db, &project, now).await?,
        })
    }
}

async fn lane(db: &mut Connection, project: &Project, status: TaskStatus) -> Result<Lane> {
    let first = tasks::select().with("WHERE t.project_id = ?", &project.id).with("AND t.status = ?", status);
    let mut tasks: Vec<Task> = first.with("ORDER BY t.rank, t.number LIMIT ?", SHOWN).all(db).await?;
    tasks::complete(db, tasks.iter_mut().collect()).await?;
    let count =
        sql!("SELECT COUNT(*) FROM tasks WHERE project_id = $1 AND status = $2", project.id, status).one(db).await?;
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

async fn workers(db: &mut Connection, project: &Project, now: Timestamp) -> Result<Vec<Worker>> {
    let agents = agents::select(project).then("ORDER BY m.folded_name, m.id");
    let mut members = MemberInProject::load(db, agents, project, now).await?;
    members.retain(|member| member.facts.clone().unsuspended().allows(Permission::TaskClaim));
    members.truncate(limits::MAX_PAGE_SIZE as usize);
    let ids: Vec<_> = members.iter().map(|member| member.id().clone()).collect();
    let rows = sql!(
        "SELECT a.member_id, a.last_seen_at, (SELECT MAX(h.until) FROM held_back h JOIN rate_limits r ON r.id = h.rule_id
                                              WHERE h.member_id = a.member_id AND r.project_id = $1) AS held_back_until
         FROM agents a",
        project.id,
    )
    .with_list("WHERE a.member_id IN", &ids)
    .rows(db)
    .await?;
    let held = tasks::select().with("WHERE t.status = 'in_progress' AND t.project_id = ?", &project.id);
    let held: Vec<Task> = held.with_list("AND t.assignee_id IN", &ids).then("ORDER BY t.number").all(db).await?;
    let worker = |MemberInProject { record, facts, .. }| {
        let member: Member = record.view;
        let row = rows
            .iter()
            .find(|row| row.get::<MemberId>("member_id").is_ok_and(|id| id == member.id))
            .ok_or(ErrorCode::Internal)?;
        Ok(Worker {
            active: facts.allows(Permission::TaskClaim),
            last_seen_at: row.get("last_seen_at")?,
            held_back_until: row.get::<Option<Timestamp>>("held_back_until")?.filter(|end| now < *end),
            tasks: held.iter().filter(|task| task.assignee_id.as_ref() == Some(&member.id)).cloned().collect(),
            member: MemberName {
                id: member.id,
                kind: member.kind,
                display_name: member.display_name,
                sponsor_name: member.sponsor_name,
            },
        })
    };
    members.into_iter().map(worker).collect()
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
