//! A budget's row, and how much of it is spent. That is summed from the ledger each time, so no counter can drift.

use std::collections::BTreeMap;

use muster_model::budgets::BudgetPeriod;
use muster_model::ids::{BudgetId, MemberId, ProjectId, WorkspaceId};
use muster_model::{Result, Timestamp};

use crate::access::audit::Subject;
use crate::store::{Connection, FromRow, Query, Row};
use crate::text::periods::{Bounds, period_at};

#[derive(Clone)]
pub(crate) struct BudgetRow {
    pub id: BudgetId,
    pub workspace_id: WorkspaceId,
    pub member_id: Option<MemberId>,
    /// The present sponsor of its agent.
    pub sponsor_id: Option<MemberId>,
    pub project_id: Option<ProjectId>,
    pub project_name: Option<String>,
    /// Of its agent, or else of its project, or else of the workspace.
    name: String,
    pub period: BudgetPeriod,
    pub limit_micros: i64,
    pub set_by: MemberId,
    pub changed_by: MemberId,
    pub is_sponsors_cap: bool,
    timezone: String,
    kept: Option<Bounds>,
    pub warned_for: Option<Timestamp>,
    pub exhausted_for: Option<Timestamp>,
    pub created_at: Timestamp,
    pub version: i64,
}

impl FromRow for BudgetRow {
    fn from_row(row: &Row) -> Result<Self> {
        let kept = Option::zip(row.get("kept_starts_at")?, row.get("kept_ends_at")?);
        Ok(Self {
            id: row.get("id")?,
            workspace_id: row.get("workspace_id")?,
            member_id: row.get("member_id")?,
            sponsor_id: row.get("sponsor_id")?,
            project_id: row.get("project_id")?,
            project_name: row.get("project_name")?,
            name: row.get("name")?,
            period: row.get("period")?,
            limit_micros: row.get("limit_micros")?,
            set_by: row.get("set_by")?,
            changed_by: row.get("changed_by")?,
            is_sponsors_cap: row.get("is_sponsors_cap")?,
            timezone: row.get("timezone")?,
            kept: kept.map(|(starts_at, ends_at)| Bounds { starts_at, ends_at }),
            warned_for: row.get("warned_for")?,
            exhausted_for: row.get("exhausted_for")?,
            created_at: row.get("created_at")?,
            version: row.get("version")?,
        })
    }
}

impl Subject for BudgetRow {
    const KIND: &'static str = "budget";

    fn id_and_name(&self) -> (String, String) {
        (self.id.to_string(), self.name.clone())
    }
}

impl BudgetRow {
    /// The start of a query on `budgets b` and its agent `a`. That of a removed agent or a deleted project is left out.
    pub fn select(workspace_id: &WorkspaceId) -> Query {
        sql!(
            "SELECT b.id, b.workspace_id, b.member_id, a.sponsor_id, b.project_id, p.name AS project_name,
               COALESCE(a.display_name, p.name, w.name) AS name, b.period, b.limit_micros, b.set_by, b.changed_by,
               b.is_sponsors_cap, w.timezone, b.kept_starts_at, b.kept_ends_at, b.warned_for, b.exhausted_for,
               b.created_at, b.version
             FROM budgets b JOIN workspaces w ON w.id = b.workspace_id
             LEFT JOIN members a ON a.id = b.member_id LEFT JOIN projects p ON p.id = b.project_id
             WHERE b.workspace_id = $1 AND COALESCE(a.status <> 'inactive', TRUE) AND COALESCE(NOT p.is_deleted, TRUE)",
            workspace_id
        )
    }

    /// Those that hold in a project: for one agent, or for any.
    pub fn applying(workspace_id: &WorkspaceId, agent_id: Option<&MemberId>, project_id: &ProjectId) -> Query {
        Self::select(workspace_id)
            .with("AND (b.project_id IS NULL OR b.project_id = ?)", project_id)
            .with_some("AND (b.member_id IS NULL OR b.member_id = ?)", agent_id)
    }

    pub fn covers(&self, agent_id: &MemberId, project_id: &ProjectId) -> bool {
        self.member_id.as_ref().is_none_or(|id| id == agent_id)
            && self.project_id.as_ref().is_none_or(|id| id == project_id)
    }
}

pub(crate) struct BudgetStanding {
    pub budget: BudgetRow,
    /// `None` for the period `run`, of which nothing is ever spent before a run starts.
    pub bounds: Option<Bounds>,
    pub spent_micros: i64,
    /// The agents that have spent it.
    pub spenders: Vec<MemberId>,
}

impl BudgetStanding {
    /// `budgets` continues [`BudgetRow::select`]. Those with the same period share a query.
    pub async fn load(db: &mut Connection, budgets: Query, now: Timestamp) -> Result<Vec<Self>> {
        let (mut sums, mut standings) = (BTreeMap::new(), Vec::new());
        for budget in budgets.all::<BudgetRow>(db).await? {
            let bounds = period_at(budget.period, &budget.timezone, budget.kept, now);
            if let Some(bounds) = bounds.filter(|bounds| !sums.contains_key(bounds)) {
                sums.insert(bounds, sums_within(db, &budget.workspace_id, bounds).await?);
            }
            let mut standing = Self { budget, bounds, spent_micros: 0, spenders: Vec::new() };
            for (agent_id, project_id, cost) in bounds.and_then(|bounds| sums.get(&bounds)).into_iter().flatten() {
                if standing.budget.covers(agent_id, project_id) {
                    standing.spent_micros = standing.spent_micros.saturating_add(*cost);
                    standing.spenders.push(agent_id.clone());
                }
            }
            standings.push(standing);
        }
        Ok(standings)
    }

    pub fn is_exhausted(&self) -> bool {
        self.spent_micros >= self.budget.limit_micros
    }
}

async fn sums_within(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    bounds: Bounds,
) -> Result<Vec<(MemberId, ProjectId, i64)>> {
    let sums = "SELECT agent_id, project_id, CAST(SUM(cost_micros) AS BIGINT) AS cost FROM spend
        WHERE workspace_id = $1 AND at >= $2 AND at < $3 AND cost_micros > 0 GROUP BY agent_id, project_id";
    let rows = sql!(sums, workspace_id, bounds.starts_at, bounds.ends_at).rows(db).await?;
    rows.iter().map(|row| Ok((row.get("agent_id")?, row.get("project_id")?, row.get("cost")?))).collect()
}
