//! When an item is mailed. The items of one person that are due together get one letter.

use std::time::Duration;

use jiff::ZonedDateTime;
use muster_model::ids::{AccountId, InboxId, MemberId};
use muster_model::inbox::InboxKind;
use muster_model::inbox_mail::MailMode;
use muster_model::time::{DAY, MINUTE};
use muster_model::{Result, Timestamp};
use uuid::Uuid;

use super::InboxMail;
use crate::Muster;
use crate::access::{Upkeep, Write, each_alone};
use crate::store::jobs::JobTerms;
use crate::text::zones::find_zone;

const DIGEST_HOUR: i8 = 8;
/// So that nobody can flood a mailbox with mentions.
const PAUSE_BETWEEN_LETTERS: Duration = MINUTE;
/// A bulk change may still add to its item.
const WAIT_FOR_THE_REST: Duration = Duration::from_secs(30);

/// Notes that the item is to be mailed, if its owner has chosen that, and to be sent to any address of theirs.
pub(super) async fn plan(write: &mut Write, item_id: &InboxId, member_id: &MemberId, kind: InboxKind) -> Result<()> {
    write.tx.outgoing().note_item(item_id, member_id, write.actor.bulk_id().is_some());
    if !write.muster.has_mail() {
        return Ok(());
    }
    let choice = "SELECT c.account_id, c.mode, c.time_zone FROM members m
        JOIN mail_choices c ON c.account_id = m.account_id WHERE m.id = $1";
    let Some(choice) = sql!(choice, member_id).rows(&mut write.tx).await?.pop() else { return Ok(()) };
    let (mode, now) = (choice.get::<MailMode>("mode")?, write.muster.now());
    let (due_at, if_planned_already) = match kind.asks_for_something() {
        asks if mode.mails_at_once(asks) => {
            (write.actor.bulk_id().map_or(now, |_| now + WAIT_FOR_THE_REST), "DO UPDATE SET due_at = $3")
        }
        asks if mode.mails(asks) => {
            (next_digest(now, &choice.get::<String>("time_zone")?).unwrap_or(now + DAY), "DO NOTHING")
        }
        _ => return Ok(()),
    };
    let insert = "INSERT INTO inbox_mail (item_id, account_id, due_at) VALUES ($1, $2, $3) ON CONFLICT (item_id)";
    let insert = sql!(insert, item_id, choice.get::<AccountId>("account_id")?, due_at).then(if_planned_already);
    insert.execute(&mut write.tx).await.map(drop)
}

fn next_digest(now: Timestamp, time_zone: &str) -> Option<Timestamp> {
    let zone = find_zone(time_zone)?;
    let local = ZonedDateTime::new(jiff::Timestamp::from_microsecond(now.micros()).ok()?, zone.clone());
    let day = if local.hour() < DIGEST_HOUR { local.date() } else { local.date().tomorrow().ok()? };
    let due = zone.to_timestamp(day.at(DIGEST_HOUR, 0, 0, 0)).ok()?;
    Some(Timestamp::from_micros(due.as_microsecond()))
}

impl Muster {
    /// Enqueues a letter for each person who has items due.
    pub(crate) async fn address_inbox_letters(&self, upkeep: &Upkeep) -> Result<()> {
        let due = "SELECT DISTINCT m.account_id FROM inbox_mail m JOIN mail_choices c ON c.account_id = m.account_id
            WHERE m.letter_id IS NULL AND m.due_at <= $1 AND COALESCE(c.last_mailed_at <= $2, TRUE)";
        let due = sql!(due, self.now(), self.now() - PAUSE_BETWEEN_LETTERS);
        let due = due.all(&mut self.read_as_upkeep(upkeep)).await?;
        each_alone("addressing a letter", due, |account_id| self.address_inbox_letter(upkeep, account_id)).await
    }

    async fn address_inbox_letter(&self, upkeep: &Upkeep, account_id: AccountId) -> Result<()> {
        let (mut write, now) = (self.tidy_as_upkeep(upkeep).await?, self.now());
        // Of several servers, only the first finds the pause over.
        let take_turn = "UPDATE mail_choices SET last_mailed_at = $2
            WHERE account_id = $1 AND COALESCE(last_mailed_at <= $3, TRUE)";
        if sql!(take_turn, account_id, now, now - PAUSE_BETWEEN_LETTERS).execute(&mut write.tx).await? == 0 {
            return Ok(());
        }
        let letter_id = Uuid::now_v7().simple().to_string();
        let fill = "UPDATE inbox_mail SET letter_id = $2 WHERE account_id = $1 AND letter_id IS NULL AND due_at <= $3";
        if sql!(fill, account_id, letter_id, now).execute(&mut write.tx).await? == 0 {
            return Ok(());
        }
        let terms = JobTerms { workspace_id: None, subject: None, give_up_at: now + DAY };
        self.enqueue(&mut write.tx, &InboxMail { account_id, letter_id }, terms).await?;
        write.commit().await
    }
}
