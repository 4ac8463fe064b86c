//! From a credential to the one who holds it.

use std::time::Duration;

use muster_model::ids::{AccountId, SessionId};
use muster_model::time::{DAY, MINUTE};
use muster_model::{ErrorCode, Result, Timestamp};

use super::{Caller, Credential};
use crate::Muster;
use crate::db::{Connection, FromRow, Row};

/// Counted from the last use.
pub(crate) const SESSION_LIFETIME: Duration = DAY.saturating_mul(30);

pub(crate) struct Person {
    pub account_id: AccountId,
    pub session_id: SessionId,
    pub email: String,
    pub display_name: String,
    last_used_at: Timestamp,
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

    /// For what needs no sign-in. A stale cookie is cleared and ignored, but a bad token is never taken for a visitor.
    pub(crate) async fn visitor(&self, db: &mut Connection, caller: &Caller) -> Result<Option<Person>> {
        let secret = match &caller.credential {
            Credential::None => return Ok(None),
            Credential::Cookie(secret) => secret,
            Credential::Bearer(_) => {
                return Err(ErrorCode::Unauthenticated.saying("This token is not valid. Ask for a new one."));
            }
        };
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
