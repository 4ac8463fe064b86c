//! Reading budgets. Without `budget:manage`, an agent sees those that name it, and a sponsor those that name their agents.

use std::collections::BTreeMap;

use muster_model::budgets::Budget;
use muster_model::ids::{BudgetId, MemberId, ProjectId};
use muster_model::policy::budgets;
use muster_model::{Error, Page, Paging, Permission, Result};

use crate::access::rights::Names;
use crate::access::{Actor, Need, Place, Read};
use crate::store::paging::Window;
use crate::store::{Connection, Query};
use crate::text::periods::Bounds;
use crate::work::spending::{BudgetRow, BudgetStanding, OpenRun};
use crate::{Caller, Muster};

impl Muster {
    /// Oldest first.
    pub async fn budgets(&self, caller: &Caller, workspace: &str, paging: &Paging) -> Result<Page<Budget>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let window = Window::<BudgetId>::new(paging)?;
        let query = visible(&mut db, &actor).await?.with_some("AND b.id > ?", window.after.as_ref());
        let found = views(&mut db, &actor, query.with("ORDER BY b.id LIMIT ?", window.rows())).await?;
        Ok(window.page(found, |last| last.id.clone()))
    }

    pub async fn budget(&self, caller: &Caller, workspace: &str, budget: &str) -> Result<Budget> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        view(&mut db, &actor, budget).await
    }
}

/// The start of a query for the budgets that the actor may see.
pub(super) async fn visible(db: &mut Connection, actor: &Actor) -> Result<Query> {
    let readable: Vec<_> = actor.readable_projects(db).await?.into_iter().map(|project| project.id).collect();
    let only_own = (!actor.allows(Permission::BudgetManage)).then_some(&actor.member.id);
    Ok(BudgetRow::select(&actor.workspace.id)
        .with_list("AND (b.project_id IS NULL OR b.project_id IN", readable)
        .then(")")
        .with_some("AND (a.id = ? OR a.sponsor_id = ?)", only_own))
}

/// A sponsor's cap passes on with the agent. A budget that a manager set does not.
pub(super) fn is_own_cap(actor: &Actor, budget: &BudgetRow) -> bool {
    let me = &actor.member.id;
    budget.sponsor_id.as_ref() == Some(me) && (budget.is_sponsors_cap || budget.set_by == *me)
}

pub(super) async fn view(db: &mut Connection, actor: &Actor, budget: &str) -> Result<Budget> {
    let query = visible(db, actor).await?.with("AND b.id = ?", budget);
    views(db, actor, query).await?.pop().ok_or_else(Error::not_found)
}

async fn views(db: &mut Connection, actor: &Actor, query: Query) -> Result<Vec<Budget>> {
    let standings = BudgetStanding::load(db, query, actor.facts.now).await?;
    let budgets = standings.iter().map(|standing| &standing.budget);
    let members = budgets.flat_map(|budget| budget.member_id.iter().chain([&budget.set_by])).cloned().collect();
    let names = Names::load(db, members).await?;
    let open = OpenRun::all_in(db, &actor.workspace.id).await?;
    let (mut unreported, mut views) = (BTreeMap::new(), Vec::new());
    for standing in standings {
        let is_exhausted = standing.is_exhausted();
        let BudgetStanding { budget, bounds, spent_micros, .. } = standing;
        if let Some(bounds) = bounds.filter(|bounds| !unreported.contains_key(bounds)) {
            unreported.insert(bounds, unreported_within(db, actor, bounds).await?);
        }
        let (spent_micros, unreported_runs) = match bounds.and_then(|bounds| unreported.get(&bounds)) {
            Some(counts) => {
                let under = counts.iter().filter(|(agent_id, project_id, _)| budget.covers(agent_id, project_id));
                (spent_micros, under.map(|(_, _, runs)| runs).sum::<i64>())
            }
            None => {
                let under = || open.iter().filter(|run| budget.covers(&run.agent_id, &run.project_id));
                let dearest = under().map(|run| run.cost_micros).max().unwrap_or(0);
                (dearest, under().filter(|run| !run.reports_cost).count() as i64)
            }
        };
        views.push(Budget {
            can_change: budgets::may_change(&actor.facts, is_own_cap(actor, &budget)).is_ok(),
            member: names.optional(budget.member_id.as_ref()),
            set_by: names.get(&budget.set_by)?,
            id: budget.id,
            limit_micros: budget.limit_micros,
            period: budget.period,
            member_id: budget.member_id,
            project_id: budget.project_id,
            project_name: budget.project_name,
            spent_micros,
            unreported_runs,
            is_exhausted,
            period_starts_at: bounds.map(|bounds| bounds.starts_at),
            period_ends_at: bounds.map(|bounds| bounds.ends_at),
            is_sponsors_cap: budget.is_sponsors_cap,
            created_at: budget.created_at,
            version: budget.version,
        });
    }
    Ok(views)
}

async fn unreported_within(
    db: &mut Connection,
    actor: &Actor,
    bounds: Bounds,
) -> Result<Vec<(MemberId, ProjectId, i64)>> {
    let counts = "SELECT agent_id, project_id, COUNT(DISTINCT run_id) AS runs FROM spend
        WHERE workspace_id = $1 AND at >= $2 AND at < $3 AND cost_micros IS NULL GROUP BY agent_id, project_id";
    let rows = sql!(counts, actor.workspace.id, bounds.starts_at, bounds.ends_at).rows(db).await?;
    rows.iter().map(|row| Ok((row.get("agent_id")?, row.get("project_id")?, row.get("runs")?))).collect()
}
