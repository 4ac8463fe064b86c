//! What budgets mean for a claim. No refusal names an amount, since the agent may not see the budget.

use muster_model::ids::{MemberId, ProjectId, TaskId};
use muster_model::members::MemberKind;
use muster_model::tasks::Task;
use muster_model::{ErrorCode, Result};

use super::{BudgetRow, BudgetStanding};
use crate::access::{Actor, Write};
use crate::store::{Connection, Query};

/// The budgets per run that the latest run of `tasks t` has reached. They hold the task, since another run would only
/// spend as much again.
const HOLDING: &str = "FROM runs r JOIN budgets b ON b.workspace_id = r.workspace_id
    WHERE r.id = (SELECT MAX(id) FROM runs WHERE task_id = t.id) AND r.wait_reason IS NOT NULL
      AND b.period = 'run' AND b.limit_micros <= r.cost_micros AND (b.project_id IS NULL OR b.project_id = r.project_id)";
const OF_THE_AGENT: &str = "AND (b.member_id IS NULL OR b.member_id = ?))";

/// Refuses an agent if a budget over its work in the project is spent, and otherwise gives those budgets.
pub(crate) async fn check_budgets(
    db: &mut Connection,
    actor: &Actor,
    project_id: &ProjectId,
) -> Result<Vec<BudgetStanding>> {
    if actor.member.kind != MemberKind::Agent {
        return Ok(Vec::new());
    }
    let budgets = BudgetRow::applying(&actor.workspace.id, Some(&actor.member.id), project_id);
    let standings = BudgetStanding::load(db, budgets, actor.facts.now).await?;
    if standings.iter().any(BudgetStanding::is_exhausted) {
        Err(ErrorCode::BudgetExhausted.into())
    } else {
        Ok(standings)
    }
}

/// Like [`check_budgets`], and also refuses a task that a budget per run holds.
pub(crate) async fn check_task(db: &mut Connection, actor: &Actor, task: &Task) -> Result<Vec<BudgetStanding>> {
    let standings = check_budgets(db, actor, &task.project_id).await?;
    let if_free = unless_held(sql!("SELECT 1 FROM tasks t WHERE t.id = $1", task.id), &actor.member.id);
    if !standings.is_empty() && !if_free.exists(db).await? {
        let message = "This task's last run reached the budget for one run. Take another task, until that is raised.";
        return Err(ErrorCode::BudgetExhausted.saying(message));
    }
    Ok(standings)
}

/// Continues a query on `tasks t` with the condition that no budget per run keeps the agent from the task.
pub(crate) fn unless_held(tasks: Query, agent_id: &MemberId) -> Query {
    tasks.then("AND NOT EXISTS (SELECT 1").then(HOLDING).with(OF_THE_AGENT, agent_id)
}

/// Those of the agents that a budget per run keeps from the task.
pub(crate) async fn agents_kept_from(
    db: &mut Connection,
    task_id: &TaskId,
    among: &[&MemberId],
) -> Result<Vec<MemberId>> {
    sql!("SELECT m.id FROM members m, tasks t WHERE t.id = $1", task_id)
        .with_list("AND m.id IN", among)
        .then("AND EXISTS (SELECT 1")
        .then(HOLDING)
        .then("AND (b.member_id IS NULL OR b.member_id = m.id))")
        .all(db)
        .await
}

/// A person who moves or assigns a waiting task gives it another run. An agent cannot, or it could go round its budget.
pub(crate) async fn lift_hold(write: &mut Write, task: &Task) -> Result<()> {
    let Some(run_id) = task.run_id.as_ref().filter(|_| write.actor.member.kind == MemberKind::Human) else {
        return Ok(());
    };
    let lift = "UPDATE runs SET wait_reason = NULL WHERE id = $1 AND wait_reason IS NOT NULL";
    sql!(lift, run_id).execute(&mut write.tx).await.map(drop)
}
