//! Single-use links: the first run, a password reset, and the verification of an address.

use std::time::Duration;

use muster_model::accounts::{Me, PasswordReset, Secret, Setup};
use muster_model::ids::AccountId;
use muster_model::time::{DAY, HOUR};
use muster_model::workspaces::Workspace;
use muster_model::{Error, ErrorCode, Result};

use super::profile::replace_password;
use super::{Account, mailed};
use crate::db::{Connection, Transaction};
use crate::input::{Form, normalize_email};
use crate::keys::random_secret;
use crate::{Caller, Muster};

/// The hash is made for one purpose, so that a link of one kind is unknown as the other.
#[derive(Clone, Copy)]
pub(super) struct Purpose {
    name: &'static str,
    path: &'static str,
    pub lifetime: Duration,
    /// How to get a new one.
    advice: &'static str,
}

const SETUP: Purpose = Purpose {
    name: "setup",
    path: "setup",
    lifetime: DAY,
    advice: "Whoever hosts Muster gets a new one with “muster bootstrap”.",
};
const RESET: Purpose = Purpose {
    name: "reset",
    path: "reset",
    lifetime: DAY,
    advice: "Ask for a new one on the sign-in page. Whoever hosts Muster gets one with “muster reset-password”.",
};
/// Nobody but the holder of the address has seen this one, so following it verifies the address too.
pub(super) const MAILED_RESET: Purpose = Purpose { name: "mailed reset", lifetime: HOUR, ..RESET };
pub(super) const VERIFY: Purpose = Purpose {
    name: "verify",
    path: "verify",
    lifetime: DAY.saturating_mul(7),
    advice: "If your address is not verified yet, ask for a new one on your account's page.",
};

impl Muster {
    /// A link that creates one account and one workspace.
    pub async fn issue_setup_link(&self) -> Result<Secret> {
        self.issue_link(SETUP, None, false).await
    }

    /// The same, for a server to print as it starts. It is made, and works, only while there is no account.
    pub async fn issue_first_run_link(&self) -> Result<Option<Secret>> {
        if self.lobby(&Caller::default()).await?.has_accounts {
            return Ok(None);
        }
        self.issue_link(SETUP, None, true).await.map(Some)
    }

    pub async fn check_setup_link(&self, token: &Secret) -> Result<()> {
        self.find_link(&mut self.unscoped().await?, SETUP, token).await.map(drop)
    }

    pub async fn set_up(&self, caller: &Caller, setup: Setup) -> Result<Workspace> {
        let person = self.visitor(&mut self.unscoped().await?, caller).await?;
        self.check_setup_link(&setup.token).await?;
        let mut form = Form::default();
        let name = form.name("workspace_name", &setup.workspace_name);
        let is_newcomer = person.is_none() || !setup.email.is_empty();
        let account = match person.filter(|_| !is_newcomer) {
            Some(person) => form.finish().map(|()| person.into())?,
            None => self.prepare_account(form, &setup.email, &setup.display_name, &setup.password).await?,
        };

        let mut write = self.unaudited().await?;
        self.spend_link(&mut write.tx, SETUP, &setup.token).await?;
        let cookie = if is_newcomer { Some(self.insert_account(&mut write, caller, &account).await?) } else { None };
        let workspace = self.found_workspace(&mut write, caller, &account, name, None).await?;
        write.commit().await?;
        if let Some(cookie) = cookie {
            caller.set_cookie(cookie);
        }
        Ok(workspace)
    }

    pub async fn issue_reset_link(&self, email: &str) -> Result<Secret> {
        let account_id = sql!("SELECT id FROM accounts WHERE email = $1", normalize_email(email))
            .optional(&mut self.unscoped().await?)
            .await?
            .ok_or_else(|| ErrorCode::NotFound.saying("No account has this address. Check its spelling."))?;
        self.issue_link(RESET, Some(account_id), false).await
    }

    /// The address of the account that a reset link is for.
    pub async fn check_reset_link(&self, caller: &Caller, token: &Secret) -> Result<String> {
        self.visitor(&mut self.unscoped().await?, caller).await?;
        Ok(self.account_to_reset(token).await?.0.email)
    }

    /// Sets the password, ends every sign-in, and starts a new one.
    pub async fn reset_password(&self, caller: &Caller, reset: PasswordReset) -> Result<Me> {
        self.visitor(&mut self.unscoped().await?, caller).await?;
        let (account, purpose) = self.account_to_reset(&reset.token).await?;
        let mut form = Form::default();
        form.password("password", &reset.password);
        form.finish()?;
        let hash = self.0.passwords.hash(&reset.password).await?;

        let mut write = self.unaudited().await?;
        write.lock_account(&account.id).await?;
        self.spend_link(&mut write.tx, purpose, &reset.token).await?;
        if !mailed::is_verified(&mut write.tx, &account.id).await? {
            write = mailed::revoke_what_it_handed_out(write, caller, &account.id).await?;
        }
        if purpose.name == MAILED_RESET.name {
            write = mailed::mark_verified(write, caller, &account.id).await?;
        }
        replace_password(&mut write, &account.id, &hash, None).await?;
        let cookie = self.start_session(&mut write.tx, caller, &account.id).await?;
        let me = self.describe(&mut write.tx, &account).await?;
        write.commit().await?;
        caller.set_cookie(cookie);
        Ok(me)
    }

    async fn account_to_reset(&self, token: &Secret) -> Result<(Account, Purpose)> {
        let mut db = self.unscoped().await?;
        let (account_id, purpose) = match self.find_link(&mut db, RESET, token).await {
            Err(error) if error.code == ErrorCode::NotFound => {
                (self.find_link(&mut db, MAILED_RESET, token).await?, MAILED_RESET)
            }
            printed => (printed?, RESET),
        };
        Ok((Account::load(&mut db, account_id.ok_or_else(|| dead(RESET))?).await?, purpose))
    }

    async fn issue_link(
        &self,
        purpose: Purpose,
        account_id: Option<AccountId>,
        printed_at_start: bool,
    ) -> Result<Secret> {
        let mut write = self.unaudited().await?;
        let link = self.insert_link(&mut write.tx, purpose, account_id.as_ref(), printed_at_start).await?;
        write.commit().await?;
        Ok(link)
    }

    pub(super) async fn insert_link(
        &self,
        tx: &mut Transaction,
        purpose: Purpose,
        account_id: Option<&AccountId>,
        printed_at_start: bool,
    ) -> Result<Secret> {
        let token = random_secret();
        sql!(
            "INSERT INTO account_links (secret_hash, account_id, expires_at, printed_at_start) VALUES ($1, $2, $3, $4)",
            self.keys().hash(purpose.name, &token),
            account_id,
            self.now() + purpose.lifetime,
            printed_at_start
        )
        .execute(tx)
        .await?;
        Ok(self.link(&format!("/{}/{}", purpose.path, token.expose())).into())
    }

    async fn find_link(&self, db: &mut Connection, purpose: Purpose, token: &Secret) -> Result<Option<AccountId>> {
        let hash = self.keys().hash(purpose.name, token);
        sql!("SELECT account_id FROM account_links WHERE secret_hash = $1 AND expires_at > $2", hash, self.now())
            .optional(db)
            .await?
            .ok_or_else(|| dead(purpose))
    }

    /// Returns the account that it was for.
    pub(super) async fn spend_link(
        &self,
        tx: &mut Transaction,
        purpose: Purpose,
        token: &Secret,
    ) -> Result<Option<AccountId>> {
        let hash = self.keys().hash(purpose.name, token);
        let spend = "DELETE FROM account_links WHERE secret_hash = $1 AND expires_at > $2 RETURNING account_id";
        sql!(spend, hash, self.now()).optional(tx).await?.ok_or_else(|| dead(purpose))
    }
}

fn dead(purpose: Purpose) -> Error {
    ErrorCode::NotFound.saying(format!("This link was used already, has expired or is incomplete. {}", purpose.advice))
}
