//! A person's sign-in, which is the same across workspaces.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::ids::{AccountId, SessionId};
use crate::workspaces::Membership;

keyed! {
    pub enum SignupMode {
        Invite = ("invite", "By invitation"),
        Open = ("open", "Open to anyone"),
    }
}

/// A password or a link's token on its way in. It hides from `Debug`, so that it cannot reach a log by accident.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema), schemars(inline))]
#[serde(transparent)]
pub struct Secret(String);

impl Secret {
    pub fn expose(&self) -> &str {
        &self.0
    }
}

impl<T: Into<String>> From<T> for Secret {
    fn from(secret: T) -> Self {
        Self(secret.into())
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("[hidden]")
    }
}

/// The caller, and the workspaces that they belong to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Me {
    pub id: AccountId,
    pub email: String,
    pub display_name: String,
    pub workspaces: Vec<Membership>,
    pub can_create_workspace: bool,
    /// Whether they have followed a link that was only mailed to the address.
    pub email_verified: bool,
    /// An account that was made through single sign-on has none.
    #[serde(default)]
    pub has_password: bool,
    #[serde(default)]
    pub has_second_factor: bool,
    /// Whether the account is linked to the server's provider of single sign-on.
    #[serde(default)]
    pub has_provider: bool,
    /// Grows with every change. Send it with an edit, to be told if someone else was faster.
    #[serde(default)]
    pub version: i64,
}

/// What the pages outside a workspace need to know of the server and the visitor.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Lobby {
    pub signup: SignupMode,
    pub has_accounts: bool,
    pub has_mail: bool,
    /// What the provider of single sign-on is called, if there is one.
    #[serde(default)]
    pub provider_name: Option<String>,
    pub me: Option<Me>,
}

/// One browser in which the account is signed in.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Session {
    pub id: SessionId,
    pub user_agent: Option<String>,
    pub address: Option<String>,
    pub created_at: Timestamp,
    pub last_used_at: Timestamp,
    /// Whether this is the sign-in that asked.
    pub current: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Credentials {
    pub email: String,
    pub password: Secret,
    /// For an account with a second factor: a code from its authenticator, or a recovery code.
    pub code: Option<Secret>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NewAccount {
    pub email: String,
    pub display_name: String,
    pub password: Secret,
    /// A project that is open to join. The new account joins it, and needs no invitation.
    pub project: Option<String>,
}

/// Spends a set-up link. Someone who is signed in gives only the token and the workspace's name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Setup {
    pub token: Secret,
    pub workspace_name: String,
    #[serde(default)]
    pub email: String,
    #[serde(default)]
    pub display_name: String,
    #[serde(default)]
    pub password: Secret,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct AccountChange {
    pub display_name: String,
    /// The version that the edit is based on. If there is a later one, nothing is changed.
    pub version: Option<i64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct PasswordChange {
    /// An account that has none leaves it out, within ten minutes after a sign-in at the provider.
    #[serde(default)]
    pub current_password: Secret,
    pub new_password: Secret,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct PasswordReset {
    pub token: Secret,
    pub password: Secret,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Forgotten {
    pub email: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct MailedLink {
    /// The last part of the link's path.
    pub token: Secret,
}

/// What a password reset revokes, because whoever made an unverified account may not be the holder of its address.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Revoked {
    /// The tokens of the account's agents.
    pub tokens: i64,
    /// The open invitations that the account or its agents sent.
    pub invitations: i64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AfterReset {
    #[serde(flatten)]
    pub me: Me,
    pub revoked: Revoked,
    /// The password is set, but nobody was signed in and `workspaces` is empty. Sign in with the password and a code.
    #[serde(default)]
    pub second_factor_required: bool,
}
