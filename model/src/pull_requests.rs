//! The pull requests that triggers link to tasks.

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::ids::PullRequestId;

keyed! {
    pub enum PullRequestProvider {
        GitHub = ("github", "GitHub"),
        GitLab = ("gitlab", "GitLab"),
    }
}

keyed! {
    /// In the order in which a pull request usually passes through them.
    pub enum PullRequestState {
        Draft = ("draft", "Draft"),
        Open = ("open", "Open"),
        Closed = ("closed", "Closed"),
        Merged = ("merged", "Merged"),
    }
}

impl PullRequestState {
    pub fn is_under_way(self) -> bool {
        matches!(self, Self::Draft | Self::Open)
    }
}

/// A pull request or merge request. Its texts come from outside the workspace, and are plain lines.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct PullRequest {
    /// The id of its link to this task.
    pub id: PullRequestId,
    pub provider: PullRequestProvider,
    /// Its page, over HTTP or HTTPS.
    pub url: String,
    /// Such as `acme/trails`.
    pub repository: String,
    /// Its number in the repository.
    pub number: i64,
    pub title: String,
    /// The branch that it would merge.
    pub branch: String,
    pub state: PullRequestState,
    /// When it last changed, by the sender's clock.
    pub updated_at: Timestamp,
}

impl PullRequest {
    /// `#42`, or `!42` as GitLab writes it.
    pub fn short_name(&self) -> String {
        let sign = if self.provider == PullRequestProvider::GitLab { '!' } else { '#' };
        format!("{sign}{}", self.number)
    }

    /// Whether this news replaces what is `known`. A merge is final. Senders count in seconds, so within one the
    /// state that is further along wins.
    pub fn supersedes(&self, known: &Self) -> bool {
        let order = |one: &Self| (one.state == PullRequestState::Merged, one.updated_at, one.state);
        order(self) >= order(known)
    }
}
