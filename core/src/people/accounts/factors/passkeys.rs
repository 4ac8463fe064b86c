//! Passkeys (WebAuthn), as a second factor. They are bound to the host name of the public URL.

use muster_model::ids::{AccountId, Id, PasskeyId};
use muster_model::sign_in::{AccountEventKind, Confirmation, NewPasskey, Passkey, PasskeyOptions, RecoveryCodes};
use muster_model::{Error, ErrorCode, Result};
use serde::Serialize;
use sha2::{Digest, Sha256};
use uuid::Uuid;
use webauthn_rs::prelude::{Passkey as PublicKey, PasskeyAuthentication, PasskeyRegistration};
use webauthn_rs::{Webauthn, WebauthnBuilder};

use super::{Browser, Factor, has_any, mark_proved};
use crate::access::Unaudited;
use crate::store::keys::new_id;
use crate::store::{Connection, FromRow, Row, Transaction};
use crate::text::input::Form;
use crate::{Caller, Muster};

const ADDING: &str = "new passkey";
const PROVING: &str = "passkey challenge";
const STORED: &str = "passkey";
const MOST_PASSKEYS: usize = 20;

impl FromRow for Passkey {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            name: row.get("name")?,
            created_at: row.get("created_at")?,
            last_used_at: row.get("last_used_at")?,
        })
    }
}

impl Muster {
    /// The challenge that [`Self::add_passkey`] expects an answer to.
    pub async fn begin_passkey(&self, caller: &Caller, confirmation: Confirmation) -> Result<PasskeyOptions> {
        let visitor = self.visitor(caller).await?;
        let (person, party) = (visitor.signed_in()?, self.relying_party()?);
        let mut write = self.confirm_holder(caller, &visitor, confirmation.password.as_ref()).await?;
        let known = self.public_keys(&mut write.tx, &person.account_id).await?;
        if known.len() >= MOST_PASSKEYS {
            let message = format!("An account has at most {MOST_PASSKEYS} passkeys. Remove one first.");
            return Err(ErrorCode::InvalidTransition.saying(message));
        }
        let known = known.iter().map(|(_, key)| key.cred_id().clone()).collect();
        let user =
            Uuid::from_slice(&Sha256::digest(person.account_id.as_str())[..16]).map_err(|_| ErrorCode::Internal)?;
        let (challenge, state) = party
            .start_passkey_registration(user, &person.email, &person.display_name, Some(known))
            .map_err(|_| ErrorCode::Internal)?;
        self.keep_challenge(&mut write.tx, person.into(), ADDING, &state).await?;
        write.commit().await?;
        options(&challenge.public_key)
    }

    /// Gives recovery codes if this is the account's first factor.
    pub async fn add_passkey(&self, caller: &Caller, NewPasskey { name, answer }: NewPasskey) -> Result<RecoveryCodes> {
        let person = self.person(caller).await?;
        let mut form = Form::default();
        let name = form.name("name", &name);
        form.finish()?;
        let (party, id) = (self.relying_party()?, &person.account_id);
        let mut write = self.lock_own_account(&person).await?;
        let state: PasskeyRegistration =
            self.take_challenge(&mut write.tx, (&person).into(), ADDING).await?.ok_or_else(|| {
                ErrorCode::InvalidTransition.saying("No passkey is being added in this sign-in. Start again.")
            })?;
        let unfit = || Error::invalid("answer", "This passkey does not answer the challenge. Start again.");
        let answer = serde_json::from_str(&answer).map_err(|_| unfit())?;
        let key = party.finish_passkey_registration(&answer, &state).map_err(|_| unfit())?;
        let inserted = sql!(
            "INSERT INTO passkeys (id, account_id, credential_hash, name, created_at, sealed_key)
             VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (credential_hash) DO NOTHING",
            new_id::<PasskeyId>(),
            id,
            hex::encode(Sha256::digest(key.cred_id())),
            name,
            self.now(),
            self.seal_for(id, STORED, &key)?,
        )
        .execute(&mut write.tx)
        .await?;
        if inserted == 0 {
            return Err(Error::invalid("answer", "This passkey is in use already. Make another."));
        }
        mark_proved(&mut write.tx, &person.session_id, self.now()).await?;
        let codes = match has_any(&mut write.tx, id).await? {
            true => RecoveryCodes { recovery_codes: Vec::new() },
            false => self.replace_recovery_codes(&mut write.tx, id).await?,
        };
        self.commit_factor_change(write, caller, id, AccountEventKind::PasskeyAdded, Some(&name)).await?;
        Ok(codes)
    }

    pub async fn remove_passkey(&self, caller: &Caller, passkey: &str, confirmation: Confirmation) -> Result<()> {
        let visitor = self.visitor(caller).await?;
        let id = &visitor.signed_in()?.account_id;
        let mut write = self.confirm_holder(caller, &visitor, confirmation.password.as_ref()).await?;
        let remove = sql!("DELETE FROM passkeys WHERE id = $1 AND account_id = $2 RETURNING name", passkey, id);
        let name: Option<String> = remove.optional(&mut write.tx).await?;
        let Some(name) = name else {
            write.commit().await?;
            return Err(Error::not_found());
        };
        self.commit_factor_change(write, caller, id, AccountEventKind::PasskeyRemoved, Some(&name)).await
    }

    pub(crate) async fn challenge_passkeys(
        &self,
        tx: &mut Transaction,
        browser: Browser<'_>,
    ) -> Result<PasskeyOptions> {
        let keys: Vec<_> = self.public_keys(tx, browser.account_id).await?.into_iter().map(|(_, key)| key).collect();
        if keys.is_empty() {
            return Err(ErrorCode::InvalidTransition.saying("This account has no passkey. Type a code instead."));
        }
        let (challenge, state) =
            self.relying_party()?.start_passkey_authentication(&keys).map_err(|_| ErrorCode::Internal)?;
        self.keep_challenge(tx, browser, PROVING, &state).await?;
        options(&challenge.public_key)
    }

    /// The account's lock must be held. A refusal commits the transaction, so that the challenge stays spent.
    pub(crate) async fn prove_passkey(
        &self,
        mut write: Unaudited,
        caller: &Caller,
        browser: Browser<'_>,
        answer: &str,
    ) -> Result<Unaudited> {
        let (party, id) = (self.relying_party()?, browser.account_id);
        let state: Option<PasskeyAuthentication> = self.take_challenge(&mut write.tx, browser, PROVING).await?;
        let keys = self.public_keys(&mut write.tx, id).await?;
        let used = state.and_then(|state| {
            let outcome = party.finish_passkey_authentication(&serde_json::from_str(answer).ok()?, &state).ok()?;
            // This also takes over the signature counter, by which a copied key is noticed.
            keys.into_iter().find_map(|(id, mut key)| key.update_credential(&outcome).map(|_| (id, key)))
        });
        let Some((passkey_id, key)) = used else {
            let message = "This passkey was not accepted. Try again with one of this account's, or type a code.";
            return Err(self.refuse_factor(write, caller, id, Factor::Passkey, message).await?);
        };
        let sealed = self.seal_for(id, STORED, &key)?;
        sql!("UPDATE passkeys SET sealed_key = $2, last_used_at = $3 WHERE id = $1", passkey_id, sealed, self.now())
            .execute(&mut write.tx)
            .await?;
        Ok(write)
    }

    pub(super) fn relying_party(&self) -> Result<Webauthn> {
        let url = self.public_url();
        // Browsers offer passkeys only on a secure origin.
        let host = url.domain().filter(|host| url.scheme() == "https" || host.rsplit('.').next() == Some("localhost"));
        host.and_then(|host| WebauthnBuilder::new(host, url).ok()?.rp_name("Muster").build().ok()).ok_or_else(|| {
            ErrorCode::InvalidTransition
                .saying("Passkeys need Muster to be served over HTTPS under a host name. Use an authenticator instead.")
        })
    }

    async fn public_keys(&self, db: &mut Connection, account_id: &AccountId) -> Result<Vec<(PasskeyId, PublicKey)>> {
        let rows: Vec<(PasskeyId, String)> =
            sql!("SELECT id, sealed_key FROM passkeys WHERE account_id = $1", account_id).all(db).await?;
        let open = |(id, sealed): (PasskeyId, String)| Some((id, self.unseal_for(account_id, STORED, &sealed)?));
        Ok(rows.into_iter().filter_map(open).collect())
    }
}

pub(super) async fn list(db: &mut Connection, account_id: &AccountId) -> Result<Vec<Passkey>> {
    sql!("SELECT id, name, created_at, last_used_at FROM passkeys WHERE account_id = $1 ORDER BY id", account_id)
        .all(db)
        .await
}

fn options(options: &impl Serialize) -> Result<PasskeyOptions> {
    Ok(PasskeyOptions { options: serde_json::to_string(options).map_err(|_| ErrorCode::Internal)? })
}
