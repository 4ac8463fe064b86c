//! Named groups of people and agents, which hold project roles.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::ids::{MemberId, ProjectId, TeamId};
use crate::members::MemberName;
use crate::patch::Patch;
use crate::roles::ProjectRole;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Team {
    pub id: TeamId,
    pub name: String,
    /// Leading grants nothing.
    pub lead_id: Option<MemberId>,
    pub lead: Option<MemberName>,
    pub member_count: i64,
    /// When the places that have an end do end, by their member's id.
    #[serde(default)]
    pub places_ending: BTreeMap<String, Timestamp>,
    /// Its roles in the projects that the reader may read.
    pub projects: Vec<TeamRole>,
    /// Grows with every change. Send it with an edit, to be told if someone else was faster.
    pub version: i64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct TeamRole {
    pub team_id: TeamId,
    pub team_name: String,
    pub project_id: ProjectId,
    pub role: ProjectRole,
    /// Changes with the role that is given here. Send it with an edit, to be told if someone else was faster.
    pub version: i64,
}

/// Creating a team needs its name. A change gives only what differs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct TeamInput {
    pub name: Option<String>,
    /// An active member, or null.
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub lead_id: Patch<String>,
    /// The version that the edit is based on. If there is a later one, nothing is changed.
    pub version: Option<i64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct TeamPlace {
    /// When the place ends. Null lets it go on, and leaving this out keeps the end that it has.
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub expires_at: Patch<Timestamp>,
    /// The end that the edit is based on. If the place has another by now, or is gone, nothing is changed.
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub seen_expires_at: Patch<Timestamp>,
}
