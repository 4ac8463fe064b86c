//! A goal with a start date: how its work is shared out, and how it has gone.

use std::ops::{Add, Sub};

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::ids::GoalId;
use crate::members::MemberName;
use crate::tasks::Estimate;

/// A longer sprint's chart shows its last days.
pub const MOST_DAYS: i64 = 366;

/// What some tasks add up to. Cancelled ones do not count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema), schemars(rename = "SprintTally"))]
pub struct Tally {
    pub tasks: i64,
    pub tasks_done: i64,
    pub estimate: Estimate,
    pub estimate_done: Estimate,
}

/// A goal's totals, load and burn-up. Those of an ended sprint are as they were at its end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct SprintReport {
    pub totals: Tally,
    /// How many of the tasks have no estimate.
    pub unestimated: i64,
    /// The heaviest first, and then the tasks without an assignee.
    pub load: Vec<MemberLoad>,
    /// The totals at the end of each day, from the start date until today or the sprint's end. Empty without a start date.
    pub days: Vec<SprintDay>,
    /// The zone that the days are in.
    pub timezone: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct MemberLoad {
    /// Null for the tasks without an assignee.
    pub member: Option<MemberName>,
    #[serde(flatten)]
    pub tally: Tally,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct SprintDay {
    pub day: String,
    #[serde(flatten)]
    pub tally: Tally,
}

/// How a sprint was ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct SprintEnd {
    pub at: Timestamp,
    /// The goal that its unfinished tasks went to.
    pub next_goal_id: Option<GoalId>,
    /// Some of those tasks have yet to be moved, which takes a moment if they are many.
    pub is_carrying_over: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct EndSprint {
    /// The goal that takes the unfinished tasks. Without one, they are left with no goal.
    pub next_goal_id: Option<String>,
    /// The version that you read. If there is a later one, nothing is changed.
    pub version: Option<i64>,
}

impl SprintReport {
    /// Where nothing is estimated, load and burn-up count tasks instead.
    pub fn counts_tasks(&self) -> bool {
        self.totals.estimate == Estimate::default()
    }
}

impl Tally {
    fn with(self, other: Self, combine: fn(i64, i64) -> i64) -> Self {
        let estimates = |own: Estimate, theirs: Estimate| {
            Estimate::from_thousandths(combine(own.thousandths(), theirs.thousandths()))
        };
        Self {
            tasks: combine(self.tasks, other.tasks),
            tasks_done: combine(self.tasks_done, other.tasks_done),
            estimate: estimates(self.estimate, other.estimate),
            estimate_done: estimates(self.estimate_done, other.estimate_done),
        }
    }
}

impl Add for Tally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.with(other, i64::saturating_add)
    }
}

impl Sub for Tally {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.with(other, i64::saturating_sub)
    }
}
