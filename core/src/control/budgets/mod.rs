//! Setting budgets, and acting when they are spent. `work/spending` has the ledger, and what a claim needs.

mod change;
mod enforce;
mod read;

use muster_model::Keyed;
use muster_model::audit::Action;

use crate::access::audit::Event;
use crate::work::spending::BudgetRow;

/// It names the agent and its sponsor, by which the live socket knows whom to tell.
fn event_about(action: Action, budget: &BudgetRow) -> Event {
    Event::about(action, budget)
        .in_project(budget.project_id.as_ref())
        .set("period", budget.period.key())
        .set("limit_micros", budget.limit_micros)
        .change_optional("agent_id", None::<&str>, budget.member_id.as_ref())
        .change_optional("sponsor_id", None::<&str>, budget.sponsor_id.as_ref())
}
