//! The token endpoint, which exchanges a code or a refresh token, and the endpoint at which a client hands one back.

use std::time::Duration;

use muster_model::accounts::Secret;
use muster_model::ids::{Id, MemberId, TokenId, WorkspaceId};
use muster_model::policy::Facts;
use muster_model::time::{DAY, HOUR, MINUTE};
use muster_model::{Result, Timestamp};
use serde::{Deserialize, Serialize};

use super::secrets::{self, CODE};
use super::{OTHER_RESOURCE, OauthRefusal, clients, documents, is_the_resource, without_credential};
use crate::access::rate_limit::Limit;
use crate::access::{Outsider, Write, new_access_token};
use crate::people::agents;
use crate::store::keys::same_secret;
use crate::store::{CredentialKind, FromRow, Query, Row};
use crate::{Caller, Muster};

const ACCESS_LIFETIME: Duration = HOUR;
/// A connection ends when it was not refreshed for this long.
const IDLE_LIFETIME: Duration = DAY.saturating_mul(30);
/// For this long after its first use, a refresh token is taken again: from a second process, or after a lost answer.
const GRACE: Duration = MINUTE;
/// This also bounds the access tokens that are stored.
const REFRESHES: Limit = Limit::new("refreshes of this connection", 240, HOUR);

/// The form of either endpoint.
#[derive(Debug, Default, Deserialize)]
pub struct TokenRequest {
    pub grant_type: Option<String>,
    pub client_id: Option<String>,
    pub code: Option<Secret>,
    pub code_verifier: Option<Secret>,
    pub redirect_uri: Option<String>,
    pub refresh_token: Option<Secret>,
    pub resource: Option<String>,
    /// What is to be revoked.
    pub token: Option<Secret>,
}

#[derive(Debug, Serialize)]
pub struct IssuedTokens {
    pub access_token: Secret,
    pub token_type: &'static str,
    pub expires_in: u64,
    pub refresh_token: Secret,
}

/// A connection that has not run out.
struct Grant {
    id: TokenId,
    agent_id: MemberId,
    workspace_id: WorkspaceId,
    client_id: String,
    redirect_uri: String,
    code_challenge: String,
    salt: String,
    /// Of the one secret in its series that has not been spent.
    generation: i64,
}

impl FromRow for Grant {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            agent_id: row.get("member_id")?,
            workspace_id: row.get("workspace_id")?,
            client_id: row.get("client_id")?,
            redirect_uri: row.get("redirect_uri")?,
            code_challenge: row.get("code_challenge")?,
            salt: row.get("salt")?,
            generation: row.get("generation")?,
        })
    }
}

fn select(now: Timestamp) -> Query {
    sql!(
        "SELECT t.id, t.member_id, m.workspace_id, c.client_id, c.redirect_uri, c.code_challenge, c.salt, c.generation
         FROM oauth_connections c JOIN tokens t ON t.id = c.token_id JOIN members m ON m.id = t.member_id
         WHERE t.expires_at > $1 AND m.status <> 'inactive'",
        now,
    )
}

impl Muster {
    pub async fn issue_oauth_tokens(&self, caller: &Caller, asked: TokenRequest) -> Result<IssuedTokens, OauthRefusal> {
        let missing = |what: &str| OauthRefusal::new("invalid_request", format!("Send {what}."));
        let (secret, verifier) = match asked.grant_type.as_deref().ok_or_else(|| missing("a grant_type"))? {
            "authorization_code" => match (&asked.code, &asked.code_verifier, &asked.client_id) {
                (Some(code), Some(verifier), Some(_)) => (code, Some(verifier)),
                _ => return Err(missing("the code, its code_verifier and the client_id")),
            },
            "refresh_token" => (asked.refresh_token.as_ref().ok_or_else(|| missing("the refresh_token"))?, None),
            _ => return Err(OauthRefusal::new("unsupported_grant_type", "Use authorization_code or refresh_token.")),
        };
        // Codex leaves it out of a refresh, and there is only one that it can mean.
        if asked.resource.as_deref().is_some_and(|resource| !is_the_resource(self, resource)) {
            return Err(OauthRefusal::new("invalid_target", OTHER_RESOURCE));
        }

        let caller = &without_credential(caller);
        let anyone = self.outsider(caller).await?;
        let found = self.grant_behind(&anyone, secret).await?;
        let Some((grant, presented)) = found.filter(|(_, presented)| (*presented == CODE) == verifier.is_some()) else {
            return Err(self.refusal_of_a_stranger(&anyone, asked.client_id.as_deref()).await?);
        };
        // These come before the check for a replay, so that whoever merely saw a code cannot end its connection.
        if asked.client_id.as_ref().is_some_and(|id| *id != grant.client_id) {
            return Err(invalid_grant("This was issued to another client."));
        }
        if let Some(verifier) = verifier {
            if asked.redirect_uri.as_ref().is_some_and(|uri| *uri != grant.redirect_uri) {
                return Err(invalid_grant("The redirect_uri is not the one that the code was sent to."));
            }
            if !secrets::meets_challenge(verifier, &grant.code_challenge) {
                return Err(invalid_grant("The code_verifier does not match the code_challenge."));
            }
        }
        self.spend_grant(caller, &anyone, &grant, presented).await
    }

    /// Ends the connection behind a token of either kind. One that is unknown is no error, as RFC 7009 has it.
    pub async fn revoke_oauth_token(&self, caller: &Caller, asked: TokenRequest) -> Result<(), OauthRefusal> {
        let token = asked.token.ok_or_else(|| OauthRefusal::new("invalid_request", "Send the token."))?;
        let caller = &without_credential(caller);
        let anyone = self.outsider(caller).await?;
        let grant: Option<Grant> = match self.grant_behind(&anyone, &token).await? {
            Some((grant, presented)) => (presented != CODE).then_some(grant),
            None => {
                let hash = self.keys().hash(CredentialKind::AccessToken, &token);
                select(self.now())
                    .with("AND t.id IN (SELECT token_id FROM oauth_access_tokens WHERE secret_hash = ?", hash)
                    .with("AND expires_at > ?)", self.now())
                    .optional(&mut self.read_as_outsider(&anyone))
                    .await?
            }
        };
        let Some(grant) = grant else { return Ok(()) };
        if asked.client_id.is_some_and(|id| id != grant.client_id) {
            return Err(invalid_grant("This was issued to another client."));
        }
        let write = self.write_as_outsider(&anyone).await?;
        let (mut write, _) = write.on_behalf_of(caller, &grant.workspace_id, &grant.agent_id).await?;
        if select(self.now()).with("AND t.id = ?", &grant.id).exists(&mut write.tx).await? {
            end(write, &grant, "its client disconnected").await?;
        }
        Ok(())
    }

    /// The connection of a genuine code or refresh token, spent or not, and the generation of that secret.
    async fn grant_behind(&self, anyone: &Outsider, secret: &Secret) -> Result<Option<(Grant, i64)>> {
        let Some((id, presented)) = secrets::claims(secret) else { return Ok(None) };
        let found: Option<Grant> =
            select(self.now()).with("AND t.id = ?", &id).optional(&mut self.read_as_outsider(anyone)).await?;
        let is_genuine =
            |grant: &Grant| same_secret(secrets::derive(self, &id, &grant.salt, presented).expose(), secret.expose());
        Ok(found.filter(is_genuine).map(|grant| (grant, presented)))
    }

    /// A client whose registration was pruned registers again only if it is told `invalid_client`.
    async fn refusal_of_a_stranger(&self, anyone: &Outsider, client_id: Option<&str>) -> Result<OauthRefusal> {
        if let Some(id) = client_id.filter(|id| !documents::names_a_document(id))
            && clients::find(&mut self.read_as_outsider(anyone), id).await?.is_none()
        {
            return Ok(OauthRefusal::new("invalid_client", "This client is not registered. Register again."));
        }
        Ok(gone())
    }

    /// Under the workspace's lock, so that it takes turns with other refreshes and with every loss of access.
    async fn spend_grant(
        &self,
        caller: &Caller,
        anyone: &Outsider,
        grant: &Grant,
        presented: i64,
    ) -> Result<IssuedTokens, OauthRefusal> {
        let write = self.write_as_outsider(anyone).await?;
        let (mut write, way_back) = write.on_behalf_of(caller, &grant.workspace_id, &grant.agent_id).await?;
        let now = self.now();
        let current: Option<Grant> = select(now).with("AND t.id = ?", &grant.id).optional(&mut write.tx).await?;
        // A token is ahead of its connection after a backup was restored.
        let grant = current.filter(|current| presented <= current.generation).ok_or_else(gone)?;

        if presented < grant.generation && !is_within_grace(&mut write, &grant, presented).await? {
            let what = if presented == CODE { "code" } else { "refresh token" };
            end(write, &grant, &format!("its {what} was used twice")).await?;
            return Err(invalid_grant(&format!("This {what} was used before, so its connection was ended.")));
        }
        if !may_act(&write.actor.facts) {
            return Err(invalid_grant("This assistant or its sponsor has no access to the workspace at present."));
        }
        REFRESHES.bucket(self, &[grant.id.as_str()]).spend(&mut write.tx).await?;

        let (generation, access_token) = (grant.generation.max(presented + 1), new_access_token());
        let prolong = "UPDATE tokens SET expires_at = $2, last_used_at = COALESCE($3, last_used_at) WHERE id = $1";
        let used_at = (presented != CODE).then_some(now);
        if sql!(prolong, grant.id, now + IDLE_LIFETIME, used_at).execute(&mut write.tx).await? == 0 {
            return Err(gone());
        }
        let advance = "UPDATE oauth_connections SET generation = $2 WHERE token_id = $1";
        sql!(advance, grant.id, generation).execute(&mut write.tx).await?;
        sql!(
            "INSERT INTO oauth_access_tokens (secret_hash, token_id, spent_generation, expires_at) VALUES ($1, $2, $3, $4)",
            self.keys().hash(CredentialKind::AccessToken, &access_token),
            grant.id,
            presented,
            now + ACCESS_LIFETIME,
        )
        .execute(&mut write.tx)
        .await?;
        way_back.leave(write).commit().await?;
        let refresh_token = secrets::derive(self, &grant.id, &grant.salt, generation);
        Ok(IssuedTokens { access_token, token_type: "Bearer", expires_in: ACCESS_LIFETIME.as_secs(), refresh_token })
    }
}

fn may_act(facts: &Facts) -> bool {
    let has_a_sponsor = facts.sponsor.as_ref().is_some_and(|sponsor| sponsor.is_active(facts.now));
    facts.member.is_active(facts.now) && has_a_sponsor && facts.held_for().is_none()
}

/// The first access token that a refresh token bought tells when that was spent. A code has no grace.
async fn is_within_grace(write: &mut Write, grant: &Grant, presented: i64) -> Result<bool> {
    let first = "SELECT MIN(expires_at) FROM oauth_access_tokens WHERE token_id = $1 AND spent_generation = $2";
    let first: Option<Timestamp> = sql!(first, grant.id, presented).one(&mut write.tx).await?;
    Ok(presented != CODE && first.is_some_and(|end| write.muster.now() < end - ACCESS_LIFETIME + GRACE))
}

/// The write is in the name of the connection's agent.
async fn end(mut write: Write, grant: &Grant, reason: &str) -> Result<()> {
    let agent = write.actor.member.clone();
    let event = agents::revoke(&mut write, &agent, &grant.id).await?;
    write.commit(event.set("reason", reason)).await
}

fn invalid_grant(description: &str) -> OauthRefusal {
    OauthRefusal::new("invalid_grant", description)
}

fn gone() -> OauthRefusal {
    invalid_grant("This code or refresh token is unknown or has expired, or its connection was ended. Connect again.")
}
