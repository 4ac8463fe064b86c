//! The log of every change in a workspace.

mod action;
mod reach;
pub mod wording;

use std::collections::BTreeMap;

pub use action::Action;
pub use reach::{Audience, Touches};
use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::ids::{MemberId, ProjectId};
use crate::members::MemberKind;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AuditEntry {
    pub seq: i64,
    pub at: Timestamp,
    pub action: String,
    pub actor: AuditActor,
    /// The client's network address.
    pub address: Option<String>,
    pub project_id: Option<ProjectId>,
    pub target: Target,
    pub changes: Changes,
    pub hmac: String,
    /// By key, what the custom roles in `changes` were called at the time. Exports leave it out.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub role_names: BTreeMap<String, String>,
}

/// The member who acted, named as they were then.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AuditActor {
    pub id: MemberId,
    pub kind: MemberKind,
    pub display_name: String,
    pub sponsor_id: Option<MemberId>,
    pub sponsor_name: Option<String>,
    pub token_id: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Target {
    #[serde(rename = "type")]
    pub kind: String,
    pub id: String,
    pub name: String,
}

pub type Changes = BTreeMap<String, Change>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Change {
    pub from: Option<String>,
    pub to: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AuditFilter {
    /// An action such as `membership.removed`, or a noun such as `membership`.
    pub action: Option<String>,
    /// A member's id, or `me`.
    pub actor: Option<String>,
    /// The earliest time, or a day in UTC such as `2030-01-31`.
    pub from: Option<String>,
    /// The latest time, or the last day.
    pub to: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Verification {
    pub ok: bool,
    /// How many entries were found sound.
    pub entries: i64,
    /// The last entry that retention has deleted, or 0. The check starts from its signed checkpoint.
    pub pruned_through: i64,
    /// The HMAC of the last sound entry. Keep it elsewhere to expose a rollback of the whole database.
    pub head: String,
    pub first_bad_seq: Option<i64>,
    /// What is wrong at `first_bad_seq`. Without that number, what is wrong with the history of access.
    pub problem: Option<String>,
    /// Present if the entry at `first_bad_seq` shows no tampering, but is of a format that only a later version knows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub later_format: Option<u32>,
    /// The earliest moment that the history of access can answer for. Present if that history was found sound.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub history_since: Option<Timestamp>,
}

impl Verification {
    /// The number of the last sound entry.
    pub fn last_seq(&self) -> i64 {
        self.pruned_through + self.entries
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct SavedHead {
    /// The `head` of an earlier verification. The chain must still pass through it.
    pub head: Option<String>,
}

impl SavedHead {
    /// Refuses one that was copied in part, which would otherwise look like a rollback.
    pub fn read(text: &str) -> Result<String, &'static str> {
        let is_an_hmac = text.len() == 64 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        is_an_hmac
            .then(|| text.to_lowercase())
            .ok_or("Give the 64 hexadecimal digits of an earlier verification's head.")
    }
}

keyed! {
    pub enum ExportFormat {
        Jsonl = ("jsonl", "JSON Lines"),
        Csv = ("csv", "CSV"),
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct ExportOptions {
    /// `jsonl`, the default, or `csv`.
    pub format: Option<String>,
}
