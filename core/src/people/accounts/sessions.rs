//! The browsers in which an account is signed in.

use muster_model::accounts::{Secret, Session};
use muster_model::ids::{AccountId, SessionId};
use muster_model::sign_in::{AccountEventKind, Way};
use muster_model::{Error, Keyed, Page, Paging, Result};

use super::factors::Factor;
use crate::access::{Person, SESSION_LIFETIME};
use crate::store::keys::{new_id, random_secret};
use crate::store::paging::Window;
use crate::store::{CredentialKind, Row, Transaction};
use crate::{Caller, Muster};

const LONGEST_USER_AGENT: usize = 300;

impl Muster {
    /// Newest first.
    pub async fn sessions(&self, caller: &Caller, paging: &Paging) -> Result<Page<Session>> {
        let person = self.person(caller).await?;
        let mut db = self.read_as_person(&person);
        let window = Window::<SessionId>::new(paging)?;
        let rows = sql!(
            "SELECT id, user_agent, address, created_at, last_used_at FROM sessions
             WHERE account_id = $1 AND last_used_at > $2",
            person.account_id,
            self.now() - SESSION_LIFETIME,
        )
        .with_some("AND id < ?", window.after.as_ref())
        .with("ORDER BY id DESC LIMIT ?", window.rows())
        .rows(&mut db)
        .await?;
        let session = |row: &Row| {
            let id = row.get("id")?;
            Ok(Session {
                current: id == person.session_id,
                id,
                user_agent: row.get("user_agent")?,
                address: row.get("address")?,
                created_at: row.get("created_at")?,
                last_used_at: row.get("last_used_at")?,
            })
        };
        Ok(window.page(rows.iter().map(session).collect::<Result<_>>()?, |session| session.id.clone()))
    }

    pub async fn end_session(&self, caller: &Caller, session: &str) -> Result<()> {
        let person = self.person(caller).await?;
        let session_id = SessionId::from(session.to_owned());
        if !self.delete_session(&person, &session_id).await? {
            return Err(Error::not_found());
        }
        if session_id == person.session_id {
            caller.clear_cookie();
        }
        Ok(())
    }

    /// Succeeds for someone who is signed out already.
    pub async fn sign_out(&self, caller: &Caller) -> Result<()> {
        let visitor = self.visitor(caller).await?;
        if let Some(person) = visitor.person() {
            self.delete_session(person, &person.session_id).await?;
            caller.clear_cookie();
        }
        self.abandon_half_sign_in(caller, &visitor).await
    }

    /// For an account that has no second factor, such as a new one. [`Self::open_sign_in`] is for any account.
    pub(crate) async fn start_session(
        &self,
        tx: &mut Transaction,
        caller: &Caller,
        account_id: &AccountId,
        way: Way,
    ) -> Result<Secret> {
        self.start_session_proving(tx, caller, account_id, way, None).await
    }

    pub(super) async fn start_session_proving(
        &self,
        tx: &mut Transaction,
        caller: &Caller,
        account_id: &AccountId,
        way: Way,
        factor: Option<Factor>,
    ) -> Result<Secret> {
        let (secret, now) = (random_secret(), self.now());
        sql!(
            "INSERT INTO sessions (id, account_id, secret_hash, user_agent, address, created_at, last_used_at,
                                   confirmed_at, provider_at, factor_at)
             VALUES ($1, $2, $3, $4, $5, $6, $6, $6, $7, $8)",
            new_id::<SessionId>(),
            account_id,
            self.keys().hash(CredentialKind::Session, &secret),
            user_agent_of(caller),
            caller.address.map(|address| address.to_string()),
            now,
            (way == Way::Provider).then_some(now),
            factor.map(|_| now),
        )
        .execute(tx)
        .await?;
        let proved = match factor {
            Some(factor) => format!("{} and {}", way.label(), factor.label()),
            None => way.label().to_owned(),
        };
        self.log_for_account(tx, caller, account_id, AccountEventKind::SignedIn, Some(&proved)).await?;
        Ok(secret)
    }

    pub(super) async fn delete_session(&self, person: &Person, session_id: &SessionId) -> Result<bool> {
        let (mut write, account_id) = (self.write_as_person(person).await?, &person.account_id);
        write.lock_account(account_id).await?;
        let deleted = sql!("DELETE FROM sessions WHERE id = $1 AND account_id = $2", session_id, account_id)
            .execute(&mut write.tx)
            .await?;
        if deleted > 0 {
            write.announce_sign_out(account_id).await?;
            write.commit().await?;
        }
        Ok(deleted > 0)
    }
}

pub(super) fn user_agent_of(caller: &Caller) -> Option<String> {
    caller.user_agent.as_ref().map(|agent| agent.chars().take(LONGEST_USER_AGENT).collect())
}
