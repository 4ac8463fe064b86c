//! Ceilings on what agents spend. A micro is a millionth of a US dollar, and cost is what agents report.

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::ids::{BudgetId, MemberId, ProjectId};
use crate::members::MemberName;

/// From this share of its limit on, a budget's people are told.
pub const WARNING_PERCENT: i64 = 80;
/// A billion dollars.
pub const HIGHEST_LIMIT: i64 = 1_000_000_000_000_000;
/// The most micros, and the most tokens, that one run can report. Sums of millions of runs still fit 64 bits.
pub const HIGHEST_USAGE: i64 = 1_000_000_000_000;
/// How long after its end a run still takes usage.
pub const LATE_USAGE_MINUTES: u32 = 60;

keyed! {
    /// In the workspace's time zone. A week begins on Monday.
    pub enum BudgetPeriod {
        Run = ("run", "per run"),
        Day = ("day", "per day"),
        Week = ("week", "per week"),
        Month = ("month", "per month"),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Budget {
    pub id: BudgetId,
    pub limit_micros: i64,
    pub period: BudgetPeriod,
    /// The agent that it is for. Null is all agents together.
    pub member_id: Option<MemberId>,
    pub member: Option<MemberName>,
    /// The project that it is for. Null is all projects together.
    pub project_id: Option<ProjectId>,
    pub project_name: Option<String>,
    /// What agents have reported in the present period. For the period `run`, the cost of the dearest open run.
    pub spent_micros: i64,
    /// How many of the runs that count for it have reported no cost.
    pub unreported_runs: i64,
    /// Whether it refuses every claim under it now.
    pub is_exhausted: bool,
    /// Null for the period `run`.
    pub period_starts_at: Option<Timestamp>,
    pub period_ends_at: Option<Timestamp>,
    pub set_by: MemberName,
    /// Whoever sponsors the agent may change it, without `budget:manage`.
    pub is_sponsors_cap: bool,
    /// Whether you may change and delete it.
    pub can_change: bool,
    pub created_at: Timestamp,
    /// Grows with every change. Send it with an edit, to be told if someone else was faster.
    pub version: i64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NewBudget {
    /// Millionths of a US dollar. 0 lets no run start.
    pub limit_micros: i64,
    /// `run`, `day`, `week` or `month`.
    pub period: String,
    /// An agent's id. Left out, the budget is for all agents together.
    pub member_id: Option<String>,
    /// A project's id or slug. Left out, the budget is for all projects together.
    pub project_id: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct BudgetChange {
    pub limit_micros: Option<i64>,
    /// `run`, `day`, `week` or `month`.
    pub period: Option<String>,
    /// The version that the edit is based on. If there is a later one, nothing is changed.
    pub version: Option<i64>,
}

pub fn is_nearly_spent(spent_micros: i64, limit_micros: i64) -> bool {
    i128::from(spent_micros) * 100 >= i128::from(limit_micros) * i128::from(WARNING_PERCENT)
}

/// What one of `open_runs` may still spend of the `left` of a budget. It has been promised `own`, and the rest `others`.
///
/// An agent that caps itself cannot be told of a lower cap later, so a promise stands while the budget covers it. A run
/// takes only a part of what is not promised, so that some remains for the next, and so that runs which ask at the same
/// moment do not take more than there is.
pub fn share_of(left: i64, open_runs: i64, own: i64, others: i64) -> i64 {
    if left <= 0 {
        return 0;
    }
    let (free, open_runs) = (left.saturating_sub(others), open_runs.max(1));
    own.min(free.max(left / open_runs)).max(free / (open_runs + 1)).max(1)
}
