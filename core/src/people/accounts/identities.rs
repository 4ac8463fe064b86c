//! Who an account's holder is at the identity provider. That is an issuer and a subject, and never an address.

use muster_model::accounts::Secret;
use muster_model::ids::AccountId;
use muster_model::sign_in::{AccountEventKind, Confirmation, Way};
use muster_model::single_sign_on::{LinkedIdentity, ProviderLink};
use muster_model::{ErrorCode, Result, Timestamp};

use super::mailed;
use crate::access::Unaudited;
use crate::people::admission::ProviderClaims;
use crate::people::members;
use crate::store::{Connection, CredentialKind, Transaction};
use crate::text::address;
use crate::{Caller, Muster};

#[derive(Clone)]
pub(crate) struct ProviderIdentity {
    pub issuer: String,
    pub subject: String,
    pub email: Option<String>,
    pub email_verified: bool,
}

impl Muster {
    /// A link to another issuer than `issuer`, which the host has since replaced, is shown as none.
    pub(crate) async fn describe_link(&self, caller: &Caller, issuer: &str) -> Result<ProviderLink> {
        let person = self.person(caller).await?;
        let (mut db, now) = (self.read_as_person(&person), self.now());
        let (has_password, has_factor): (bool, bool) =
            sql!("SELECT password_hash <> '', has_second_factor FROM accounts WHERE id = $1", person.account_id)
                .one(&mut db)
                .await?;
        let linked: Option<(Option<String>, Timestamp)> = sql!(
            "SELECT email, linked_at FROM provider_identities WHERE account_id = $1 AND issuer = $2",
            person.account_id,
            issuer.to_owned(),
        )
        .optional(&mut db)
        .await?;
        Ok(ProviderLink {
            provider_name: self.provider_name().map(str::to_owned),
            identity: linked.map(|(email, linked_at)| LinkedIdentity { email, linked_at }),
            has_password,
            is_confirmed: person.was_just_confirmed(now),
            is_fresh_from_provider: person.is_fresh_from_provider(now),
            is_unproved: has_factor && person.factor_at.is_none(),
        })
    }

    /// Succeeds for an account that is not linked.
    pub async fn unlink_provider(&self, caller: &Caller, confirmation: Confirmation) -> Result<()> {
        let visitor = self.visitor(caller).await?;
        let account_id = &visitor.signed_in()?.account_id;
        let mut write = self.confirm_holder(caller, &visitor, confirmation.password.as_ref()).await?;
        let has_password = sql!("SELECT id FROM accounts WHERE id = $1 AND password_hash <> ''", account_id);
        if !has_password.exists(&mut write.tx).await? {
            let message = "This is your only way to sign in. Set a password on your account's page first.";
            return Err(ErrorCode::InvalidTransition.saying(message));
        }
        self.unlink_identity(write, caller, account_id).await?.commit().await?;
        // Nothing will say any more that they have left a group.
        Box::pin(self.follow_groups(&visitor, account_id, &[])).await
    }

    /// Takes the place of a link to a former issuer. The account's lock must be held, unless it is new.
    pub(crate) async fn link_identity(
        &self,
        tx: &mut Transaction,
        caller: &Caller,
        account_id: &AccountId,
        identity: &ProviderIdentity,
    ) -> Result<()> {
        sql!("DELETE FROM provider_identities WHERE account_id = $1", account_id).execute(tx).await?;
        let inserted = sql!(
            "INSERT INTO provider_identities (issuer, subject, account_id, email, linked_at) VALUES ($1, $2, $3, $4, $5)
             ON CONFLICT DO NOTHING",
            identity.issuer,
            identity.subject,
            account_id,
            identity.email,
            self.now(),
        )
        .execute(tx)
        .await?;
        if inserted == 0 {
            return Err(ErrorCode::InvalidTransition.saying(
                "Another account here is linked to you at the provider. Unlink that one first, or go on using it.",
            ));
        }
        self.log_for_account(tx, caller, account_id, AccountEventKind::ProviderLinked, identity.email.as_deref()).await
    }

    /// Its sign-ins stay, but no longer count as having been through the provider. The account's lock must be held.
    pub(super) async fn unlink_identity(
        &self,
        mut write: Unaudited,
        caller: &Caller,
        account_id: &AccountId,
    ) -> Result<Unaudited> {
        let tx = &mut write.tx;
        let unlink = sql!("DELETE FROM provider_identities WHERE account_id = $1 RETURNING email", account_id);
        let Some(email) = unlink.optional::<Option<String>>(tx).await? else { return Ok(write) };
        sql!("UPDATE accounts SET provider_signed_in_at = NULL WHERE id = $1", account_id).execute(tx).await?;
        let weaken = "UPDATE sessions SET provider_at = NULL, confirmed_at = NULL WHERE account_id = $1 AND provider_at IS NOT NULL";
        sql!(weaken, account_id).execute(tx).await?;
        sql!("DELETE FROM half_sign_ins WHERE account_id = $1 AND way = $2", account_id, Way::Provider)
            .execute(tx)
            .await?;
        self.log_for_account(tx, caller, account_id, AccountEventKind::ProviderUnlinked, email.as_deref()).await?;
        members::follow_sign_in_strength(write, caller, account_id).await
    }

    /// For a sign-in that is complete. The account's lock must be held.
    pub(crate) async fn note_provider_sign_in(
        &self,
        mut write: Unaudited,
        caller: &Caller,
        account_id: &AccountId,
        claims: &ProviderClaims,
    ) -> Result<Unaudited> {
        let tx = &mut write.tx;
        sql!("UPDATE accounts SET provider_signed_in_at = $2 WHERE id = $1", account_id, self.now())
            .execute(tx)
            .await?;
        sql!("UPDATE provider_identities SET email = $2 WHERE account_id = $1", account_id, claims.email)
            .execute(tx)
            .await?;
        let own: String = sql!("SELECT email FROM accounts WHERE id = $1", account_id).one(tx).await?;
        if claims.email_verified && claims.email.as_deref().map(address::normalize) == Some(address::normalize(&own)) {
            write = Box::pin(mailed::mark_verified(write, caller, account_id)).await?;
        }
        members::follow_sign_in_strength(write, caller, account_id).await
    }

    /// Keeps what the provider said with a half sign-in, until its second factor is proved.
    pub(crate) async fn hold_claims(
        &self,
        tx: &mut Transaction,
        cookie: &Secret,
        claims: &ProviderClaims,
    ) -> Result<()> {
        let hash = self.keys().hash(CredentialKind::HalfSignIn, cookie);
        let sealed = self.keys().seal(&hash, &serde_json::to_vec(claims).map_err(|_| ErrorCode::Internal)?)?;
        sql!("UPDATE half_sign_ins SET sealed_claims = $2 WHERE secret_hash = $1", hash, sealed)
            .execute(tx)
            .await
            .map(drop)
    }

    pub(super) async fn held_claims(&self, db: &mut Connection, hash: &str) -> Result<Option<ProviderClaims>> {
        let held = "SELECT sealed_claims FROM half_sign_ins WHERE secret_hash = $1 AND sealed_claims IS NOT NULL";
        let sealed: Option<String> = sql!(held, hash.to_owned()).optional(db).await?;
        Ok(sealed.and_then(|sealed| serde_json::from_slice(&self.keys().unseal(hash, &sealed)?).ok()))
    }
}

pub(crate) async fn account_of(db: &mut Connection, identity: &ProviderIdentity) -> Result<Option<AccountId>> {
    let select = "SELECT account_id FROM provider_identities WHERE issuer = $1 AND subject = $2";
    sql!(select, identity.issuer, identity.subject).optional(db).await
}

pub(crate) async fn is_linked_to(db: &mut Connection, account_id: &AccountId, issuer: &str) -> Result<bool> {
    let select = "SELECT subject FROM provider_identities WHERE account_id = $1 AND issuer = $2";
    sql!(select, account_id, issuer.to_owned()).exists(db).await
}
