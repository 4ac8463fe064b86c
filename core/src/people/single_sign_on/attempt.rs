//! What Muster must remember while a browser is at the provider. The browser keeps it, sealed, so that any server can
//! finish what another began, and so that strangers who begin sign-ins fill no table.

use std::time::Duration;

use muster_model::Timestamp;
use muster_model::accounts::Secret;
use muster_model::ids::SessionId;
use muster_model::time::MINUTE;
use muster_model::{ErrorCode, Result};
use serde::{Deserialize, Serialize};

use super::Provider;
use crate::store::keys::Keys;

impl Provider {
    /// How long someone may stay at the provider.
    pub const ATTEMPT_LIFETIME: Duration = MINUTE.saturating_mul(15);
}

#[derive(Serialize, Deserialize)]
pub(super) struct Attempt {
    pub nonce: Secret,
    pub verifier: Secret,
    pub began_at: Timestamp,
    pub next: String,
    /// The provider was told to ask who they are, even if it knows.
    pub must_be_fresh: bool,
    pub aim: Aim,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Aim {
    SignIn(Option<Entrance>),
    /// Links the account of this sign-in, which had just been confirmed.
    Link(SessionId),
    /// Notes on this sign-in that it has been through the provider.
    Renew(SessionId),
}

/// Something that the person chose to complete by signing in. Each permits an account where sign-up is closed.
#[derive(Serialize, Deserialize)]
pub(super) enum Entrance {
    Invitation(Secret),
    Setup { token: Secret, workspace_name: Option<String> },
    OpenProject(String),
}

impl Attempt {
    /// It opens only together with its `state`, which is what ties an answer to this browser.
    pub fn sealed_under(&self, keys: &Keys, state: &Secret) -> Result<Secret> {
        let plain = serde_json::to_vec(self).map_err(|_| ErrorCode::Internal)?;
        keys.seal(&context(state), &plain).map(Secret::from)
    }

    pub fn opened_with(keys: &Keys, state: &Secret, sealed: &Secret) -> Option<Self> {
        serde_json::from_slice(&keys.unseal(&context(state), sealed.expose())?).ok()
    }
}

fn context(state: &Secret) -> String {
    format!("sign-in at the provider {}", state.expose())
}
