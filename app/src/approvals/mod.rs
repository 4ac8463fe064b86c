//! Agents' writes that wait for a person, and the rules that hold them back.

mod answering;
mod card;
mod cards;
mod earlier;
mod lists;
mod new_rule;
mod page;
mod rules;
mod words;

pub use cards::{ApprovalCards, ApprovalSection};
pub use earlier::earlier_approvals;
pub use lists::Approvals;
#[cfg(feature = "ssr")]
pub use lists::{approvals_for_me, approvals_of_run};
pub use page::{ApprovalsPage, approvals_of_agent, waiting_for_me};
pub use rules::{RulesOf, approval_rules};
