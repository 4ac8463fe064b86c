//! Who hears of a task's comments and status.

use serde::{Deserialize, Serialize};

keyed! {
    /// The label is a sentence for the member themself.
    pub enum FollowReason {
        Chosen = ("chosen", "You chose to follow it."),
        Assignee = ("assignee", "It is assigned to you."),
        Reviewer = ("reviewer", "You are its reviewer."),
        Creator = ("creator", "You created it."),
        Commenter = ("commenter", "You commented on it."),
        Muted = ("muted", "You hear only of what is addressed to you."),
        Uninvolved = ("uninvolved", "Follow it to hear of its comments and status."),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Following {
    pub following: bool,
    pub reason: FollowReason,
}

impl From<FollowReason> for Following {
    fn from(reason: FollowReason) -> Self {
        Self { following: !matches!(reason, FollowReason::Muted | FollowReason::Uninvolved), reason }
    }
}

impl Following {
    pub fn chosen(following: bool) -> Self {
        if following { FollowReason::Chosen } else { FollowReason::Muted }.into()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct FollowInput {
    /// `false` mutes the task.
    pub following: bool,
}
