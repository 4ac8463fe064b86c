//! Setting a new password through a link, whether the host printed it or it came by mail.

use muster_model::accounts::{AfterReset, Me, PasswordReset, Revoked, Secret};
use muster_model::sign_in::{AccountEventKind, Way};
use muster_model::{ErrorCode, Result};

use super::links::{MAILED_RESET, Purpose, RESET, dead};
use super::profile::replace_password;
use super::{Account, mailed};
use crate::access::{Host, Outsider, rate_limit};
use crate::store::Connection;
use crate::text::address;
use crate::text::input::Form;
use crate::{Caller, Muster};

impl Muster {
    pub(crate) async fn reset_link_for(&self, host: &Host, email: &str) -> Result<Secret> {
        let account = Account::named(&mut self.read_as_host(host), email).await?;
        self.issue_link(host, RESET, Some(account.id), false).await
    }

    /// The address of the account that a reset link is for.
    pub async fn check_reset_link(&self, caller: &Caller, token: &Secret) -> Result<String> {
        let visitor = self.visitor(caller).await?;
        Ok(self.account_to_reset(&visitor, token).await?.0.email)
    }

    /// What spending the link would revoke.
    pub async fn reset_link_effects(&self, caller: &Caller, token: &Secret) -> Result<Revoked> {
        let visitor = self.visitor(caller).await?;
        let (account, purpose) = self.account_to_reset(&visitor, token).await?;
        let mut db = self.read_as_outsider(&visitor);
        match distrusts(&mut db, &account, purpose).await? {
            true => mailed::handed_out(&mut db, &account.id, self.now()).await,
            false => Ok(Revoked::default()),
        }
    }

    pub async fn reset_password(&self, caller: &Caller, reset: PasswordReset) -> Result<Me> {
        Ok(self.reset_password_and_tell(caller, reset).await?.me)
    }

    /// Sets the password, ends every sign-in, and starts a new one unless the account has a second factor.
    pub async fn reset_password_and_tell(&self, caller: &Caller, reset: PasswordReset) -> Result<AfterReset> {
        let visitor = self.visitor(caller).await?;
        let (account, purpose) = self.account_to_reset(&visitor, &reset.token).await?;
        let mut form = Form::default();
        let holder = (account.display_name.as_str(), account.email.as_str());
        self.check_new_password(caller, &mut form, ("password", &reset.password), holder).await?;
        form.finish()?;
        let hash = self.0.passwords.hash(&reset.password).await?;

        let mut write = self.write_as_outsider(&visitor).await?;
        write.lock_account(&account.id).await?;
        self.spend_link(&mut write.tx, purpose, &reset.token).await?;
        // The failed attempts that led to the reset must not keep its owner out afterwards.
        let failures =
            rate_limit::FAILED_SIGN_INS.bucket(self, &[&caller.network(), &address::normalize(&account.email)]);
        failures.empty(&mut write.tx).await?;
        let mut revoked = Revoked::default();
        if distrusts(&mut write.tx, &account, purpose).await? {
            revoked = mailed::handed_out(&mut write.tx, &account.id, self.now()).await?;
            write = mailed::revoke_what_it_handed_out(write, caller, &account.id).await?;
            write = self.unlink_identity(write, caller, &account.id).await?;
        }
        if purpose == MAILED_RESET {
            write = mailed::mark_verified(write, caller, &account.id).await?;
        }
        replace_password(&mut write, &account.id, &hash, None).await?;
        self.log_for_account(&mut write.tx, caller, &account.id, AccountEventKind::PasswordReset, None).await?;
        let me = self.describe(&mut write.tx, &account.id).await?;
        if me.has_second_factor {
            write.commit().await?;
            let me = Me { workspaces: Vec::new(), can_create_workspace: false, ..me };
            return Ok(AfterReset { me, revoked, second_factor_required: true });
        }
        let cookie = self.start_session(&mut write.tx, caller, &account.id, Way::ResetLink).await?;
        write.commit().await?;
        caller.set_cookie(cookie);
        Ok(AfterReset { me, revoked, second_factor_required: false })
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

/// A mailed link may be the true holder of an address taking an account back. With the host's link, the host vouches
/// for the person.
async fn distrusts(db: &mut Connection, account: &Account, purpose: Purpose) -> Result<bool> {
    Ok(purpose == MAILED_RESET && !mailed::is_verified(db, &account.id).await?)
}
