//! OAuth for MCP: Muster as the authorization server of its own `/mcp`.
//!
//! A *connection* is what one consent gives one client. It is a row of `tokens` whose own secret nobody has, so
//! whatever revokes an agent's tokens also ends the connection, with its code, its refresh token and its access tokens.
//! A claim rests on that row too, and therefore outlasts a refresh.

mod clients;
mod connections;
mod consent;
mod documents;
mod grants;
mod redirects;
mod refusal;
mod request;
mod secrets;

pub use clients::ClientMetadata;
pub use grants::{IssuedTokens, TokenRequest};
use muster_model::{Result, Timestamp};
pub use refusal::OauthRefusal;
use url::Url;

use crate::store::Transaction;
use crate::{Caller, Credential, Muster};

/// The one resource that tokens are issued for.
const RESOURCE: &str = "/mcp";
const OTHER_RESOURCE: &str = "Muster issues tokens only for its own /mcp, under its public address.";

/// Clients spell the address as it was pasted, so the case of its host and a slash at its end make no difference.
fn is_the_resource(muster: &Muster, resource: &str) -> bool {
    Url::parse(resource).is_ok_and(|url| url.as_str().trim_end_matches('/') == muster.link(RESOURCE))
}

/// Any site may call the endpoints for clients, so a cookie or a token that comes along must count for nothing there.
fn without_credential(caller: &Caller) -> Caller {
    Caller::new(Credential::None, caller.address, caller.user_agent.clone())
}

/// A connection that has run out goes with its row of `tokens`.
pub(crate) async fn delete_what_has_run_out(tx: &mut Transaction, now: Timestamp) -> Result<()> {
    sql!("DELETE FROM oauth_access_tokens WHERE expires_at <= $1", now).execute(tx).await?;
    let unused = "DELETE FROM oauth_clients WHERE kept_until <= $1 AND NOT EXISTS (
        SELECT 1 FROM oauth_assistants a JOIN members m ON m.id = a.member_id
        WHERE a.client_id = oauth_clients.id AND m.status <> 'inactive')";
    sql!(unused, now).execute(tx).await.map(drop)
}
