//! Why no agent has picked a task up.

use muster_model::agents::HeldTask;
use muster_model::ids::MemberId;
use muster_model::runs::pickup::{Pickup, PickupReason};
use muster_model::tasks::{Task, TaskStatus};
use muster_model::{Permission, Result};

use super::takers::Taker;
use crate::access::{Actor, Place, Read};
use crate::store::{Connection, Query};
use crate::work::spending::{self, BudgetRow, BudgetStanding};
use crate::work::tasks;
use crate::{Caller, Muster};

const MOST_NAMED: i64 = 10;

impl Muster {
    pub async fn pickup(&self, caller: &Caller, task: &str) -> Result<Pickup> {
        let Read { mut db, actor } = self.read(caller, Place::Task(task), Permission::ProjectRead).await?;
        let mut task: Task = tasks::select().with("WHERE t.id = ?", task).one(&mut db).await?;
        let is_given_back = task.status == TaskStatus::InProgress
            && sql!("SELECT 1 FROM tasks WHERE id = $1 AND awaits_holder", task.id).exists(&mut db).await?;
        let is_assigned_in_the_backlog = task.status == TaskStatus::Backlog && task.assignee_id.is_some();
        if !(task.status == TaskStatus::Todo || is_given_back || is_assigned_in_the_backlog) {
            return Ok(Pickup::default());
        }

        let mut takers = Taker::all(&mut db, &actor).await?;
        takers.retain(|taker| match &task.assignee_id {
            Some(assignee_id) => taker.name.id == *assignee_id,
            None => taker.belongs_to_the_queue(),
        });
        let Some(first) = takers.first() else { return Ok(Pickup::default()) };
        if is_assigned_in_the_backlog {
            return Ok(Pickup::because(PickupReason::Backlog, Some(first.name.clone())));
        }
        if task.waits_for_a_person() {
            return Ok(Pickup { is_given_back, ..Pickup::because(PickupReason::Imported, None) });
        }
        if task.assignee_id.is_none() {
            tasks::complete(&mut db, vec![&mut task]).await?;
            takers.retain(|taker| taker.takes_unassigned(&task.labels));
        }
        if actor.workspace.agents_paused && !takers.is_empty() {
            return Ok(Pickup { is_given_back, ..Pickup::because(PickupReason::AgentsPaused, None) });
        }
        if task.open_dependencies > 0 && !is_given_back && !takers.is_empty() {
            let needed = tasks::select().with(
                "WHERE t.id IN (SELECT depends_on_id FROM task_dependencies WHERE task_id = ?)
                   AND t.status NOT IN ('done', 'cancelled')",
                &task.id,
            );
            let tasks = named(&mut db, needed).await?;
            return Ok(Pickup { tasks, ..Pickup::because(PickupReason::Dependencies, None) });
        }
        Ok(Pickup { is_given_back, ..of_the_nearest(&mut db, &actor, &task, &takers).await? })
    }
}

/// What keeps the agent that is nearest to taking the task. Work that the actor may not read is not mentioned.
async fn of_the_nearest(db: &mut Connection, actor: &Actor, task: &Task, takers: &[Taker]) -> Result<Pickup> {
    let readable: Vec<_> = actor.readable_projects(db).await?.into_iter().map(|project| project.id).collect();
    let at_work = |select: Query| {
        select
            .then("WHERE t.status = 'in_progress' AND t.lease_expires_at IS NOT NULL AND NOT t.awaits_holder")
            .with_list("AND t.project_id IN", &readable)
    };
    let busy: Vec<MemberId> = at_work(sql!("SELECT DISTINCT t.assignee_id FROM tasks t")).all(db).await?;
    let budgets = BudgetRow::applying(&actor.workspace.id, None, &task.project_id);
    let mut spent = BudgetStanding::load(db, budgets, actor.facts.now).await?;
    spent.retain(BudgetStanding::is_exhausted);
    let agent_ids: Vec<_> = takers.iter().map(|taker| &taker.name.id).collect();
    let kept_off = spending::agents_kept_from(db, &task.id, &agent_ids).await?;
    // When each spent budget over the agent turns. One per run never does.
    let turns = |taker: &Taker| -> Vec<_> {
        let over = spent.iter().filter(|standing| standing.budget.covers(&taker.name.id, &task.project_id));
        over.map(|standing| standing.bounds.map(|bounds| bounds.ends_at)).collect()
    };
    let reason_of = |taker: &Taker| match taker.why_it_cannot_claim() {
        Some(reason) => reason,
        None if kept_off.contains(&taker.name.id) => PickupReason::RunBudgetReached,
        None if !turns(taker).is_empty() => PickupReason::BudgetExhausted,
        // A worker that is held back asks for nothing until then, so it would also seem to be gone.
        None if taker.held_back_until.is_some() => PickupReason::HeldBack,
        None if !taker.intake.is_connected => PickupReason::NoWorker,
        None if busy.contains(&taker.name.id) => PickupReason::Busy,
        None => PickupReason::InLine,
    };
    let Some(nearest) = takers.iter().rev().max_by_key(|taker| reason_of(taker)) else {
        return Ok(Pickup::because(PickupReason::NoTaker, None));
    };
    let reason = reason_of(nearest);
    let mut pickup = Pickup::because(reason, Some(nearest.name.clone()));
    pickup.until = nearest.held_back_until.filter(|_| reason == PickupReason::HeldBack);
    if reason == PickupReason::BudgetExhausted {
        pickup.until = turns(nearest).into_iter().collect::<Option<Vec<_>>>().and_then(|ends| ends.into_iter().max());
    }
    let project = actor.project()?;
    if matches!(reason, PickupReason::InLine | PickupReason::Busy) && project.is_open_to_join() {
        pickup = pickup.in_a_project_open_to_join(&project.slug);
    }
    if reason == PickupReason::Busy {
        pickup.tasks = named(db, at_work(tasks::select()).with("AND t.assignee_id = ?", &nearest.name.id)).await?;
    }
    Ok(pickup)
}

async fn named(db: &mut Connection, tasks: Query) -> Result<Vec<HeldTask>> {
    let tasks: Vec<Task> = tasks.with("ORDER BY t.id LIMIT ?", MOST_NAMED).all(db).await?;
    let name = |Task { id, project_id, number, key, title, .. }| HeldTask { id, project_id, number, key, title };
    Ok(tasks.into_iter().map(name).collect())
}
