//! Mailing an invitation, and keeping track of how that went.

use std::time::Duration;

use muster_model::audit::Action;
use muster_model::ids::{Id, InvitationId, WorkspaceId};
use muster_model::invitations::Delivery;
use muster_model::{Keyed, Result, Timestamp};
use serde::{Deserialize, Serialize};

use super::offer::Offer;
use super::record::InvitationRecord;
use crate::access::audit::{self, Event};
use crate::access::jobs::{Fate, Job, Setback};
use crate::access::rights::MemberRecord;
use crate::access::{Unaudited, Upkeep, Write};
use crate::people::mail::{Letter, SealedLetter};
use crate::store::jobs::JobTerms;
use crate::store::{Connection, Transaction};
use crate::{Caller, Muster};

const LONGEST_CAUSE: usize = 300;

/// Replaces any letter that still waits with an older link.
pub(super) async fn mail(write: &mut Write, invitation: &InvitationRecord, offer: &Offer, link: &str) -> Result<()> {
    let Write { tx, actor, muster, .. } = write;
    invitation.withdraw_mail(tx).await?;
    let Some(to) = invitation.email.as_deref().filter(|_| invitation.delivery == Delivery::Queued) else {
        return Ok(());
    };
    let (sender, workspace, (_, role, description)) = (&invitation.sender_name, &actor.workspace.name, offer.role());
    let place = offer.project().map_or_else(|| workspace.clone(), |project| format!("{} in {workspace}", project.name));
    let acting_for =
        actor.member.sponsor_name.as_ref().map(|sponsor| format!(", an agent of {sponsor},")).unwrap_or_default();
    let last_day = invitation.expires_at.day();
    let letter = Letter {
        subject: format!("{sender} invited you to {place}"),
        opening: format!("{sender}{acting_for} invited you to {place} on Muster, with the role {role}. {description}"),
        action: "See the invitation".into(),
        link: link.into(),
        closing: format!(
            "The link works once, and expires on {last_day} (UTC). If you did not expect this mail, ignore it."
        ),
    };
    let letter = muster.seal_letter(to, &letter)?;
    let job = InvitationMail { invitation_id: invitation.id.clone(), issued_at_seq: invitation.issued_at_seq, letter };
    job.enqueue_in(muster, tx, &invitation.workspace_id, muster.last_chance_to_mail(invitation.expires_at)).await
}

/// The job that mails an invitation, and shows on it how that went.
#[derive(Serialize, Deserialize)]
pub(crate) struct InvitationMail {
    pub invitation_id: InvitationId,
    /// Tells the link in this letter from that of a later resend.
    pub issued_at_seq: i64,
    pub letter: SealedLetter,
}

impl InvitationMail {
    pub async fn enqueue_in(
        &self,
        muster: &Muster,
        tx: &mut Transaction,
        workspace_id: &WorkspaceId,
        give_up_at: Timestamp,
    ) -> Result<()> {
        let subject = Some(self.invitation_id.as_str());
        muster.enqueue(tx, self, JobTerms { workspace_id: Some(workspace_id), subject, give_up_at }).await
    }

    /// `None` if the link no longer works. The job outlives it if its project was deleted, or if a server of 0.1.0,
    /// which knows no jobs, revoked or resent the invitation.
    async fn invitation(&self, db: &mut Connection) -> Result<Option<InvitationRecord>> {
        let open = InvitationRecord::select_open().with("AND i.id = ?", &self.invitation_id);
        open.with("AND i.issued_at_seq = ?", self.issued_at_seq).optional(db).await
    }
}

impl Job for InvitationMail {
    const KIND: &'static str = "mail.invitation";
    const LEASE: Duration = SealedLetter::LEASE;
    const TOO_LATE: &'static str = SealedLetter::TOO_LATE;

    async fn attempt(&self, muster: &Muster, upkeep: &Upkeep) -> Result<(), Setback> {
        let is_current = self.invitation(&mut muster.read_as_upkeep(upkeep)).await?.is_some();
        if is_current { self.letter.attempt(muster, upkeep).await } else { Ok(()) }
    }

    /// Only a change of state is logged, not every try.
    async fn conclude(&self, write: &mut Unaudited, fate: &Fate) -> Result<()> {
        let Some(invitation) = self.invitation(&mut write.tx).await? else { return Ok(()) };
        let (delivery, cause) = match fate {
            Fate::Done => (Delivery::Sent, None),
            Fate::Retrying { cause } => (Delivery::Retrying, Some(cause)),
            Fate::GivenUp { cause } => (Delivery::Failed, Some(cause)),
        };
        let cause = cause.map(|cause| cause.chars().take(LONGEST_CAUSE).collect::<String>());
        sql!("UPDATE invitations SET delivery = $2, delivery_error = $3 WHERE id = $1", invitation.id, delivery, cause)
            .execute(&mut write.tx)
            .await?;
        if delivery == invitation.delivery {
            return Ok(());
        }
        let sender = MemberRecord::by_id(&mut write.tx, &invitation.workspace_id, &invitation.sender_id).await?.view;
        let action = if delivery == Delivery::Sent { Action::InvitationMailed } else { Action::InvitationMailFailed };
        let event = Event::about(action, &invitation).in_project(invitation.project_id.as_ref());
        let event = event.change("delivery", invitation.delivery.key(), delivery.key());
        write.record(&Caller::default(), &invitation.workspace_id, &audit::actor_of(&sender), event).await
    }
}
