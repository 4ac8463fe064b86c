//! What agents have spent, and what their budgets leave. Claims rest on this. Setting budgets and stopping runs is in
//! `control/budgets`.

mod allowance;
mod claims;
mod ledger;
mod standing;

pub(crate) use allowance::{OpenRun, allowance_of, promise};
pub(crate) use claims::{agents_kept_from, check_budgets, check_task, lift_hold, unless_held};
pub(crate) use ledger::{book, open_account};
pub(crate) use standing::{BudgetRow, BudgetStanding};
