//! Rules that let people in without an invitation: by the domain of their address, and onto teams by their groups.

use serde::{Deserialize, Serialize};

use crate::ids::{AdmissionRuleId, TeamId, WorkspaceId};
use crate::members::MemberName;

/// The longest name or id of a provider's group, in characters.
pub const LONGEST_GROUP: usize = 256;

keyed! {
    pub enum RuleState {
        Active = ("active", "Active"),
        Paused = ("paused", "Paused"),
        Ended = ("ended", "Ended"),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AdmittedDomain {
    pub id: AdmissionRuleId,
    /// In lower case, and in its own letters if it is international. Its subdomains are not admitted.
    pub domain: String,
    /// The key of the role that newcomers get. Null once that role was deleted.
    pub role: Option<String>,
    /// The member on whose rights it rests.
    pub granter: MemberName,
    /// `paused` while the granter could not invite with this role. `ended` until someone saves it again.
    pub state: RuleState,
    /// Grows with every change. Send it with an edit, to be told if someone else was faster.
    pub version: i64,
}

/// Admitting a domain needs both `domain` and `role`. A change gives at most the role, and makes the caller its granter.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct AdmittedDomainInput {
    pub domain: Option<String>,
    /// The key of a role other than `owner` and `inherit`.
    pub role: Option<String>,
    /// The version that the edit is based on. If there is a later one, nothing is changed.
    pub version: Option<i64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct GroupMapping {
    pub id: AdmissionRuleId,
    pub group: String,
    pub team_id: TeamId,
    pub team_name: String,
    /// The member on whose rights it rests.
    pub granter: MemberName,
    /// Only an `active` one gives places. Any takes back those that it gave.
    pub state: RuleState,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NewGroupMapping {
    /// A name or an id, exactly as the provider's `groups` claim has it.
    pub group: String,
    pub team_id: String,
}

/// A workspace that the caller may join, because it admits the domain of their verified address.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AdmittingWorkspace {
    pub id: WorkspaceId,
    pub slug: String,
    pub name: String,
    /// The name of the role that they would get.
    pub role_name: String,
}
