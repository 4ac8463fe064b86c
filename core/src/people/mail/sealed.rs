//! Letters that wait to be sent. They hold links, so they are sealed with the server's key.

use std::time::Duration;

use muster_model::time::{DAY, MINUTE};
use muster_model::{Error, ErrorCode, Result, Timestamp};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Letter;
use super::transport::PATIENCE;
use crate::Muster;
use crate::access::Upkeep;
use crate::access::jobs::{Job, Setback};
use crate::store::Transaction;

const LONGEST_EFFORT: Duration = DAY.saturating_mul(2);

/// By itself it is the job for a letter whose delivery nobody watches, such as a password reset.
#[derive(Serialize, Deserialize)]
pub(crate) struct SealedLetter {
    pub to: String,
    /// It opens only for its recipient, so that writing to the database cannot redirect it.
    pub sealed: String,
}

impl Job for SealedLetter {
    const KIND: &'static str = "mail.account";
    const LEASE: Duration = PATIENCE.saturating_add(MINUTE);
    const TOO_LATE: &'static str = "it could not be delivered in time";

    async fn attempt(&self, muster: &Muster, _: &Upkeep) -> Result<(), Setback> {
        let mailer = muster.0.mailer.as_ref().ok_or(Error::from(ErrorCode::Internal))?;
        let letter = muster.keys().unseal(&self.to, &self.sealed).and_then(|json| serde_json::from_slice(&json).ok());
        let letter: Letter =
            letter.ok_or_else(|| Setback { cause: "it was altered while it waited".into(), is_final: true })?;
        let id = hex::encode(&Sha256::digest(&self.sealed)[..16]);
        mailer.send(&id, &self.to, (&letter).into(), PATIENCE).await
    }
}

impl Muster {
    pub fn has_mail(&self) -> bool {
        self.0.mailer.is_some()
    }

    pub(crate) fn seal_letter(&self, to: &str, letter: &Letter) -> Result<SealedLetter> {
        let json = serde_json::to_vec(letter).map_err(|_| ErrorCode::Internal)?;
        Ok(SealedLetter { to: to.to_owned(), sealed: self.keys().seal(to, &json)? })
    }

    /// A letter is not worth sending once its link has stopped working.
    pub(crate) fn last_chance_to_mail(&self, link_ends_at: Timestamp) -> Timestamp {
        link_ends_at.min(self.now() + LONGEST_EFFORT)
    }
}

/// Drops the letters about an account that wait for this address, also those that a server of 0.1.0 wrote.
pub(crate) async fn withdraw_letters_to(tx: &mut Transaction, to: &str) -> Result<()> {
    let in_the_payload = format!(r#""to":{}"#, serde_json::json!(to));
    let waiting = "DELETE FROM jobs WHERE kind = $1 AND strpos(payload, $2) > 0";
    sql!(waiting, SealedLetter::KIND, in_the_payload).execute(tx).await?;
    sql!("DELETE FROM outbox WHERE recipient = $1 AND invitation_id IS NULL", to).execute(tx).await.map(drop)
}
