//! A webhook's row, whether a workspace's or a person's own, and the sealing of its address and secrets.

use std::time::Duration;

use muster_model::accounts::Secret;
use muster_model::audit::Action;
use muster_model::ids::{Id, MemberId, ProjectId, WebhookId, WorkspaceId};
use muster_model::time::DAY;
use muster_model::webhooks::{WebhookFormat, WebhookPause};
use muster_model::{ErrorCode, Result, Timestamp};
use sha2::{Digest, Sha256};

use super::address::CheckedUrl;
use crate::access::Actor;
use crate::access::audit::Event;
use crate::store::keys::{Keys, new_id, random_secret};
use crate::store::{FromRow, Query, Row, Transaction};

/// How long the secret from before a rotation also signs, so that a receiver can change over without a gap.
const OVERLAP: Duration = DAY;

#[derive(Clone, PartialEq)]
pub(crate) struct Endpoint {
    pub id: WebhookId,
    pub workspace_id: WorkspaceId,
    /// Set for a personal one, which sends this member's inbox.
    pub member_id: Option<MemberId>,
    pub author_id: MemberId,
    pub project_id: Option<ProjectId>,
    pub events: Vec<String>,
    pub format: WebhookFormat,
    pub host: String,
    pub url_set_by: MemberId,
    pub previous_secret_until: Option<Timestamp>,
    pub pause: Option<WebhookPause>,
    pub failing_since: Option<Timestamp>,
    pub created_at: Timestamp,
    pub version: i64,
    sealed_url: String,
    sealed_secret: String,
    sealed_previous_secret: Option<String>,
}

impl FromRow for Endpoint {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            workspace_id: row.get("workspace_id")?,
            member_id: row.get("member_id")?,
            author_id: row.get("author_id")?,
            project_id: row.get("project_id")?,
            events: row.get::<String>("events")?.split_whitespace().map(str::to_owned).collect(),
            format: row.get("format")?,
            host: row.get("host")?,
            url_set_by: row.get("url_set_by")?,
            previous_secret_until: row.get("previous_secret_until")?,
            pause: row.get("pause")?,
            failing_since: row.get("failing_since")?,
            created_at: row.get("created_at")?,
            version: row.get("version")?,
            sealed_url: row.get("sealed_url")?,
            sealed_secret: row.get("sealed_secret")?,
            sealed_previous_secret: row.get("sealed_previous_secret")?,
        })
    }
}

impl Endpoint {
    /// The start of a query on `webhooks w`, to be continued with a join or with `WHERE`.
    pub fn select() -> Query {
        sql!(
            "SELECT w.id, w.workspace_id, w.member_id, w.author_id, w.project_id, w.events, w.format, w.host,
                 w.url_set_by, w.previous_secret_until, w.pause, w.failing_since, w.created_at, w.version, w.sealed_url,
                 w.sealed_secret, w.sealed_previous_secret
             FROM webhooks w"
        )
    }

    /// The actor's new webhook, for every event and in JSON, with its secret. It has no address yet, and is not stored.
    pub fn begin(keys: &Keys, actor: &Actor) -> Result<(Self, Secret)> {
        let mut endpoint = Self {
            id: new_id(),
            workspace_id: actor.workspace.id.clone(),
            member_id: None,
            author_id: actor.member.id.clone(),
            project_id: None,
            events: Vec::new(),
            format: WebhookFormat::Json,
            host: String::new(),
            url_set_by: actor.member.id.clone(),
            previous_secret_until: None,
            pause: None,
            failing_since: None,
            created_at: actor.facts.now,
            version: 1,
            sealed_url: String::new(),
            sealed_secret: String::new(),
            sealed_previous_secret: None,
        };
        let secret = new_secret();
        endpoint.sealed_secret = keys.seal(&endpoint.context("secret"), secret.expose().as_bytes())?;
        Ok((endpoint, secret))
    }

    /// Changes nothing if that is its address already.
    pub fn point_at(&mut self, keys: &Keys, CheckedUrl { url, host }: CheckedUrl, by: &MemberId) -> Result<()> {
        if self.unsealed_url(keys).ok().as_ref() != Some(&url) {
            self.sealed_url = keys.seal(&self.context("address"), url.expose().as_bytes())?;
            (self.host, self.url_set_by, self.failing_since) = (host, by.clone(), None);
        }
        Ok(())
    }

    pub fn has_the_url_of(&self, other: &Self) -> bool {
        self.sealed_url == other.sealed_url
    }

    pub fn replace_secret(&mut self, keys: &Keys, now: Timestamp) -> Result<Secret> {
        let secret = new_secret();
        let sealed = keys.seal(&self.context("secret"), secret.expose().as_bytes())?;
        self.sealed_previous_secret = Some(std::mem::replace(&mut self.sealed_secret, sealed));
        self.previous_secret_until = Some(now + OVERLAP);
        Ok(secret)
    }

    pub fn unsealed_url(&self, keys: &Keys) -> Result<Secret> {
        self.unsealed(keys, "address", &self.sealed_url)
    }

    /// The secrets that sign a delivery now, the newest first.
    pub fn signing_secrets(&self, keys: &Keys, now: Timestamp) -> Result<Vec<Secret>> {
        let still_signs = self.previous_secret_until.is_some_and(|until| now < until);
        let previous = self.sealed_previous_secret.as_ref().filter(|_| still_signs);
        [&self.sealed_secret].into_iter().chain(previous).map(|sealed| self.unsealed(keys, "secret", sealed)).collect()
    }

    /// An entry names a webhook by its host. Record it with `record_where_it_belongs`, or commit it.
    pub fn event(&self, action: Action) -> Event {
        Event::new(action, "webhook", self.id.as_str(), &self.host).in_project(self.project_id.as_ref())
    }

    /// The workspace's lock must have been held since the row was read.
    pub async fn store(&self, tx: &mut Transaction) -> Result<()> {
        let store = sql!(
            "INSERT INTO webhooks (id, workspace_id, member_id, author_id, project_id, events, format, host, url_set_by,
                 previous_secret_until, pause, failing_since, created_at, version, sealed_url, sealed_secret,
                 sealed_previous_secret)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17)
             ON CONFLICT (id) DO UPDATE SET author_id = $4, project_id = $5, events = $6, format = $7, host = $8,
                 url_set_by = $9, previous_secret_until = $10, pause = $11, failing_since = $12, version = $14,
                 sealed_url = $15, sealed_secret = $16, sealed_previous_secret = $17",
            self.id,
            self.workspace_id,
            self.member_id,
            self.author_id,
            self.project_id,
            self.events.join(" "),
            self.format,
            self.host,
            self.url_set_by,
            self.previous_secret_until,
            self.pause,
            self.failing_since,
            self.created_at,
            self.version,
            self.sealed_url,
            self.sealed_secret,
            self.sealed_previous_secret,
        );
        store.execute(tx).await.map(drop)
    }

    /// What is sealed opens only in its own row and column.
    fn context(&self, what: &str) -> String {
        format!("{what} of the webhook {}", self.id)
    }

    fn unsealed(&self, keys: &Keys, what: &str, sealed: &str) -> Result<Secret> {
        let plain = keys.unseal(&self.context(what), sealed).and_then(|plain| String::from_utf8(plain).ok());
        plain.map(Secret::from).ok_or_else(|| ErrorCode::Internal.into())
    }
}

/// 64 hexadecimal digits are also the Base64 of 48 bytes, as Standard Webhooks asks, and need escaping nowhere.
fn new_secret() -> Secret {
    format!("whsec_{}", hex::encode(Sha256::digest(random_secret().expose()))).into()
}
