//! Second factors: an authenticator, passkeys, and the recovery codes that stand in for both.
//!
//! Every change and every proof holds the account's lock, so a code or a challenge cannot be used twice.

mod authenticator;
mod challenges;
mod codes;
mod passkeys;
mod recovery;

pub(super) use challenges::Browser;
pub(super) use codes::check_shape;
use muster_model::ids::{AccountId, SessionId};
use muster_model::sign_in::{AccountEventKind, SecondFactors};
use muster_model::{Result, Timestamp};

use super::Account;
use crate::access::{Host, Unaudited};
use crate::people::members;
use crate::store::{Connection, Transaction};
use crate::{Caller, Muster};

#[derive(Clone, Copy)]
pub(crate) enum Factor {
    Authenticator,
    RecoveryCode,
    Passkey,
}

impl Factor {
    pub fn label(self) -> &'static str {
        match self {
            Self::Authenticator => "authenticator",
            Self::RecoveryCode => "recovery code",
            Self::Passkey => "passkey",
        }
    }
}

impl Muster {
    pub async fn second_factors(&self, caller: &Caller) -> Result<SecondFactors> {
        let person = self.person(caller).await?;
        let (mut db, id) = (self.read_as_person(&person), &person.account_id);
        Ok(SecondFactors {
            authenticator_since: sql!("SELECT created_at FROM authenticators WHERE account_id = $1", id)
                .optional(&mut db)
                .await?,
            passkeys: passkeys::list(&mut db, id).await?,
            recovery_codes_left: sql!("SELECT COUNT(*) FROM recovery_codes WHERE account_id = $1", id)
                .one(&mut db)
                .await?,
            passkeys_possible: self.relying_party().is_ok(),
            is_unproved: person.factor_at.is_none() && has_any(&mut db, id).await?,
            is_fresh_from_provider: person.is_fresh_from_provider(self.now()),
        })
    }

    pub(crate) async fn clear_factors_of(&self, host: &Host, email: &str) -> Result<()> {
        let id = Account::named(&mut self.read_as_host(host), email).await?.id;
        let mut write = self.write_as_host(host).await?;
        write.lock_account(&id).await?;
        if !has_any(&mut write.tx, &id).await? {
            return Ok(());
        }
        sql!("DELETE FROM authenticators WHERE account_id = $1", id).execute(&mut write.tx).await?;
        sql!("DELETE FROM passkeys WHERE account_id = $1", id).execute(&mut write.tx).await?;
        self.forget_wrong_codes(&mut write.tx, &id).await?;
        self.commit_factor_change(write, &Caller::default(), &id, AccountEventKind::FactorsCleared, None).await
    }

    /// Logs the change, and brings in line whatever depends on the account having a factor.
    async fn commit_factor_change(
        &self,
        mut write: Unaudited,
        caller: &Caller,
        id: &AccountId,
        kind: AccountEventKind,
        detail: Option<&str>,
    ) -> Result<()> {
        // Recovery codes are shown only once, so they must outlast a lost answer.
        write.make_once(caller).await?;
        let tx = &mut write.tx;
        self.log_for_account(tx, caller, id, kind, detail).await?;
        // A set-up that another browser began was confirmed under the factors as they were.
        sql!("DELETE FROM factor_challenges WHERE account_id = $1", id).execute(tx).await?;
        let has_one = sql!("SELECT account_id FROM authenticators WHERE account_id = $1", id).exists(tx).await?
            || sql!("SELECT id FROM passkeys WHERE account_id = $1", id).exists(tx).await?;
        if !has_one {
            sql!("DELETE FROM recovery_codes WHERE account_id = $1", id).execute(tx).await?;
            sql!("DELETE FROM half_sign_ins WHERE account_id = $1", id).execute(tx).await?;
            sql!("UPDATE sessions SET factor_at = NULL WHERE account_id = $1", id).execute(tx).await?;
        }
        let flip = "UPDATE accounts SET has_second_factor = $2 WHERE id = $1 AND has_second_factor <> $2";
        if sql!(flip, id, has_one).execute(tx).await? > 0 {
            write = members::follow_sign_in_strength(write, caller, id).await?;
        }
        write.commit().await
    }
}

pub(super) async fn has_any(db: &mut Connection, account_id: &AccountId) -> Result<bool> {
    sql!("SELECT has_second_factor FROM accounts WHERE id = $1", account_id).one(db).await
}

pub(super) async fn mark_proved(tx: &mut Transaction, session_id: &SessionId, now: Timestamp) -> Result<()> {
    sql!("UPDATE sessions SET factor_at = $2 WHERE id = $1", session_id, now).execute(tx).await.map(drop)
}
