//! Mailing an invitation, and keeping track of how that went.

use muster_model::audit::Action;
use muster_model::ids::{InvitationId, WorkspaceId};
use muster_model::invitations::Delivery;
use muster_model::{Keyed, Result};

use super::offer::Offer;
use super::record::InvitationRecord;
use crate::Caller;
use crate::access::audit::{self, Event};
use crate::access::rights::MemberRecord;
use crate::access::{Unaudited, Write};
use crate::people::mail::{Envelope, Letter};

const LONGEST_CAUSE: usize = 300;

/// Replaces any letter that still waits with an older link.
pub(super) async fn mail(write: &mut Write, invitation: &InvitationRecord, offer: &Offer, link: &str) -> Result<()> {
    let Write { tx, actor, muster, .. } = write;
    sql!("DELETE FROM outbox WHERE invitation_id = $1", invitation.id).execute(tx).await?;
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
    muster
        .post(tx, Envelope { to, useless_at: invitation.expires_at, invitation_id: Some(&invitation.id) }, &letter)
        .await
}

/// The invitation, under its workspace's lock, if it is still open.
pub(crate) async fn lock_for_delivery(
    write: &mut Unaudited,
    id: Option<InvitationId>,
) -> Result<Option<InvitationRecord>> {
    let workspace_id =
        sql!("SELECT workspace_id FROM invitations WHERE id = $1", id).optional::<WorkspaceId>(&mut write.tx);
    let Some(workspace_id) = workspace_id.await? else { return Ok(None) };
    write.lock_workspace(&workspace_id).await?;
    InvitationRecord::select_open().with("AND i.id = ?", id).optional(&mut write.tx).await
}

impl InvitationRecord {
    /// Only a change of state is logged, not every try.
    pub(crate) async fn note_delivery(
        &self,
        write: &mut Unaudited,
        delivery: Delivery,
        cause: Option<String>,
    ) -> Result<()> {
        let cause = cause.map(|cause| cause.chars().take(LONGEST_CAUSE).collect::<String>());
        sql!("UPDATE invitations SET delivery = $2, delivery_error = $3 WHERE id = $1", self.id, delivery, cause)
            .execute(&mut write.tx)
            .await?;
        if delivery == self.delivery {
            return Ok(());
        }
        let sender = MemberRecord::by_id(&mut write.tx, &self.workspace_id, &self.sender_id).await?.view;
        let action = if delivery == Delivery::Sent { Action::InvitationMailed } else { Action::InvitationMailFailed };
        let event = Event::about(action, self).in_project(self.project_id.as_ref()).change(
            "delivery",
            self.delivery.key(),
            delivery.key(),
        );
        write.record(&Caller::default(), &self.workspace_id, &audit::actor_of(&sender), event).await
    }
}
