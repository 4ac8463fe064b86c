//! Sharing out what budgets have left among the runs under them.

use muster_model::Result;
use muster_model::budgets::share_of;
use muster_model::ids::{MemberId, ProjectId, RunId, TaskId, WorkspaceId};

use super::BudgetStanding;
use crate::store::{Connection, FromRow, Query, Row};

pub(crate) struct OpenRun {
    pub id: RunId,
    pub task_id: TaskId,
    pub agent_id: MemberId,
    pub project_id: ProjectId,
    pub cost_micros: i64,
    pub reports_cost: bool,
    pub is_warned_of: bool,
    promised_micros: Option<i64>,
}

impl FromRow for OpenRun {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            task_id: row.get("task_id")?,
            agent_id: row.get("agent_id")?,
            project_id: row.get("project_id")?,
            cost_micros: row.get("cost_micros")?,
            reports_cost: row.get::<Option<bool>>("reports_cost")? == Some(true),
            is_warned_of: row.get::<Option<bool>>("is_warned_of")? == Some(true),
            promised_micros: row.get("promised_micros")?,
        })
    }
}

impl OpenRun {
    /// Those that hold their tasks.
    pub async fn all_in(db: &mut Connection, workspace_id: &WorkspaceId) -> Result<Vec<Self>> {
        let open = "SELECT r.id, r.task_id, r.agent_id, r.project_id, r.cost_micros, r.reports_cost, r.is_warned_of,
              r.promised_micros
            FROM runs r JOIN tasks t ON t.id = r.task_id
            WHERE r.workspace_id = $1 AND r.ended_at IS NULL AND t.status = 'in_progress' AND t.attempts = r.attempt";
        sql!(open, workspace_id).all(db).await
    }

    /// What it was last allowed, less what it has reported since.
    pub fn unspent(&self) -> i64 {
        (self.promised_micros.unwrap_or(0) - self.cost_micros).max(0)
    }
}

/// The least that any of the budgets leaves to `run`, which is one of `open`. They must all cover it.
pub(crate) fn allowance_of(run: &OpenRun, standings: &[BudgetStanding], open: &[OpenRun]) -> Option<i64> {
    let under = |BudgetStanding { budget, bounds, spent_micros, .. }: &BudgetStanding| {
        if bounds.is_none() {
            return (budget.limit_micros - run.cost_micros).max(0);
        }
        let others =
            open.iter().filter(|other| other.id != run.id && budget.covers(&other.agent_id, &other.project_id));
        let (count, promised) =
            others.fold((1, 0_i64), |(count, promised), other| (count + 1, promised.saturating_add(other.unspent())));
        share_of(budget.limit_micros - spent_micros, count, run.unspent(), promised)
    };
    standings.iter().map(under).min()
}

/// The statement that sets an allowance aside for a run.
pub(crate) fn promise(run: &OpenRun, allowance: i64) -> Query {
    sql!("UPDATE runs SET promised_micros = $2 WHERE id = $1", run.id, run.cost_micros + allowance)
}
