//! Doing one thing to many: inviting from a list, and changing several members. Each row passes the guards by itself.

use serde::{Deserialize, Serialize};

use crate::accounts::Secret;
use crate::{Error, Keyed, Timestamp, spreadsheet};

keyed! {
    pub enum RowOutcome {
        Invited = ("invited", "Invited"),
        AlreadyMember = ("already_member", "Already a member"),
        AlreadyInvited = ("already_invited", "Already invited"),
        Duplicate = ("duplicate", "Duplicate"),
        Invalid = ("invalid", "Not valid"),
        NotAllowed = ("not_allowed", "Not allowed"),
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct BulkOptions {
    /// For the rows that name no role: `member` by default.
    pub role: Option<String>,
    /// Says what would happen, and changes nothing.
    pub dry_run: Option<bool>,
    /// Where several columns hold addresses: the heading or number of the one to use, or `all`.
    pub column: Option<String>,
    pub ttl_days: Option<i64>,
    /// When the access of those who accept ends.
    pub access_expires_at: Option<Timestamp>,
    /// The ids of the teams that they all join, with commas between. It takes `team:manage`.
    #[serde(default, alias = "teams", skip_serializing_if = "Option::is_none")]
    pub team_ids: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct BulkInvitations {
    pub rows: Vec<BulkRow>,
    /// How the file was read, such as which lines were taken for its title.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct BulkRow {
    /// In the file, counted from 1.
    pub line: u64,
    pub email: String,
    pub role: String,
    pub outcome: RowOutcome,
    pub message: String,
    /// Only for a person, and never in a dry run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub invite_url: Option<Secret>,
}

impl BulkInvitations {
    pub fn count(&self, outcome: RowOutcome) -> usize {
        self.rows.iter().filter(|row| row.outcome == outcome).count()
    }

    pub fn to_csv(&self) -> String {
        let heading = spreadsheet::line(&["line", "email", "role", "outcome", "message", "link"]);
        self.rows.iter().fold(spreadsheet::BYTE_ORDER_MARK.to_owned() + &heading, |csv, row| {
            let link = row.invite_url.as_ref().map_or("", Secret::expose);
            csv + &spreadsheet::line(&[
                &row.line.to_string(),
                &row.email,
                &row.role,
                row.outcome.key(),
                &row.message,
                link,
            ])
        })
    }
}

/// Give exactly one of `role`, `team_id` and `remove`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct BulkChange {
    /// At most 200.
    pub member_ids: Vec<String>,
    pub role: Option<String>,
    /// Adds them to this team.
    pub team_id: Option<String>,
    pub remove: Option<bool>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct BulkChanged {
    pub member_id: String,
    /// Why this member was left as they were. Null if the change was made.
    pub refusal: Option<Error>,
}
