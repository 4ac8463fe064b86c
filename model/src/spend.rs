//! The Spend report: what agents have reported, by day, agent, project and requester.

use serde::{Deserialize, Serialize};

use crate::ids::ProjectId;
use crate::members::MemberName;

pub const USUAL_DAYS: i64 = 30;
pub const MOST_DAYS: i64 = 366;
/// How many agents, projects and requesters a report names. Its totals and its CSV count the rest too.
pub const MOST_NAMED: usize = 100;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct SpendFilter {
    /// The first day, such as `2030-01-31`, in the workspace's time zone.
    pub from: Option<String>,
    /// The last day. By default today.
    pub to: Option<String>,
    /// Without `from`, how many days the period has: 1 to 366, and by default 30.
    pub days: Option<i64>,
    /// An agent's id.
    pub agent: Option<String>,
    /// A project's id or slug.
    pub project: Option<String>,
    /// The id of the member who asked for the work, or `me`.
    pub requester: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct SpendTotals {
    /// Millionths of a US dollar, as agents reported them. Null if no run reported a cost.
    pub cost_micros: Option<i64>,
    pub tokens: i64,
    /// How many runs started.
    pub runs: i64,
    /// How many of those have reported no cost, and so are missing from `cost_micros`.
    pub unreported_runs: i64,
}

impl SpendTotals {
    pub fn include(&mut self, other: Self) {
        self.cost_micros = [self.cost_micros, other.cost_micros].into_iter().flatten().reduce(i64::saturating_add);
        self.tokens = self.tokens.saturating_add(other.tokens);
        self.runs += other.runs;
        self.unreported_runs += other.unreported_runs;
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct SpendOfDay {
    pub day: String,
    pub totals: SpendTotals,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct SpendOfMember {
    pub member: MemberName,
    pub totals: SpendTotals,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct SpendOfProject {
    pub project_id: ProjectId,
    /// Null if the project was deleted.
    pub name: Option<String>,
    pub totals: SpendTotals,
}

/// It counts the projects that the reader may read now.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct SpendReport {
    pub from: String,
    pub to: String,
    pub timezone: String,
    pub totals: SpendTotals,
    /// Every day of the period, in order. A cost counts on the day on which it was reported.
    pub days: Vec<SpendOfDay>,
    /// This list and the next two have the dearest 100, dearest first.
    pub agents: Vec<SpendOfMember>,
    pub projects: Vec<SpendOfProject>,
    pub requesters: Vec<SpendOfMember>,
    /// Whether one of those lists leaves some out.
    pub is_cut: bool,
}
