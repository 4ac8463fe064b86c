//! Warning of budgets that are nearly spent, and stopping the runs under those that are.
//!
//! What is due follows from stored rows alone. So a report is committed without the workspace's lock, and whoever looks
//! next acts on it: its own request, or the upkeep if that was killed.

use std::collections::BTreeSet;

use futures::FutureExt;
use muster_model::audit::Action;
use muster_model::budgets::is_nearly_spent;
use muster_model::ids::{MemberId, ProjectId, RunId, WorkspaceId};
use muster_model::inbox::InboxKind;
use muster_model::runs::WaitReason;
use muster_model::time::HOUR;
use muster_model::{Permission, Result, Timestamp};

use super::event_about;
use crate::access::rights::MemberRecord;
use crate::access::{Actor, MOST_CONSEQUENCES, Unaudited, Upkeep, Write, each_alone};
use crate::store::Connection;
use crate::work::spending::{BudgetRow, BudgetStanding, OpenRun, allowance_of, promise};
use crate::work::{inbox, tasks};
use crate::{Caller, Muster};

#[derive(Clone, Copy)]
enum Duty<'a> {
    /// With the run, for a budget per run.
    Warn(&'a BudgetStanding, Option<&'a OpenRun>),
    NoteExhausted(&'a BudgetStanding),
    Stop(&'a OpenRun, WaitReason),
}

fn duties<'a>(standings: &'a [BudgetStanding], open: &'a [OpenRun]) -> Vec<Duty<'a>> {
    let mut duties = Vec::new();
    for standing in standings {
        let BudgetStanding { budget, bounds, spent_micros, .. } = standing;
        let is_worth_a_warning = |spent: i64| spent > 0 && is_nearly_spent(spent, budget.limit_micros);
        let Some(bounds) = bounds else {
            let under = open.iter().filter(|run| budget.covers(&run.agent_id, &run.project_id));
            let dear = under.filter(|run| !run.is_warned_of && is_worth_a_warning(run.cost_micros));
            duties.extend(dear.map(|run| Duty::Warn(standing, Some(run))));
            continue;
        };
        let is_news = |noted_for: Option<Timestamp>| noted_for.is_none_or(|start| start < bounds.starts_at);
        if is_worth_a_warning(*spent_micros) && is_news(budget.warned_for) {
            duties.push(Duty::Warn(standing, None));
        }
        if standing.is_exhausted() && is_news(budget.exhausted_for) {
            duties.push(Duty::NoteExhausted(standing));
        }
    }
    for run in open {
        let over = || standings.iter().filter(|standing| standing.budget.covers(&run.agent_id, &run.project_id));
        if over().any(|standing| standing.bounds.is_none() && run.cost_micros >= standing.budget.limit_micros) {
            duties.push(Duty::Stop(run, WaitReason::RunBudget));
        } else if over().any(BudgetStanding::is_exhausted) {
            duties.push(Duty::Stop(run, WaitReason::Budget));
        }
    }
    duties
}

async fn survey(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    now: Timestamp,
) -> Result<(Vec<BudgetStanding>, Vec<OpenRun>)> {
    Ok((
        BudgetStanding::load(db, BudgetRow::select(workspace_id), now).await?,
        OpenRun::all_in(db, workspace_id).await?,
    ))
}

impl Muster {
    /// Follows the commit of a run's report, so that of several at once the last sees them all. Returns the run's
    /// allowance. `actor` is its agent.
    pub(crate) async fn weigh_run(
        &self,
        db: &mut Connection,
        actor: &Actor,
        (run_id, project_id): (&RunId, &ProjectId),
    ) -> Result<Option<i64>> {
        let budgets = BudgetRow::applying(&actor.workspace.id, Some(&actor.member.id), project_id);
        let standings = BudgetStanding::load(db, budgets, self.now()).await?;
        let open = OpenRun::all_in(db, &actor.workspace.id).await?;
        if !duties(&standings, &open).is_empty() {
            self.enforce_budgets(actor).boxed().await?;
        }
        let Some(run) = open.iter().find(|run| run.id == *run_id) else { return Ok(standings.first().map(|_| 0)) };
        let allowance = allowance_of(run, &standings, &open);
        if let Some(allowance) = allowance.filter(|allowance| *allowance != run.unspent()) {
            let mut write = self.write_for_budgets(actor).await?;
            promise(run, allowance).execute(&mut write.tx).await?;
            write.commit().await?;
        }
        Ok(allowance)
    }

    pub(super) async fn enforce_budgets(&self, actor: &Actor) -> Result<()> {
        while do_duties(self, self.write_for_budgets(actor).await?, &actor.workspace.id).await? {}
        Ok(())
    }

    /// Looks at the workspaces with budgets in which runs are open, or have just reported.
    pub(crate) async fn enforce_budgets_everywhere(&self, upkeep: &Upkeep) -> Result<()> {
        let busy = "SELECT w.id FROM workspaces w WHERE w.id IN (SELECT workspace_id FROM budgets) AND NOT w.is_deleted
            AND (EXISTS (SELECT 1 FROM runs r WHERE r.workspace_id = w.id AND r.ended_at IS NULL)
              OR EXISTS (SELECT 1 FROM spend s WHERE s.workspace_id = w.id AND s.at >= $1))";
        let busy: Vec<WorkspaceId> = sql!(busy, self.now() - HOUR).all(&mut self.read_as_upkeep(upkeep)).await?;
        each_alone("enforcing budgets", busy, |workspace_id| async move {
            let (standings, open) = survey(&mut self.read_as_upkeep(upkeep), &workspace_id, self.now()).await?;
            let mut has_more = !duties(&standings, &open).is_empty();
            while has_more {
                has_more = do_duties(self, self.tidy_as_upkeep(upkeep).await?, &workspace_id).await?;
            }
            Ok(())
        })
        .await
    }
}

/// Does as much as one transaction has room for, and returns whether more is due. A stop is logged in the name of the
/// run's agent, and news of a budget in that of whoever set it.
async fn do_duties(muster: &Muster, mut locked: Unaudited, workspace_id: &WorkspaceId) -> Result<bool> {
    locked.lock_workspace(workspace_id).await?;
    let (standings, open) = survey(&mut locked.tx, workspace_id, muster.now()).await?;
    let mut duties = duties(&standings, &open);
    let has_more = duties.len() > MOST_CONSEQUENCES;
    duties.truncate(MOST_CONSEQUENCES);
    for duty in duties {
        let member_id = match duty {
            Duty::Warn(standing, _) | Duty::NoteExhausted(standing) => &standing.budget.set_by,
            Duty::Stop(run, _) => &run.agent_id,
        };
        let (mut write, way_back) = locked.on_behalf_of(&Caller::default(), workspace_id, member_id).await?;
        match duty {
            Duty::Warn(standing, run) => warn(&mut write, standing, run).boxed().await?,
            Duty::NoteExhausted(BudgetStanding { budget, bounds, spent_micros, spenders, .. }) => {
                let start = bounds.map(|bounds| bounds.starts_at);
                sql!("UPDATE budgets SET exhausted_for = $2 WHERE id = $1", budget.id, start)
                    .execute(&mut write.tx)
                    .await?;
                // A limit of zero is reached in every period, which is no news.
                if *spent_micros > 0 {
                    let told = people_of(&mut write, budget, spenders).boxed().await?;
                    inbox::forget_warnings(&mut write, budget, &told).await?;
                    inbox::notify(&mut write, budget, InboxKind::BudgetSpent, &told).await?;
                }
                write.record(event_about(Action::BudgetExhausted, budget)).await?;
            }
            Duty::Stop(run, reason) => {
                let task = tasks::select().with("WHERE t.id = ?", &run.task_id).one(&mut write.tx).await?;
                tasks::return_to_wait(&mut write, task, reason).boxed().await?;
            }
        }
        locked = way_back.leave(write);
    }
    locked.commit().await.map(|()| has_more)
}

async fn warn(write: &mut Write, standing: &BudgetStanding, run: Option<&OpenRun>) -> Result<()> {
    let BudgetStanding { budget, bounds, spenders, .. } = standing;
    let (note, agents) = match run {
        Some(run) => {
            (sql!("UPDATE runs SET is_warned_of = TRUE WHERE id = $1", run.id), std::slice::from_ref(&run.agent_id))
        }
        None => {
            let start = bounds.map(|bounds| bounds.starts_at);
            (sql!("UPDATE budgets SET warned_for = $2 WHERE id = $1", budget.id, start), spenders.as_slice())
        }
    };
    note.execute(&mut write.tx).await?;
    let told = people_of(write, budget, agents).await?;
    if run.is_some() {
        inbox::forget_warnings(write, budget, &told).await?;
    }
    inbox::notify(write, budget, InboxKind::BudgetWarning, &told).await?;
    write.record(event_about(Action::BudgetNearlySpent, budget)).await
}

/// Those who set the budget and may still see it, and the sponsors of the `agents` that have spent it.
async fn people_of(write: &mut Write, budget: &BudgetRow, agents: &[MemberId]) -> Result<Vec<MemberId>> {
    let sponsors =
        sql!("SELECT DISTINCT sponsor_id FROM members").with_list("WHERE id IN", BTreeSet::from_iter(agents));
    let mut told: Vec<MemberId> = sponsors.all(&mut write.tx).await?;
    for setter_id in [&budget.set_by, &budget.changed_by] {
        let setter = MemberRecord::by_id(&mut write.tx, &budget.workspace_id, setter_id).await?;
        if setter.facts(write.muster.now()).allows(Permission::BudgetManage) {
            told.push(setter_id.clone());
        }
    }
    Ok(told)
}
