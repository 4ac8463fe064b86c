//! Changing a workspace's time zone.

use muster_model::Result;
use muster_model::ids::BudgetId;

use crate::access::Write;
use crate::text::periods::{Bounds, period_at};

/// Each budget keeps the period that is under way, or a change of zone would begin a fresh one.
pub(super) async fn set_timezone(write: &mut Write, name: &str) -> Result<()> {
    let (workspace, now) = (&write.actor.workspace, write.muster.now());
    let budgets =
        sql!("SELECT id, period, kept_starts_at, kept_ends_at FROM budgets WHERE workspace_id = $1", workspace.id);
    for budget in budgets.rows(&mut write.tx).await? {
        let kept = Option::zip(budget.get("kept_starts_at")?, budget.get("kept_ends_at")?);
        let kept = kept.map(|(starts_at, ends_at)| Bounds { starts_at, ends_at });
        let Some(present) = period_at(budget.get("period")?, &workspace.timezone, kept, now) else { continue };
        let keep = "UPDATE budgets SET kept_starts_at = $2, kept_ends_at = $3 WHERE id = $1";
        sql!(keep, budget.get::<BudgetId>("id")?, present.starts_at, present.ends_at).execute(&mut write.tx).await?;
    }
    sql!("UPDATE workspaces SET timezone = $2 WHERE id = $1", workspace.id, name).execute(&mut write.tx).await.map(drop)
}
