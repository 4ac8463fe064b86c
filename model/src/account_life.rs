//! Changing an account's address, and deleting the account.

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::accounts::Secret;
use crate::ids::WorkspaceId;
use crate::impact::Impact;

/// The name under which the work of a deleted account stays.
pub const DELETED_USER: &str = "Deleted user";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct AddressChange {
    /// The new address.
    pub email: String,
    /// It can be left out for ten minutes after a sign-in at the provider.
    pub password: Option<Secret>,
}

/// An address that the account takes once a link has confirmed it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct PendingAddress {
    pub email: String,
    pub expires_at: Timestamp,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AccountAddress {
    pub email: String,
    pub pending: Option<PendingAddress>,
}

/// What deleting the account would do.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct DeletionPreview {
    /// The workspaces that it would leave.
    pub workspaces: Vec<Departure>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Departure {
    pub id: WorkspaceId,
    pub slug: String,
    pub name: String,
    /// While this is so in any workspace, the account cannot be deleted.
    pub is_last_owner: bool,
    /// Null where this sign-in cannot enter the workspace, as during a suspension.
    pub impact: Option<Impact>,
}
