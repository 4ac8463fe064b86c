//! Asking a signed-in person to show again that they hold the account, before a change to its ways in.

use muster_model::accounts::Secret;
use muster_model::sign_in::Confirmation;
use muster_model::{Error, ErrorCode, Result};

use crate::access::{Outsider, Person, Unaudited};
use crate::store::Connection;
use crate::{Caller, Muster};

impl Muster {
    /// For what is finished in a later request, such as linking the provider.
    pub async fn confirm_password(&self, caller: &Caller, confirmation: Confirmation) -> Result<()> {
        let visitor = self.visitor(caller).await?;
        self.confirm_holder(caller, &visitor, confirmation.password.as_ref()).await?.commit().await
    }

    /// Takes the password or a fresh sign-in at the provider, from a sign-in that has proved any second factor.
    /// The transaction holds the account's lock.
    pub(crate) async fn confirm_holder(
        &self,
        caller: &Caller,
        visitor: &Outsider,
        password: Option<&Secret>,
    ) -> Result<Unaudited> {
        let person = visitor.signed_in()?;
        let mut write = match password.filter(|password| !password.expose().is_empty()) {
            Some(password) => {
                let proved = self.prove_password(caller, visitor, &person.email, password).await?;
                let wrong = || Error::invalid("password", "This is not your password. Type it again.");
                let (mut write, _) = proved.filter(|(_, id)| *id == person.account_id).ok_or_else(wrong)?;
                sql!("UPDATE sessions SET confirmed_at = $2 WHERE id = $1", person.session_id, self.now())
                    .execute(&mut write.tx)
                    .await?;
                write
            }
            None if person.is_fresh_from_provider(self.now()) => self.lock_own_account(person).await?,
            None => return Err(Error::invalid("password", "Type your password, or sign in at your provider again.")),
        };
        require_full_sign_in(&mut write.tx, person).await?;
        Ok(write)
    }

    pub(super) async fn lock_own_account(&self, person: &Person) -> Result<Unaudited> {
        let mut write = self.write_as_person(person).await?;
        write.lock_account(&person.account_id).await?;
        Ok(write)
    }
}

/// A sign-in that is older than the account's first factor must prove it, or a stolen cookie could remove it.
pub(crate) async fn require_full_sign_in(db: &mut Connection, person: &Person) -> Result<()> {
    let is_unproved: Option<bool> = sql!(
        "SELECT a.has_second_factor AND s.factor_at IS NULL FROM sessions s JOIN accounts a ON a.id = s.account_id
         WHERE s.id = $1",
        person.session_id
    )
    .optional(db)
    .await?;
    match is_unproved {
        None => Err(ErrorCode::Unauthenticated.into()),
        Some(true) => Err(ErrorCode::SignInTooWeak
            .saying("This sign-in is older than your second factor. Sign in again with that, and then try again.")),
        Some(false) => Ok(()),
    }
}
