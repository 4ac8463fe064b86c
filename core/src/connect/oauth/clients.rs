//! The clients that Muster knows, and how one registers itself (RFC 7591). All are public: none has a secret.

use std::time::Duration;

use muster_model::quotas::Quota;
use muster_model::time::{DAY, HOUR};
use muster_model::{Result, Timestamp};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{OauthRefusal, redirects, without_credential};
use crate::access::rate_limit::Limit;
use crate::store::{Connection, FromRow, Row, Transaction};
use crate::text::input::{disturbs_a_line, is_invisible};
use crate::{Caller, Muster};

pub(super) const MOST_REDIRECTS: usize = 10;
const LONGEST_NAME: usize = 80;
const KEPT_WITHOUT_CONSENT: Duration = DAY.saturating_mul(7);
const KEPT_AFTER_CONSENT: Duration = DAY.saturating_mul(90);

/// What a client says of itself. Any other field is ignored.
#[derive(Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub struct ClientMetadata {
    pub client_id: Option<String>,
    pub client_name: Option<String>,
    pub redirect_uris: Vec<String>,
}

pub(super) struct Client {
    pub id: String,
    pub name: String,
    pub redirect_uris: Vec<String>,
    /// When it registered, or when its document was last fetched.
    pub learned_at: Timestamp,
}

impl FromRow for Client {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            name: row.get("name")?,
            redirect_uris: row.get::<String>("redirect_uris")?.split(' ').map(str::to_owned).collect(),
            learned_at: row.get("learned_at")?,
        })
    }
}

impl Muster {
    /// Returns what was registered, with the new `client_id`.
    pub async fn register_oauth_client(
        &self,
        caller: &Caller,
        given: ClientMetadata,
    ) -> Result<ClientMetadata, OauthRefusal> {
        if !(1..=MOST_REDIRECTS).contains(&given.redirect_uris.len()) {
            return Err(OauthRefusal::new(
                "invalid_redirect_uri",
                format!("Give 1 to {MOST_REDIRECTS} redirect_uris."),
            ));
        }
        if !given.redirect_uris.iter().all(|uri| redirects::is_acceptable(uri)) {
            return Err(OauthRefusal::new("invalid_redirect_uri", redirects::RULE));
        }
        let client = Client {
            id: format!("cli_{}", Uuid::now_v7().simple()),
            name: name_from(given.client_name.as_deref()),
            redirect_uris: given.redirect_uris,
            learned_at: self.now(),
        };
        let anyone = self.outsider(&without_credential(caller)).await?;
        let limit = Limit::new("registrations from your network", self.quota(Quota::Registrations), HOUR);
        let bucket = limit.bucket(self, &[&caller.network()]);
        bucket.check(&mut self.read_as_outsider(&anyone)).await?;

        let mut write = self.write_as_outsider(&anyone).await?;
        bucket.spend(&mut write.tx).await?;
        keep(self, &mut write.tx, &client).await?;
        write.commit().await?;
        let Client { id, name, redirect_uris, .. } = client;
        Ok(ClientMetadata { client_id: Some(id), client_name: Some(name), redirect_uris })
    }
}

/// The name is shown to people and becomes an agent's, so it is cut down to one plain line.
pub(super) fn name_from(given: Option<&str>) -> String {
    let is_shown = |c: &char| c.is_whitespace() || !(disturbs_a_line(*c) || is_invisible(*c));
    let shown: String = given.unwrap_or_default().trim_start().chars().filter(is_shown).take(LONGEST_NAME).collect();
    let words: Vec<_> = shown.split_whitespace().collect();
    if words.is_empty() { "MCP client".to_owned() } else { words.join(" ") }
}

pub(super) async fn find(db: &mut Connection, id: &str) -> Result<Option<Client>> {
    sql!("SELECT id, name, redirect_uris, learned_at FROM oauth_clients WHERE id = $1", id).optional(db).await
}

/// When there are too many that nobody has consented to, the oldest make room. Refusing the new one instead would let
/// a flood of registrations shut every real client out.
pub(super) async fn keep(muster: &Muster, tx: &mut Transaction, client: &Client) -> Result<()> {
    tx.lock("oauth clients").await?;
    sql!(
        "INSERT INTO oauth_clients (id, name, redirect_uris, learned_at, kept_until, has_consent)
         VALUES ($1, $2, $3, $4, $5, FALSE)
         ON CONFLICT (id) DO UPDATE SET name = $2, redirect_uris = $3, learned_at = $4",
        client.id,
        client.name,
        client.redirect_uris.join(" "),
        client.learned_at,
        client.learned_at + KEPT_WITHOUT_CONSENT,
    )
    .execute(tx)
    .await?;
    let surplus = "DELETE FROM oauth_clients WHERE has_consent = FALSE AND id IN (
        SELECT id FROM oauth_clients WHERE has_consent = FALSE ORDER BY learned_at DESC, id DESC LIMIT 100 OFFSET $1)";
    sql!(surplus, muster.quota(Quota::UnusedClients)).execute(tx).await.map(drop)
}

/// Returns false if the client was pruned since it was read.
pub(super) async fn note_consent(tx: &mut Transaction, id: &str, now: Timestamp) -> Result<bool> {
    let update = "UPDATE oauth_clients SET has_consent = TRUE, kept_until = $2 WHERE id = $1";
    Ok(sql!(update, id, now + KEPT_AFTER_CONSENT).execute(tx).await? > 0)
}
