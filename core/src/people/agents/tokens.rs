//! Listing, shortening and revoking tokens, for whoever oversees their agent.

use muster_model::agents::{Token, TokenChange};
use muster_model::audit::Action;
use muster_model::ids::{MemberId, TokenId};
use muster_model::members::Member;
use muster_model::{Error, Page, Result, Timestamp};

use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::access::rights::{MemberRecord, oversight};
use crate::access::{Loss, Need, Place, Read, Write};
use crate::store::{FromRow, Query, Row};
use crate::{Caller, Muster};

/// What a [`Token`] is read from.
pub(super) const COLUMNS: &str = "id, hint, project_id, permissions, created_at, expires_at, last_used_at";

impl FromRow for Token {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            hint: row.get("hint")?,
            project_id: row.get("project_id")?,
            permissions: row.get("permissions")?,
            created_at: row.get("created_at")?,
            expires_at: row.get("expires_at")?,
            last_used_at: row.get("last_used_at")?,
            token: None,
        })
    }
}

impl Muster {
    /// The agent's tokens that still work, newest first.
    pub async fn tokens(&self, caller: &Caller, workspace: &str, agent: &str) -> Result<Page<Token>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let agent = oversight::find_overseen(&mut db, &actor, agent).await?.view;
        Ok(Page::whole(live(&agent.id, self.now()).then("ORDER BY id DESC").all(&mut db).await?))
    }

    /// Gives a token an expiry, or an earlier one. Nobody puts one off: that would be minting.
    pub async fn shorten_token(
        &self,
        caller: &Caller,
        workspace: &str,
        agent: &str,
        token: &str,
        TokenChange { expires_at }: TokenChange,
    ) -> Result<Token> {
        let caller = &caller.asking(|| Stored::ShortenToken { agent: agent.into(), token: token.into(), expires_at });
        let mut write = self.write(caller, Place::Workspace(workspace), Need::Membership).await?;
        let agent = oversight::find_overseen(&mut write.tx, &write.actor, agent).await?.view;
        let before: Token = live(&agent.id, self.now()).with("AND id = ?", token).one(&mut write.tx).await?;
        if before.expires_at == Some(expires_at) {
            return Ok(before);
        }
        if expires_at <= self.now() || before.expires_at.is_some_and(|end| end < expires_at) {
            return Err(Error::invalid(
                "expires_at",
                "Give a time in the future, and before the token's present expiry.",
            ));
        }
        sql!("UPDATE tokens SET expires_at = $2 WHERE id = $1", before.id, expires_at).execute(&mut write.tx).await?;
        let event = Event::about(Action::TokenShortened, &agent).set("token_id", &before.id);
        write.commit(event.change_optional("expires_at", before.expires_at, Some(expires_at))).await?;
        Ok(Token { expires_at: Some(expires_at), ..before })
    }

    pub async fn revoke_token(&self, caller: &Caller, workspace: &str, agent: &str, token: &str) -> Result<()> {
        let caller = &caller.asking(|| Stored::RevokeToken { agent: agent.into(), token: token.into() });
        let mut write = self.write(caller, Place::Workspace(workspace), Need::Membership).await?;
        let agent = oversight::find_overseen(&mut write.tx, &write.actor, agent).await?.view;
        let token_id =
            sql!("SELECT id FROM tokens WHERE member_id = $1 AND id = $2", agent.id, token).one(&mut write.tx).await?;
        let event = revoke(&mut write, &agent, &token_id).await?;
        write.commit(event).await
    }
}

/// Revokes the tokens of `member` if it is an agent, and those of the agents whom `member` sponsors.
pub(crate) async fn revoke_tokens_under(write: &mut Write, member: &Member) -> Result<()> {
    let tokens: Vec<(TokenId, MemberId)> = sql!(
        "SELECT t.id, m.id FROM tokens t JOIN members m ON m.id = t.member_id WHERE m.id = $1 OR m.sponsor_id = $1 ORDER BY t.id",
        member.id,
    )
    .all(&mut write.tx)
    .await?;
    for (token_id, agent_id) in tokens {
        let agent = MemberRecord::by_id(&mut write.tx, &write.actor.workspace.id, &agent_id).await?.view;
        let event = revoke(write, &agent, &token_id).await?;
        write.record(event).await?;
    }
    Ok(())
}

pub(crate) async fn revoke(write: &mut Write, agent: &Member, token_id: &TokenId) -> Result<Event> {
    sql!("DELETE FROM tokens WHERE id = $1", token_id).execute(&mut write.tx).await?;
    write.settle(Loss::OfToken(token_id)).await?;
    Ok(Event::about(Action::TokenRevoked, agent).set("token_id", token_id))
}

/// The row behind an OAuth connection is left out: it has no secret to rotate, and is listed as a connection.
pub(super) fn live(agent_id: &MemberId, now: Timestamp) -> Query {
    sql!("SELECT")
        .then(COLUMNS)
        .with("FROM tokens WHERE member_id = ?", agent_id)
        .with("AND (expires_at IS NULL OR expires_at > ?)", now)
        .then("AND NOT EXISTS (SELECT 1 FROM oauth_connections c WHERE c.token_id = tokens.id)")
}
