//! Proving a password, under the limits on failed attempts.

use muster_model::accounts::{Credentials, Me, Secret};
use muster_model::ids::AccountId;
use muster_model::sign_in::{SignInStep, Way};
use muster_model::{ErrorCode, Result};

use super::Account;
use crate::access::{Outsider, Unaudited, rate_limit};
use crate::text::address;
use crate::{Caller, Muster};

impl Muster {
    /// In one request, so an account with a second factor needs a code beside its password.
    pub async fn sign_in(&self, caller: &Caller, credentials: Credentials) -> Result<Me> {
        let visitor = self.visitor(caller).await?;
        let (mut write, account_id) = self.prove_credentials(caller, &visitor, &credentials).await?;
        let me = self.describe(&mut write.tx, &account_id).await?;
        let mut factor = None;
        if me.has_second_factor {
            let Some(code) = credentials.code.filter(|code| !code.expose().trim().is_empty()) else {
                // The password was right, so it must not stay counted as a failed attempt.
                write.commit().await?;
                return Err(ErrorCode::SecondFactorRequired.into());
            };
            let (proved_in, proved) = self.prove_code(write, caller, &account_id, &code).await?;
            (write, factor) = (proved_in, Some(proved));
        }
        let cookie = self.start_session_proving(&mut write.tx, caller, &account_id, Way::Password, factor).await?;
        write.commit().await?;
        self.replace_cookie(caller, &visitor, cookie).await?;
        Ok(me)
    }

    /// For a browser, which is asked for any second factor on a page of its own.
    pub async fn begin_sign_in(&self, caller: &Caller, credentials: Credentials) -> Result<SignInStep> {
        let visitor = self.visitor(caller).await?;
        let (mut write, account_id) = self.prove_credentials(caller, &visitor, &credentials).await?;
        let opened = self.open_sign_in(&mut write, caller, &account_id, Way::Password).await?;
        write.commit().await?;
        self.replace_cookie(caller, &visitor, opened.cookie).await?;
        Ok(if opened.needs_second_factor { SignInStep::SecondFactor } else { SignInStep::Done })
    }

    /// The browser is about to forget its old cookie, which must not live on unseen.
    pub(crate) async fn replace_cookie(&self, caller: &Caller, visitor: &Outsider, cookie: Secret) -> Result<()> {
        caller.set_cookie(cookie);
        if let Some(person) = visitor.person() {
            self.delete_session(person, &person.session_id).await?;
        }
        Ok(())
    }

    async fn prove_credentials(
        &self,
        caller: &Caller,
        visitor: &Outsider,
        credentials: &Credentials,
    ) -> Result<(Unaudited, AccountId)> {
        let proved = self.prove_password(caller, visitor, &credentials.email, &credentials.password).await?;
        proved.ok_or_else(|| ErrorCode::Unauthenticated.saying("The address or the password is wrong. Check both."))
    }

    /// If the password is right, returns a transaction during which it stays the account's password.
    ///
    /// Known and unknown addresses take the same steps, and meet the same limits.
    pub(super) async fn prove_password(
        &self,
        caller: &Caller,
        visitor: &Outsider,
        email: &str,
        password: &Secret,
    ) -> Result<Option<(Unaudited, AccountId)>> {
        let network = caller.network();
        let buckets = [
            rate_limit::FAILED_SIGN_INS_PER_ADDRESS.bucket(self, &[&network]),
            rate_limit::FAILED_SIGN_INS.bucket(self, &[&network, &address::normalize(email)]),
        ];
        for bucket in &buckets {
            bucket.check(&mut self.read_as_outsider(visitor)).await?;
        }

        // The attempt counts as failed until it is proven right, so that parallel guesses cannot outrun the limit.
        // Waiting for the turn first keeps a queue of honest attempts from filling the bucket.
        let turn = self.0.passwords.turn().await?;
        let mut write = self.write_as_outsider(visitor).await?;
        for bucket in &buckets {
            bucket.spend(&mut write.tx).await?;
        }
        let id = Account::find(&mut write.tx, email).await?.map(|account| account.id);
        let account: Option<(AccountId, String)> =
            sql!("SELECT id, password_hash FROM accounts WHERE id = $1 AND password_hash <> ''", id)
                .optional(&mut write.tx)
                .await?;
        write.commit().await?;

        let is_right = turn.verify(password, account.as_ref().map(|(_, hash)| hash.clone())).await?;
        let Some((account_id, hash)) = account.filter(|_| is_right) else { return Ok(None) };

        let mut write = self.write_as_outsider(visitor).await?;
        for bucket in &buckets {
            bucket.refund(&mut write.tx).await?;
        }
        write.lock_account(&account_id).await?;
        let unchanged = sql!("SELECT id FROM accounts WHERE id = $1 AND password_hash = $2", account_id, hash);
        Ok(unchanged.exists(&mut write.tx).await?.then_some((write, account_id)))
    }
}
