//! An account's link to the server's identity provider.

use serde::{Deserialize, Serialize};

use crate::Timestamp;

/// Whether the caller's account is linked, and what this sign-in would need in order to change that.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct ProviderLink {
    /// Null if the server has no single sign-on.
    pub provider_name: Option<String>,
    pub identity: Option<LinkedIdentity>,
    /// Without one, the link is the only way in and cannot be removed.
    pub has_password: bool,
    /// This sign-in has just proved the password, so it may link.
    pub is_confirmed: bool,
    /// This sign-in has just been through the provider, so unlinking needs no password.
    pub is_fresh_from_provider: bool,
    /// The account has a second factor that this sign-in has not proved, so it can change nothing.
    pub is_unproved: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct LinkedIdentity {
    /// The address that the provider last gave. It need not be the account's.
    pub email: Option<String>,
    pub linked_at: Timestamp,
}

/// Whether a redirect to `path` stays on this site. Browsers read `//host` and `/\host` as another.
pub fn is_own_path(path: &str) -> bool {
    path.starts_with('/')
        && !path.starts_with("//")
        && path.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\')
}
