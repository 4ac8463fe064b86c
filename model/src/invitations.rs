//! Signed, single-use links that make someone a member.

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::accounts::Secret;
use crate::ids::{InvitationId, MemberId, ProjectId, TeamId, WorkspaceId};
use crate::impact::Named;
use crate::members::Member;
use crate::roles::ProjectRole;

keyed! {
    pub enum InvitationStatus {
        Pending = ("pending", "Pending"),
        Expired = ("expired", "Expired"),
        /// Its sender, or their sponsor, is suspended. Restoring them, or resending it, revives it.
        Paused = ("paused", "Sender suspended"),
    }
}

keyed! {
    /// How the link reaches the invitee.
    pub enum Delivery {
        Link = ("link", "Link only, not mailed"),
        Queued = ("queued", "Mail is waiting to be sent"),
        Retrying = ("retrying", "Mail has not gone out yet, and is tried again"),
        /// The mail server accepted it, which is all that Muster can know.
        Sent = ("sent", "Mail sent"),
        Failed = ("failed", "Mail failed"),
    }
}

/// An invitation that is neither accepted nor revoked.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Invitation {
    pub id: InvitationId,
    pub project_id: Option<ProjectId>,
    /// Only this address can accept. Without one, whoever has the link can.
    pub email: Option<String>,
    pub role: String,
    /// The teams that whoever accepts it joins.
    #[serde(default)]
    pub team_ids: Vec<TeamId>,
    /// The same by name, for a reader who may see teams.
    #[serde(default)]
    pub teams: Vec<Named>,
    pub status: InvitationStatus,
    pub delivery: Delivery,
    /// Why the mail has not gone out.
    pub delivery_error: Option<String>,
    /// When the access of whoever accepts it ends.
    pub access_expires_at: Option<Timestamp>,
    /// SCIM keeps this address invited, until someone revokes the invitation. Left out if false.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub provisioned: bool,
    pub sender_id: MemberId,
    pub invited_by: String,
    pub sent_at: Timestamp,
    pub expires_at: Timestamp,
    /// Present on creation and on resend, and only for a person.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub token: Option<Secret>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub invite_url: Option<Secret>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NewInvitation {
    pub email: Option<String>,
    /// A role's key: `member` if left out, or for a project, `contributor`.
    pub role: Option<String>,
    /// How long the link lasts: 1 to 30 days, 7 by default.
    pub ttl_days: Option<i64>,
    /// When the access of whoever accepts it ends.
    pub access_expires_at: Option<Timestamp>,
    /// The teams that they join, in an invitation to the workspace. It takes `team:manage`.
    #[serde(default, alias = "teams", skip_serializing_if = "Option::is_none")]
    pub team_ids: Option<Vec<String>>,
}

/// Gives only what differs. The link stays valid, and whoever makes the change becomes the sender.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct InvitationChange {
    /// A role's key.
    pub role: Option<String>,
    /// All the teams that they join, in an invitation to the workspace. It takes `team:manage`.
    #[serde(default, alias = "teams", skip_serializing_if = "Option::is_none")]
    pub team_ids: Option<Vec<String>>,
}

/// What anyone who holds the link may see.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct InvitationPreview {
    pub workspace_name: String,
    pub project_name: Option<String>,
    pub invited_by: String,
    pub role: String,
    pub expires_at: Timestamp,
}

/// The preview, with what the join page needs to guide its reader.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct InvitationOffer {
    pub preview: InvitationPreview,
    pub role_name: String,
    pub role_description: String,
    #[serde(default)]
    pub team_names: Vec<String>,
    pub access_expires_at: Option<Timestamp>,
    /// The address that the form is fixed to.
    pub email: Option<String>,
    pub signed_in_as: Option<String>,
    /// The identity provider through which a newcomer can accept, if there is one.
    pub provider_name: Option<String>,
    /// What the workspace demands of a sign-in, as words that follow "asks for".
    #[serde(default)]
    pub demands: Option<String>,
    #[serde(default)]
    pub require_sso: bool,
    /// The page to go to, if the signed-in reader is a member already and the invitation adds nothing.
    pub already_at: Option<String>,
}

/// Accepts an invitation and creates an account in one step.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Newcomer {
    pub token: Secret,
    pub display_name: String,
    pub password: Secret,
    /// Needed only if the invitation names no address.
    pub email: Option<String>,
}

/// The member whom accepting made, and where they came in.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Admission {
    #[serde(flatten)]
    pub member: Member,
    pub workspace_id: WorkspaceId,
    pub workspace_slug: String,
    /// The project that they came in through, if any.
    pub project_slug: Option<String>,
    pub project_role: Option<ProjectRole>,
}

/// A workspace or a project, by its id or slug.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum InvitedTo {
    Workspace(String),
    Project(String),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct InvitationFilter {
    /// Part of an address.
    pub q: Option<String>,
}
