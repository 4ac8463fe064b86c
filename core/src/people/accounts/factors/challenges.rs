//! What a browser was asked to prove, kept until it answers. Only the browser that was asked can answer.

use std::time::Duration;

use muster_model::ids::{AccountId, Id};
use muster_model::time::MINUTE;
use muster_model::{ErrorCode, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Muster;
use crate::access::Person;
use crate::store::Transaction;

/// Long enough to install an authenticator first.
const LIFETIME: Duration = MINUTE.saturating_mul(30);

#[derive(Clone, Copy)]
pub(crate) struct Browser<'a> {
    pub account_id: &'a AccountId,
    pub id: &'a str,
}

impl<'a> From<&'a Person> for Browser<'a> {
    fn from(person: &'a Person) -> Self {
        Self { account_id: &person.account_id, id: person.session_id.as_str() }
    }
}

impl Muster {
    /// Replaces the browser's earlier challenge for this purpose.
    pub(super) async fn keep_challenge(
        &self,
        tx: &mut Transaction,
        browser: Browser<'_>,
        purpose: &str,
        state: &(impl Serialize + Sync),
    ) -> Result<()> {
        sql!(
            "INSERT INTO factor_challenges (account_id, browser, purpose, expires_at, sealed_state)
             VALUES ($1, $2, $3, $4, $5)
             ON CONFLICT (account_id, browser, purpose) DO UPDATE SET expires_at = $4, sealed_state = $5",
            browser.account_id,
            browser.id,
            purpose,
            self.now() + LIFETIME,
            self.seal_for(browser.account_id, purpose, state)?,
        )
        .execute(tx)
        .await
        .map(drop)
    }

    /// The challenge is spent if the transaction commits.
    pub(super) async fn take_challenge<T: DeserializeOwned>(
        &self,
        tx: &mut Transaction,
        browser: Browser<'_>,
        purpose: &str,
    ) -> Result<Option<T>> {
        let sealed: Option<String> = sql!(
            "DELETE FROM factor_challenges WHERE account_id = $1 AND browser = $2 AND purpose = $3 AND expires_at > $4
             RETURNING sealed_state",
            browser.account_id,
            browser.id,
            purpose,
            self.now(),
        )
        .optional(tx)
        .await?;
        Ok(sealed.and_then(|sealed| self.unseal_for(browser.account_id, purpose, &sealed)))
    }

    /// It opens only for the same account and purpose, so a row cannot be copied to another.
    pub(super) fn seal_for(&self, account_id: &AccountId, purpose: &str, value: &impl Serialize) -> Result<String> {
        let json = serde_json::to_vec(value).map_err(|_| ErrorCode::Internal)?;
        self.keys().seal(&format!("{purpose} of {account_id}"), &json)
    }

    pub(super) fn unseal_for<T: DeserializeOwned>(&self, id: &AccountId, purpose: &str, sealed: &str) -> Option<T> {
        serde_json::from_slice(&self.keys().unseal(&format!("{purpose} of {id}"), sealed)?).ok()
    }
}
