//! Access as it was, and how it changed.

use serde::{Deserialize, Serialize};

use crate::impact::Named;
use crate::members::MemberName;
use crate::projects::AccessSource;
use crate::{Permissions, Timestamp};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AsOf {
    /// A moment in the past, in RFC 3339. Without it, the answer is for now.
    pub at: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Period {
    /// The earliest change to list, in RFC 3339. Without it, the list goes back to the start of history.
    pub from: Option<String>,
    /// The latest change to list. Without it, the list goes up to now.
    pub to: Option<String>,
}

keyed! {
    pub enum Direction {
        Gained = ("gained", "Gained"),
        Lost = ("lost", "Lost"),
        /// Some permissions were gained, and others lost.
        Changed = ("changed", "Changed"),
    }
}

/// What one member gained or lost in one place, at one moment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AccessChange {
    pub at: Timestamp,
    /// Null for visitors, when a project became public or stopped being so.
    pub member: Option<MemberName>,
    /// Null for a change in the workspace itself, which only a member's timeline has.
    pub project: Option<Named>,
    pub change: Direction,
    /// The key and name of the role that their access amounted to. Null if they had none.
    pub role_before: Option<Named>,
    pub role_after: Option<Named>,
    pub gained: Permissions,
    pub lost: Permissions,
    /// Through what they gained it, or had held what they lost. Null for visitors.
    pub through: Option<AccessSource>,
    /// The team's name at the time, for a reader who may see teams.
    pub team: Option<String>,
    /// The policy's reason for that.
    pub because: String,
    /// Whose change it was. Null if a set end was reached.
    pub by: Option<MemberName>,
    /// What happened, as a sentence.
    pub cause: String,
    /// The action and number of its audit entry. Null where `by` is.
    pub action: Option<String>,
    pub seq: Option<i64>,
}

/// Newest first.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AccessChanges {
    pub items: Vec<AccessChange>,
    pub next_cursor: Option<String>,
    /// The earliest moment that history can answer for.
    pub history_since: Timestamp,
}
