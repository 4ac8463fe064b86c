//! A goal's totals, the load of each member, and the burn-up.

use std::cmp::Reverse;

use jiff::ToSpan;
use jiff::civil::Date;
use jiff::tz::TimeZone;
use muster_model::goals::Goal;
use muster_model::ids::MemberId;
use muster_model::sprints::{MOST_DAYS, MemberLoad, SprintDay, SprintReport, Tally};
use muster_model::{ErrorCode, Permission, Result, Timestamp};
use serde::{Deserialize, Serialize};

use crate::access::rights::Names;
use crate::access::{Place, Read};
use crate::store::{Connection, Row, Transaction};
use crate::text::zones::find_zone;
use crate::work::goals;
use crate::{Caller, Muster};

/// One statement reads the tasks and their changes, so that both are of the same moment. A row is a change if it has a
/// time, and otherwise the load of a member, of nobody, or the done tasks that a retention has deleted.
const PRESENT_AND_CHANGES: &str = "
    SELECT 'load' AS part, t.assignee_id AS member_id, CAST(NULL AS BIGINT) AS at, COUNT(*) AS tasks,
           COUNT(CASE WHEN t.status = 'done' THEN 1 END) AS tasks_done,
           CAST(COALESCE(SUM(e.estimate), 0) AS BIGINT) AS estimate,
           CAST(COALESCE(SUM(CASE WHEN t.status = 'done' THEN e.estimate END), 0) AS BIGINT) AS estimate_done,
           COUNT(*) - COUNT(e.estimate) AS unestimated
    FROM tasks t LEFT JOIN task_estimates e ON e.task_id = t.id
    WHERE t.goal_id = $1 AND t.status <> 'cancelled' GROUP BY t.assignee_id
    UNION ALL SELECT 'pruned', NULL, NULL, done, done, estimate, estimate, 0 FROM goal_pruned_tasks WHERE goal_id = $1
    UNION ALL SELECT 'change', NULL, at, tasks, tasks_done, estimate, estimate_done, 0 FROM goal_changes
              WHERE goal_id = $1 AND at >= $2";

/// An ended sprint keeps this as JSON, so it is a stored format.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Figures {
    pub totals: Tally,
    unestimated: i64,
    load: Vec<(Option<MemberId>, Tally)>,
    days: Vec<SprintDay>,
    timezone: String,
}

impl Muster {
    pub async fn sprint_report(&self, caller: &Caller, project: &str, goal: &str) -> Result<SprintReport> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let goal = goals::find(&mut db, &actor, goal).await?;
        let Figures { totals, unestimated, mut load, days, timezone } = match goal.ended {
            Some(_) => {
                let kept: String =
                    sql!("SELECT figures FROM sprint_ends WHERE goal_id = $1", goal.id).one(&mut db).await?;
                serde_json::from_str(&kept).map_err(|_| ErrorCode::Internal)?
            }
            None => Figures::of(&mut db, &goal, &actor.workspace.timezone, self.now()).await?,
        };
        load.sort_by_key(|(member, tally)| (member.is_none(), Reverse((tally.estimate, tally.tasks)), member.clone()));
        let names = Names::load(&mut db, load.iter().filter_map(|(member, _)| member.clone()).collect()).await?;
        let load =
            load.into_iter().map(|(member, tally)| MemberLoad { member: names.optional(member.as_ref()), tally });
        Ok(SprintReport { totals, unestimated, load: load.collect(), days, timezone })
    }
}

impl Figures {
    /// Each day is worked out backwards from the present, so today's is right even if an older server noted no change.
    pub async fn of(db: &mut Connection, goal: &Goal, timezone: &str, now: Timestamp) -> Result<Self> {
        let days = days_since(goal.start_date.as_deref(), timezone, now);
        let since = days.first().map_or(i64::MAX, |(_, ends_at)| *ends_at);
        let (mut figures, mut changes) = (Self { timezone: timezone.to_owned(), ..Self::default() }, Vec::new());
        for row in sql!(PRESENT_AND_CHANGES, goal.id, since).rows(db).await? {
            let tally = tally_in(&row)?;
            if let Some(at) = row.get::<Option<i64>>("at")? {
                changes.push((at, tally));
                continue;
            }
            figures.totals = figures.totals + tally;
            figures.unestimated += row.get::<i64>("unestimated")?;
            if row.get::<String>("part")? == "load" {
                figures.load.push((row.get("member_id")?, tally));
            }
        }
        changes.sort_unstable_by_key(|(at, _)| *at);
        let mut tally = figures.totals;
        for (day, ends_at) in days.into_iter().rev() {
            // Today shows the present, even if another server's clock has passed midnight.
            while let Some((_, by)) = changes.pop_if(|(at, _)| *at >= ends_at && !figures.days.is_empty()) {
                tally = tally - by;
            }
            figures.days.push(SprintDay { day: day.to_string(), tally });
        }
        figures.days.reverse();
        Ok(figures)
    }
}

fn tally_in(row: &Row) -> Result<Tally> {
    Ok(Tally {
        tasks: row.get("tasks")?,
        tasks_done: row.get("tasks_done")?,
        estimate: row.get("estimate")?,
        estimate_done: row.get("estimate_done")?,
    })
}

/// The days from `start` to today, each with the microsecond at which it ends.
fn days_since(start: Option<&str>, timezone: &str, now: Timestamp) -> Vec<(Date, i64)> {
    let Some(start) = start.and_then(|day| day.parse::<Date>().ok()) else { return Vec::new() };
    let zone = find_zone(timezone).unwrap_or(TimeZone::UTC);
    let today = zone.to_datetime(jiff::Timestamp::from_microsecond(now.micros()).unwrap_or_default()).date();
    let end_of = |day: Date| {
        zone.to_timestamp(day.saturating_add(1.day()).at(0, 0, 0, 0)).map_or(i64::MAX, |at| at.as_microsecond())
    };
    let first = start.max(today.saturating_sub((MOST_DAYS - 1).days()));
    first.series(1.day()).take_while(|day| *day <= today).map(|day| (day, end_of(day))).collect()
}

/// No chart reaches back to these, and an ended sprint has its own copy.
pub(crate) async fn delete_old_changes(tx: &mut Transaction, now: Timestamp) -> Result<()> {
    sql!("DELETE FROM goal_changes WHERE at < $1", now.days_earlier(MOST_DAYS + 1)).execute(tx).await.map(drop)
}
