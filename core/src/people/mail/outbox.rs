//! Letters that wait to be sent. They hold links, so they are sealed with the server's key.

use std::time::Duration;

use futures::{StreamExt, TryStreamExt, stream};
use muster_model::ids::InvitationId;
use muster_model::invitations::Delivery;
use muster_model::time::{DAY, HOUR};
use muster_model::{ErrorCode, Result, Timestamp};
use uuid::Uuid;

use super::transport::{PATIENCE, Undelivered};
use super::{Letter, Mailer};
use crate::Muster;
use crate::access::Upkeep;
use crate::people::invitations;
use crate::store::{Row, Transaction};

const FIRST_PAUSE: Duration = Duration::from_secs(10);
const LONGEST_PAUSE: Duration = HOUR;
const LONGEST_EFFORT: Duration = DAY.saturating_mul(2);
const AT_ONCE: usize = 4;
const ROUND: i64 = 20;

pub(crate) struct Envelope<'a> {
    pub to: &'a str,
    /// When its link stops working, after which it is not worth sending.
    pub useless_at: Timestamp,
    /// The invitation that shows how its delivery stands.
    pub invitation_id: Option<&'a InvitationId>,
}

impl Muster {
    pub fn has_mail(&self) -> bool {
        self.0.mailer.is_some()
    }

    pub(crate) async fn post(&self, tx: &mut Transaction, envelope: Envelope<'_>, letter: &Letter) -> Result<()> {
        let (id, now) = (Uuid::now_v7().simple().to_string(), self.now());
        // Sealed to its recipient, so that writing to the database cannot redirect it.
        let sealed = self.keys().seal(envelope.to, &serde_json::to_vec(letter).map_err(|_| ErrorCode::Internal)?)?;
        sql!(
            "INSERT INTO outbox (id, invitation_id, recipient, attempts, due_at, give_up_at, sealed) VALUES ($1, $2, $3, 0, $4, $5, $6)",
            id, envelope.invitation_id, envelope.to, now, envelope.useless_at.min(now + LONGEST_EFFORT), sealed,
        )
        .execute(tx)
        .await
        .map(drop)
    }

    /// Tries each letter that is due, once.
    pub(crate) async fn send_due_mail(&self, upkeep: &Upkeep) -> Result<()> {
        let Some(mailer) = &self.0.mailer else { return Ok(()) };
        let began = self.now();
        loop {
            // A reset or a verification has someone waiting for it, so it overtakes a long list of invitations.
            let due =
                sql!("SELECT id FROM outbox WHERE due_at <= $1 OR (attempts = 0 AND due_at <= $2)", began, self.now());
            let due = due.with("ORDER BY invitation_id IS NOT NULL, id LIMIT ?", ROUND);
            let due: Vec<String> = due.all(&mut self.read_as_upkeep(upkeep)).await?;
            if due.is_empty() {
                return Ok(());
            }
            stream::iter(due).map(Ok).try_for_each_concurrent(AT_ONCE, |id| self.send_one(upkeep, mailer, id)).await?;
        }
    }

    async fn send_one(&self, upkeep: &Upkeep, mailer: &Mailer, id: String) -> Result<()> {
        // Putting it off is the claim: no other server takes it meanwhile, and after a crash it comes due again.
        let mut write = self.tidy_as_upkeep(upkeep).await?;
        let claim = "UPDATE outbox SET due_at = $3, attempts = attempts + 1 WHERE id = $1 AND due_at <= $2 
            RETURNING id, invitation_id, recipient, attempts, give_up_at, sealed";
        let Some(row) = sql!(claim, id, self.now(), self.now() + PATIENCE * 4).rows(&mut write.tx).await?.pop() else {
            return Ok(());
        };
        write.commit().await?;

        let (to, give_up_at): (String, Timestamp) = (row.get("recipient")?, row.get("give_up_at")?);
        let letter =
            self.keys().unseal(&to, &row.get::<String>("sealed")?).and_then(|json| serde_json::from_slice(&json).ok());
        let outcome = match letter.filter(|_| self.now() < give_up_at) {
            Some(letter) => mailer.send(&to, &letter).await,
            None => Err(Undelivered { cause: "it could not be delivered in time".into(), is_final: true }),
        };
        self.settle_letter(upkeep, &row, outcome).await
    }

    async fn settle_letter(&self, upkeep: &Upkeep, row: &Row, outcome: Result<(), Undelivered>) -> Result<()> {
        let (id, attempts): (String, i64) = (row.get("id")?, row.get("attempts")?);
        let next_try = self.now() + (FIRST_PAUSE * (1 << (attempts - 1).clamp(0, 16))).min(LONGEST_PAUSE);
        let (delivery, cause) = match outcome {
            Ok(()) => (Delivery::Sent, None),
            Err(failure) if failure.is_final || next_try >= row.get("give_up_at")? => {
                (Delivery::Failed, Some(failure.cause))
            }
            Err(failure) => (Delivery::Retrying, Some(failure.cause)),
        };
        if let Some(cause) = &cause {
            tracing::warn!(mail = id, attempts, cause, "a mail was not delivered");
        }
        let mut write = self.tidy_as_upkeep(upkeep).await?;
        let invitation = invitations::lock_for_delivery(&mut write, row.get("invitation_id")?).await?;
        let settle = match delivery {
            Delivery::Retrying => sql!("UPDATE outbox SET due_at = $2 WHERE id = $1", id, next_try),
            _ => sql!("DELETE FROM outbox WHERE id = $1", id),
        };
        // If the letter is gone, its invitation was resent meanwhile, and this outcome is not the new link's.
        if settle.execute(&mut write.tx).await? > 0
            && let Some(invitation) = invitation
        {
            invitation.note_delivery(&mut write, delivery, cause).await?;
        }
        write.commit().await
    }
}
