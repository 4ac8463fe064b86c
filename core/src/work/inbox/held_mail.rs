//! Mail about a workspace whose demands on sign-in its reader cannot meet. It waits until they do.

use muster_model::ids::MemberId;
use muster_model::{Result, Timestamp};

use super::InboxMail;
use crate::Muster;
use crate::access::Upkeep;

/// The time at which held mail is due, which keeps it out of the scan that runs every second.
const NEVER: Timestamp = Timestamp::from_micros(i64::MAX);

/// `$1` is [`NEVER`], and `$2` the time.
const NO_LONGER_HELD: &str = "WHERE letter_id IS NULL AND due_at = $1 AND NOT EXISTS (
    SELECT 1 FROM inbox i JOIN members m ON m.id = i.member_id
    WHERE i.id = inbox_mail.item_id AND m.status <> 'inactive' AND (m.shortfall IS NOT NULL OR m.fresh_until <= $2))";

impl Muster {
    /// Takes the member's items out of the letter.
    pub(super) async fn hold_mail(&self, upkeep: &Upkeep, letter: &InboxMail, member_id: &MemberId) -> Result<()> {
        let mut write = self.tidy_as_upkeep(upkeep).await?;
        let hold = "UPDATE inbox_mail SET letter_id = NULL, due_at = $3 WHERE account_id = $1 AND letter_id = $2
            AND item_id IN (SELECT id FROM inbox WHERE member_id = $4)";
        sql!(hold, letter.account_id, letter.letter_id, NEVER, member_id).execute(&mut write.tx).await?;
        write.commit().await
    }

    pub(crate) async fn release_held_mail(&self, upkeep: &Upkeep) -> Result<()> {
        let any = sql!("SELECT 1 FROM inbox_mail", NEVER, self.now()).then(NO_LONGER_HELD);
        if !any.exists(&mut self.read_as_upkeep(upkeep)).await? {
            return Ok(());
        }
        let mut write = self.tidy_as_upkeep(upkeep).await?;
        sql!("UPDATE inbox_mail SET due_at = $2", NEVER, self.now())
            .then(NO_LONGER_HELD)
            .execute(&mut write.tx)
            .await?;
        write.commit().await
    }
}
