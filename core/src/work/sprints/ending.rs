//! Ending a sprint, which keeps its figures and carries its unfinished tasks over.

use std::time::Duration;

use futures::FutureExt;
use muster_model::audit::Action;
use muster_model::goals::Goal;
use muster_model::ids::{GoalId, Id, MemberId, ProjectId, WorkspaceId};
use muster_model::sprints::EndSprint;
use muster_model::tasks::Task;
use muster_model::time::{DAY, MINUTE};
use muster_model::{Error, ErrorCode, Permission, Result};
use serde::{Deserialize, Serialize};

use super::figures::Figures;
use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::access::jobs::{Job, Setback};
use crate::access::{Place, Upkeep, Write};
use crate::store::jobs::JobTerms;
use crate::store::versions::{Versioned, check_version};
use crate::text::input::given;
use crate::work::{goals, tasks};
use crate::{Caller, Muster};

/// How many tasks one transaction carries over, so that no other write waits long for the lock.
const BATCH: usize = 100;

impl Muster {
    /// Ending it again in the same way changes nothing, so a request can be repeated.
    pub async fn end_sprint(&self, caller: &Caller, project: &str, goal: &str, input: EndSprint) -> Result<Goal> {
        let caller = &caller.asking(|| Stored::EndSprint { goal: goal.into(), input: input.clone() });
        let mut write = self.write(caller, Place::Project(project), Permission::GoalManage).await?;
        let goal = goals::find(&mut write.tx, &write.actor, goal).await?;
        if let Some(end) = &goal.ended {
            if end.next_goal_id.as_ref().map(Id::as_str) == given(&input.next_goal_id) {
                return Ok(goal);
            }
            return Err(
                ErrorCode::InvalidTransition.saying("This sprint has ended already, and its tasks have moved on.")
            );
        }
        check_version(input.version, goal.version)?;
        check_can_end(&mut write, &goal).await?;
        let next = next_goal(&mut write, &goal, given(&input.next_goal_id)).await?;

        let figures = Figures::of(&mut write.tx, &goal, &write.actor.workspace.timezone, self.now()).await?;
        let (done, total) = (figures.totals.tasks_done, figures.totals.tasks);
        if done < total {
            write.actor.require(Permission::TaskUpdate)?;
        }
        sql!(
            "INSERT INTO sprint_ends (goal_id, ended_at, next_goal_id, is_carrying_over, done, total, figures)
             VALUES ($1, $2, $3, TRUE, $4, $5, $6)",
            goal.id,
            self.now(),
            next,
            done,
            total,
            serde_json::to_string(&figures).map_err(|_| ErrorCode::Internal)?,
        )
        .execute(&mut write.tx)
        .await?;
        if !carry_some_over(&mut write, &goal.id, next.as_ref()).boxed().await? {
            RemainingCarryOver::leave_for_later(&mut write, &goal.id).await?;
        }
        Versioned::Goal.advance(&mut write.tx, goal.id.as_str()).await?;
        let ended = goals::find(&mut write.tx, &write.actor, goal.id.as_str()).await?;
        let event = Event::about(Action::GoalEnded, &ended).set("carried_over", total - done);
        write.commit(event.change_optional("next_goal_id", None::<&str>, next)).await.map(|()| ended)
    }
}

async fn check_can_end(write: &mut Write, goal: &Goal) -> Result<()> {
    let receiving = sql!("SELECT 1 FROM sprint_ends WHERE next_goal_id = $1 AND is_carrying_over", goal.id);
    let problem = if goal.start_date.is_none() {
        "Only a sprint can be ended. Give this goal a start date first."
    } else if receiving.exists(&mut write.tx).await? {
        "Tasks are still being carried over into this sprint. Try again in a moment."
    } else {
        return Ok(());
    };
    Err(ErrorCode::InvalidTransition.saying(problem))
}

async fn next_goal(write: &mut Write, ending: &Goal, named: Option<&str>) -> Result<Option<GoalId>> {
    let Some(named) = named else { return Ok(None) };
    let next = goals::open_one(&mut write.tx, &write.actor, "next_goal_id", named).await?;
    if next == ending.id {
        return Err(Error::invalid("next_goal_id", "Choose another goal than the one that ends."));
    }
    Ok(Some(next))
}

/// Returns whether that was the last of them.
async fn carry_some_over(write: &mut Write, ended: &GoalId, next: Option<&GoalId>) -> Result<bool> {
    let unfinished = tasks::select().with("WHERE t.goal_id = ?", ended).with(
        "AND t.status IN ('backlog', 'todo', 'in_progress', 'review', 'blocked', 'failed') LIMIT ?",
        BATCH as i64 + 1,
    );
    let unfinished: Vec<Task> = unfinished.all(&mut write.tx).await?;
    let is_the_last = unfinished.len() <= BATCH;
    for task in unfinished.into_iter().take(BATCH) {
        let event = tasks::give_goal(write, task, next).await?;
        write.record(event.set("reason", "its sprint ended")).await?;
    }
    if is_the_last {
        sql!("UPDATE sprint_ends SET is_carrying_over = FALSE WHERE goal_id = $1", ended)
            .execute(&mut write.tx)
            .await?;
    }
    Ok(is_the_last)
}

/// The job that carries over what the request had no room for, in the name of whoever ended the sprint.
#[derive(Serialize, Deserialize)]
pub(crate) struct RemainingCarryOver {
    workspace_id: WorkspaceId,
    project_id: ProjectId,
    goal_id: GoalId,
    member_id: MemberId,
}

impl RemainingCarryOver {
    async fn leave_for_later(write: &mut Write, goal_id: &GoalId) -> Result<()> {
        let Write { tx, actor, muster, .. } = write;
        let job = Self {
            workspace_id: actor.workspace.id.clone(),
            project_id: actor.project()?.id,
            goal_id: goal_id.clone(),
            member_id: actor.member.id.clone(),
        };
        let terms =
            JobTerms { workspace_id: Some(&job.workspace_id), subject: None, give_up_at: muster.now() + DAY * 365 };
        muster.enqueue(tx, &job, terms).await
    }
}

impl Job for RemainingCarryOver {
    const KIND: &'static str = "carry_over";
    const LEASE: Duration = MINUTE.saturating_mul(5);

    async fn attempt(&self, muster: &Muster, upkeep: &Upkeep) -> Result<(), Setback> {
        loop {
            let mut due = muster.write_as_upkeep(upkeep, &self.workspace_id).await?;
            // It is read for each batch, since either goal or their project may have been deleted meanwhile.
            let next = sql!(
                "SELECT e.next_goal_id FROM sprint_ends e, projects p
                 WHERE e.goal_id = $1 AND e.is_carrying_over AND p.id = $2 AND NOT p.is_deleted",
                self.goal_id,
                self.project_id,
            );
            let Some(next) = next.optional::<Option<GoalId>>(&mut due.tx).await? else { return Ok(()) };
            let mut write = due.in_name_of(&self.member_id).await?;
            write.enter(&self.project_id).await?;
            carry_some_over(&mut write, &self.goal_id, next.as_ref()).boxed().await?;
            write.commit_consequences(upkeep).await?;
        }
    }
}
