//! From a credential to the one who holds it.

use std::time::Duration;

use muster_model::accounts::Secret;
use muster_model::ids::{AccountId, MemberId, SessionId, TokenId, WorkspaceId};
use muster_model::policy::TokenScope;
use muster_model::time::{DAY, MINUTE};
use muster_model::{ErrorCode, Result, Timestamp};

use super::{Caller, Credential};
use crate::Muster;
use crate::db::{Connection, FromRow, Query, Row};

/// Counted from the last use.
pub(crate) const SESSION_LIFETIME: Duration = DAY.saturating_mul(30);

pub(crate) struct Person {
    pub account_id: AccountId,
    pub session_id: SessionId,
    pub email: String,
    pub display_name: String,
    last_used_at: Timestamp,
}

pub(crate) struct Bearer {
    pub token_id: TokenId,
    pub member_id: MemberId,
    pub workspace_id: WorkspaceId,
    pub scope: TokenScope,
    last_used_at: Option<Timestamp>,
}

/// Whoever holds a credential that is good.
pub(crate) enum Holder {
    Person(Person),
    Agent(Bearer),
}

impl Holder {
    pub fn into_person(self) -> Option<Person> {
        match self {
            Self::Person(person) => Some(person),
            Self::Agent(_) => None,
        }
    }

    /// Continues a query on `members m` with the condition that picks this holder's own.
    pub(super) fn own_members(&self, query: Query) -> Query {
        match self {
            Self::Person(person) => query.with("m.account_id = ?", &person.account_id),
            Self::Agent(bearer) => query.with("m.id = ?", &bearer.member_id),
        }
    }
}

impl FromRow for Bearer {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            token_id: row.get("id")?,
            member_id: row.get("member_id")?,
            workspace_id: row.get("workspace_id")?,
            scope: TokenScope { project: row.get("project_id")?, permissions: row.get("permissions")? },
            last_used_at: row.get("last_used_at")?,
        })
    }
}

impl FromRow for Person {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            account_id: row.get("account_id")?,
            session_id: row.get("id")?,
            email: row.get("email")?,
            display_name: row.get("display_name")?,
            last_used_at: row.get("last_used_at")?,
        })
    }
}

impl Muster {
    pub(crate) async fn person(&self, db: &mut Connection, caller: &Caller) -> Result<Person> {
        self.visitor(db, caller).await?.ok_or_else(|| ErrorCode::Unauthenticated.into())
    }

    /// For what a person does without needing a sign-in. No token ever acts as a person.
    pub(crate) async fn visitor(&self, db: &mut Connection, caller: &Caller) -> Result<Option<Person>> {
        match self.identify(db, caller).await? {
            Some(Holder::Agent(_)) => Err(ErrorCode::PersonRequired.into()),
            holder => Ok(holder.and_then(Holder::into_person)),
        }
    }

    /// A stale cookie is cleared and ignored, but a bad token is never taken for a visitor.
    pub(crate) async fn identify(&self, db: &mut Connection, caller: &Caller) -> Result<Option<Holder>> {
        match &caller.credential {
            Credential::None => Ok(None),
            Credential::Cookie(secret) => Ok(self.signed_in(db, caller, secret).await?.map(Holder::Person)),
            Credential::Bearer(secret) => Ok(Some(Holder::Agent(self.bearer(db, caller, secret).await?))),
        }
    }

    async fn bearer(&self, db: &mut Connection, caller: &Caller, secret: &Secret) -> Result<Bearer> {
        let now = self.now();
        let bearer: Option<Bearer> = sql!(
            "SELECT t.id, t.member_id, t.project_id, t.permissions, t.last_used_at, m.workspace_id
             FROM tokens t JOIN members m ON m.id = t.member_id
             WHERE t.secret_hash = $1 AND (t.expires_at IS NULL OR t.expires_at > $2) AND m.status <> 'inactive'
               AND (m.expires_at IS NULL OR m.expires_at > $2)",
            self.keys().hash("token", secret),
            now,
        )
        .optional(db)
        .await?;
        let message = "This token is unknown, expired or revoked. Ask the agent's sponsor for a new one.";
        let bearer = bearer.ok_or_else(|| ErrorCode::Unauthenticated.saying(message))?;
        if bearer.last_used_at.is_none_or(|last| last + MINUTE < now) {
            caller.aftermath().used_token = Some(bearer.token_id.clone());
        }
        Ok(bearer)
    }

    async fn signed_in(&self, db: &mut Connection, caller: &Caller, secret: &Secret) -> Result<Option<Person>> {
        let now = self.now();
        let person: Option<Person> = sql!(
            "SELECT s.id, s.account_id, s.last_used_at, a.email, a.display_name
             FROM sessions s JOIN accounts a ON a.id = s.account_id
             WHERE s.secret_hash = $1 AND s.last_used_at > $2",
            self.keys().hash("session", secret),
            now - SESSION_LIFETIME,
        )
        .optional(db)
        .await?;
        match &person {
            None => caller.clear_cookie(),
            // Recording every use would turn each read into a write.
            Some(person) if person.last_used_at + MINUTE < now => {
                caller.aftermath().used_session = Some(person.session_id.clone());
            }
            Some(_) => {}
        }
        Ok(person)
    }
}
