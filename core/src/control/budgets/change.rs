//! Setting, changing and deleting a budget.

use futures::FutureExt;
use muster_model::audit::Action;
use muster_model::budgets::{Budget, BudgetChange, BudgetPeriod, HIGHEST_LIMIT, NewBudget};
use muster_model::ids::{BudgetId, Id, MemberId};
use muster_model::policy::budgets;
use muster_model::quotas::Quota;
use muster_model::{Error, Keyed, Permission, Result};

use super::event_about;
use super::read::{is_own_cap, view, visible};
use crate::access::audit::Event;
use crate::access::{Need, Place, Write};
use crate::store::keys::new_id;
use crate::store::versions::check_version;
use crate::text::input::Form;
use crate::work::spending::BudgetRow;
use crate::{Caller, Muster};

impl Muster {
    pub async fn create_budget(&self, caller: &Caller, workspace: &str, input: NewBudget) -> Result<Budget> {
        let mut write = self.write(caller, Place::Workspace(workspace), Need::Membership).await?;
        let Write { tx, actor, .. } = &mut write;
        let (workspace_id, me) = (actor.workspace.id.clone(), actor.member.id.clone());
        let agent = "SELECT id, sponsor_id FROM members
            WHERE workspace_id = $1 AND id = $2 AND kind = 'agent' AND status <> 'inactive'";
        let agent: Option<(MemberId, MemberId)> = sql!(agent, workspace_id, input.member_id).optional(tx).await?;
        let is_own_agent = agent.as_ref().is_some_and(|(_, sponsor_id)| *sponsor_id == me);
        actor.check(budgets::may_change(&actor.facts, is_own_agent))?;

        let mut form = Form::default();
        let limit_micros = form.number("limit_micros", Some(input.limit_micros), 0..=HIGHEST_LIMIT);
        let period: Option<BudgetPeriod> = form.choice("period", Some(&input.period));
        if input.member_id.is_some() && agent.is_none() {
            form.reject("member_id", "Choose an agent of this workspace, or leave it out for all agents.");
        }
        let mut project_id = None;
        if let Some(named) = &input.project_id {
            let mut readable = actor.readable_projects(tx).await?.into_iter();
            project_id =
                readable.find(|project| project.id.as_str() == named || project.slug == *named).map(|it| it.id);
            if project_id.is_none() {
                form.reject("project_id", "Choose a project that you can see, or leave it out for all projects.");
            }
        }
        form.finish()?;
        let is_sponsors_cap = !actor.allows(Permission::BudgetManage);
        // Counted for each person, so that no sponsor's caps can keep a manager from setting a budget.
        write
            .check_room(Quota::Budgets, "limit_micros", BudgetRow::select(&workspace_id).with("AND b.set_by = ?", &me))
            .await?;

        let id = new_id::<BudgetId>();
        sql!(
            "INSERT INTO budgets (id, workspace_id, member_id, project_id, period, limit_micros, set_by, changed_by,
                                  is_sponsors_cap, created_at, changed_at, version)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $7, $8, $9, $9, 1)",
            id,
            workspace_id,
            agent.map(|(id, _)| id),
            project_id,
            period,
            limit_micros,
            me,
            is_sponsors_cap,
            self.now(),
        )
        .execute(&mut write.tx)
        .await?;
        let budget = BudgetRow::select(&workspace_id).with("AND b.id = ?", &id).one(&mut write.tx).await?;
        commit_and_enforce(write, &id, event_about(Action::BudgetCreated, &budget)).boxed().await
    }

    pub async fn update_budget(
        &self,
        caller: &Caller,
        workspace: &str,
        budget: &str,
        change: BudgetChange,
    ) -> Result<Budget> {
        let mut write = self.write(caller, Place::Workspace(workspace), Need::Membership).await?;
        let before = take_up(&mut write, budget).await?;
        check_version(change.version, before.version)?;
        let (mut form, mut after) = (Form::default(), before.clone());
        if change.limit_micros.is_some() {
            after.limit_micros = form.number("limit_micros", change.limit_micros, 0..=HIGHEST_LIMIT);
        }
        after.period = form.choice("period", change.period.as_deref()).unwrap_or(before.period);
        form.finish()?;
        if (after.limit_micros, after.period) == (before.limit_micros, before.period) {
            return view(&mut write.tx, &write.actor, budget).await;
        }

        let anew = if after.period == before.period {
            ""
        } else {
            ", kept_starts_at = NULL, kept_ends_at = NULL, warned_for = NULL"
        };
        let update = "UPDATE budgets SET limit_micros = $2, period = $3, changed_by = $4, changed_at = $5,
            version = version + 1, exhausted_for = NULL";
        sql!(update, after.id, after.limit_micros, after.period, write.actor.member.id, self.now())
            .then(anew)
            .then("WHERE id = $1")
            .execute(&mut write.tx)
            .await?;
        let event = event_about(Action::BudgetUpdated, &after)
            .change("limit_micros", before.limit_micros, after.limit_micros)
            .change("period", before.period.key(), after.period.key());
        commit_and_enforce(write, &after.id, event).boxed().await
    }

    pub async fn delete_budget(&self, caller: &Caller, workspace: &str, budget: &str) -> Result<()> {
        let mut write = self.write(caller, Place::Workspace(workspace), Need::Membership).await?;
        let budget = take_up(&mut write, budget).await?;
        sql!("DELETE FROM budgets WHERE id = $1", budget.id).execute(&mut write.tx).await?;
        write.commit(event_about(Action::BudgetDeleted, &budget)).await
    }
}

/// Whoever may not change it gets the same refusal whether or not it exists.
async fn take_up(Write { tx, actor, .. }: &mut Write, budget: &str) -> Result<BudgetRow> {
    let found: Option<BudgetRow> = visible(tx, actor).await?.with("AND b.id = ?", budget).optional(tx).await?;
    actor.check(budgets::may_change(&actor.facts, found.as_ref().is_some_and(|budget| is_own_cap(actor, budget))))?;
    found.ok_or_else(Error::not_found)
}

/// The limit may lie below what is spent.
async fn commit_and_enforce(mut write: Write, id: &BudgetId, event: Event) -> Result<Budget> {
    let (budget, muster, actor) =
        (view(&mut write.tx, &write.actor, id.as_str()).await?, write.muster.clone(), write.actor.clone());
    write.commit(event).await?;
    // The change is made, so a failure here must not say otherwise. The upkeep then stops the runs.
    let _ = muster.enforce_budgets(&actor).await;
    Ok(budget)
}
