//! What a goal's page counts: estimates, or tasks where nothing is estimated.

use muster_model::sprints::{SprintReport, Tally};
use muster_model::tasks::Estimate;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Measure {
    Estimates,
    Tasks,
}

impl Measure {
    pub fn of(report: &SprintReport) -> Self {
        if report.counts_tasks() { Self::Tasks } else { Self::Estimates }
    }

    pub fn scope_and_done(self, tally: Tally) -> [i64; 2] {
        match self {
            Self::Estimates => [tally.estimate, tally.estimate_done].map(Estimate::thousandths),
            Self::Tasks => [tally.tasks, tally.tasks_done],
        }
    }

    /// `amount` comes from [`Self::scope_and_done`].
    pub fn in_words(self, amount: i64) -> String {
        match self {
            Self::Estimates => Estimate::from_thousandths(amount).to_string(),
            Self::Tasks => amount.to_string(),
        }
    }
}
