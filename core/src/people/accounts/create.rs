//! Creating an account, whichever way its holder came in.

use muster_model::accounts::Secret;
use muster_model::ids::AccountId;
use muster_model::sign_in::Way;
use muster_model::{Error, ErrorCode, Result};

use super::identities::ProviderIdentity;
use crate::access::{Person, Unaudited};
use crate::store::Connection;
use crate::store::keys::new_id;
use crate::text::address;
use crate::text::input::Form;
use crate::{Caller, Muster};

/// An account that exists, or that is checked and ready to be inserted.
pub(crate) struct Account {
    pub id: AccountId,
    pub email: String,
    pub display_name: String,
    /// Present until the account is inserted.
    password_hash: Option<String>,
    /// For a new account that has this in place of a password.
    identity: Option<ProviderIdentity>,
}

impl From<&Person> for Account {
    fn from(person: &Person) -> Self {
        let Person { account_id, email, display_name, .. } = person.clone();
        Self { id: account_id, email, display_name, password_hash: None, identity: None }
    }
}

impl Muster {
    /// Checks the fields, along with those already in `form`, and hashes the password. That is slow, so it is done
    /// before any transaction begins.
    pub(crate) async fn prepare_account(
        &self,
        caller: &Caller,
        mut form: Form,
        email: &str,
        display_name: &str,
        password: &Secret,
    ) -> Result<Account> {
        form.new_email("email", email);
        self.prepare_invited_account(caller, form, email, display_name, password).await
    }

    /// An invitation that was made to an address stays good, even if that address would be refused today.
    pub(crate) async fn prepare_invited_account(
        &self,
        caller: &Caller,
        mut form: Form,
        email: &str,
        display_name: &str,
        password: &Secret,
    ) -> Result<Account> {
        let email = form.email("email", email);
        let display_name = form.name("display_name", display_name);
        self.check_new_password(caller, &mut form, ("password", password), (&display_name, &email)).await?;
        form.finish()?;
        let password_hash = Some(self.0.passwords.hash(password).await?);
        Ok(Account { id: new_id(), email, display_name, password_hash, identity: None })
    }

    /// Inserts a prepared account and signs it in. Returns the cookie, to be set once the transaction has committed.
    pub(crate) async fn insert_account(
        &self,
        write: &mut Unaudited,
        caller: &Caller,
        account: &Account,
    ) -> Result<Secret> {
        if Account::find(&mut write.tx, &account.email).await?.is_some() {
            return Err(Error::from(ErrorCode::AccountExists).beside("email"));
        }
        let is_verified = account.identity.as_ref().is_some_and(|identity| identity.email_verified);
        let inserted = sql!(
            "INSERT INTO accounts (id, email, display_name, password_hash, created_at, is_verified, provider_signed_in_at)
             VALUES ($1, $2, $3, $4, $5, $6, $7)
             ON CONFLICT (email) DO NOTHING",
            account.id,
            account.email,
            account.display_name,
            account.password_hash,
            self.now(),
            is_verified,
            account.identity.is_some().then(|| self.now()),
        )
        .execute(&mut write.tx)
        .await?;
        if inserted == 0 {
            return Err(Error::from(ErrorCode::AccountExists).beside("email"));
        }
        sql!("DELETE FROM account_links WHERE printed_at_start").execute(&mut write.tx).await?;
        if self.has_mail() && !is_verified {
            self.mail_verification(&mut write.tx, account).await?;
        }
        let Some(identity) = &account.identity else {
            return self.start_session(&mut write.tx, caller, &account.id, Way::Password).await;
        };
        self.link_identity(&mut write.tx, caller, &account.id, identity).await?;
        self.start_session(&mut write.tx, caller, &account.id, Way::Provider).await
    }
}

impl Account {
    /// A new account without a password. The address and the name must have been checked.
    pub(crate) fn vouched_for(email: &str, display_name: String, identity: ProviderIdentity) -> Self {
        let password_hash = Some(String::new());
        Self { id: new_id(), email: email.to_owned(), display_name, password_hash, identity: Some(identity) }
    }

    pub(crate) async fn exists_at(db: &mut Connection, email: &str) -> Result<bool> {
        Ok(Self::find(db, email).await?.is_some())
    }

    /// Finds the account by any spelling of its address, and prefers the one that was typed.
    pub(super) async fn find(db: &mut Connection, typed: &str) -> Result<Option<Self>> {
        let spellings = address::spellings(typed);
        let found = sql!("SELECT id FROM accounts").with_list("WHERE NOT is_stand_in AND email IN", &spellings);
        match found.with("ORDER BY email = ? DESC, created_at", &spellings[0]).optional(db).await? {
            Some(id) => Self::load(db, id).await.map(Some),
            None => Ok(None),
        }
    }

    /// For the host, who may be told that there is none.
    pub(super) async fn named(db: &mut Connection, typed: &str) -> Result<Self> {
        let missing = || ErrorCode::NotFound.saying("No account has this address. Check its spelling.");
        Self::find(db, typed).await?.ok_or_else(missing)
    }

    pub(crate) async fn load(db: &mut Connection, id: AccountId) -> Result<Self> {
        let (email, display_name) = sql!("SELECT email, display_name FROM accounts WHERE id = $1", id).one(db).await?;
        Ok(Self { id, email, display_name, password_hash: None, identity: None })
    }
}
