//! OAuth's access tokens. Each stands for its connection's row of `tokens`, for a short while and at `/mcp` only.

use muster_model::accounts::Secret;

use super::{Caller, Credential};
use crate::store::keys::random_secret;

const PREFIX: &str = "mst_mcp_";
/// An agent's own token may begin with the same letters by chance, but is shorter.
const LENGTH: usize = PREFIX.len() + 43;

/// Gives the credentials `c` the columns of `tokens`, with the access token's own hash and end.
pub(super) const JOIN: &str = "JOIN (
    SELECT own.id, own.member_id, own.project_id, own.permissions, own.last_used_at, issued.secret_hash,
           CASE WHEN own.expires_at < issued.expires_at THEN own.expires_at ELSE issued.expires_at END AS expires_at
    FROM oauth_access_tokens issued JOIN tokens own ON own.id = issued.token_id) c ON c.member_id = m.id";

pub(crate) fn new_access_token() -> Secret {
    format!("{PREFIX}{}", random_secret().expose()).into()
}

impl Caller {
    /// The same request, known to have come to `/mcp`. Anywhere else an access token is nobody's.
    pub fn at_the_mcp_endpoint(mut self) -> Self {
        self.is_at_mcp = true;
        self
    }

    pub(super) fn has_an_access_token(&self) -> bool {
        let is_one = |secret: &str| secret.len() == LENGTH && secret.starts_with(PREFIX);
        matches!(&self.credential, Credential::Bearer(secret) if is_one(secret.expose()))
    }
}
