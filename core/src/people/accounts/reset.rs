//! Setting a new password through a link, whether the host printed it or it came by mail.

use muster_model::accounts::{Me, PasswordReset, Secret};
use muster_model::{ErrorCode, Result};

use super::links::{MAILED_RESET, Purpose, RESET, dead};
use super::profile::replace_password;
use super::{Account, mailed};
use crate::access::{Host, Outsider};
use crate::text::input::{Form, normalize_email};
use crate::{Caller, Muster};

impl Muster {
    pub(crate) async fn reset_link_for(&self, host: &Host, email: &str) -> Result<Secret> {
        let account_id = sql!("SELECT id FROM accounts WHERE email = $1", normalize_email(email))
            .optional(&mut self.read_as_host(host))
            .await?
            .ok_or_else(|| ErrorCode::NotFound.saying("No account has this address. Check its spelling."))?;
        self.issue_link(host, RESET, Some(account_id), false).await
    }

    /// The address of the account that a reset link is for.
    pub async fn check_reset_link(&self, caller: &Caller, token: &Secret) -> Result<String> {
        let visitor = self.visitor(caller).await?;
        Ok(self.account_to_reset(&visitor, token).await?.0.email)
    }

    /// Sets the password, ends every sign-in, and starts a new one.
    pub async fn reset_password(&self, caller: &Caller, reset: PasswordReset) -> Result<Me> {
        let visitor = self.visitor(caller).await?;
        let (account, purpose) = self.account_to_reset(&visitor, &reset.token).await?;
        let mut form = Form::default();
        form.password("password", &reset.password);
        form.finish()?;
        let hash = self.0.passwords.hash(&reset.password).await?;

        let mut write = self.write_as_outsider(&visitor).await?;
        write.lock_account(&account.id).await?;
        self.spend_link(&mut write.tx, purpose, &reset.token).await?;
        if !mailed::is_verified(&mut write.tx, &account.id).await? {
            write = mailed::revoke_what_it_handed_out(write, caller, &account.id).await?;
        }
        if purpose == MAILED_RESET {
            write = mailed::mark_verified(write, caller, &account.id).await?;
        }
        replace_password(&mut write, &account.id, &hash, None).await?;
        let cookie = self.start_session(&mut write.tx, caller, &account.id).await?;
        let me = self.describe(&mut write.tx, &account.id).await?;
        write.commit().await?;
        caller.set_cookie(cookie);
        Ok(me)
    }

    async fn account_to_reset(&self, visitor: &Outsider, token: &Secret) -> Result<(Account, Purpose)> {
        let mut db = self.read_as_outsider(visitor);
        let (account_id, purpose) = match self.find_link(&mut db, RESET, token).await {
            Err(error) if error.code == ErrorCode::NotFound => {
                (self.find_link(&mut db, MAILED_RESET, token).await?, MAILED_RESET)
            }
            printed => (printed?, RESET),
        };
        Ok((Account::load(&mut db, account_id.ok_or_else(|| dead(RESET))?).await?, purpose))
    }
}
