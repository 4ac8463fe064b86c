//! Changing what a pending invitation offers, while its link stays.

use muster_model::audit::Action;
use muster_model::invitations::{Delivery, Invitation, InvitationChange, InvitedTo};
use muster_model::members::MemberKind;
use muster_model::policy::expiry;
use muster_model::{ErrorCode, Result};

use super::delivery;
use super::manage::shown_to;
use super::offer::Offer;
use super::places::Places;
use super::record::InvitationRecord;
use super::send::{check_new_sender, count, refuse_a_member, refuse_ended_access};
use crate::access::Write;
use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::{Caller, Muster};

impl Muster {
    /// The caller must be one to make it as it was and as it will be. They become its sender, so that acceptance asks
    /// for their ceiling.
    pub async fn update_invitation(
        &self,
        caller: &Caller,
        to: &InvitedTo,
        invitation: &str,
        change: InvitationChange,
    ) -> Result<Invitation> {
        let caller =
            &caller.asking(|| Stored::UpdateInvitation { invitation: invitation.into(), change: change.clone() });
        let (mut write, before, offered) = self.take_up(caller, to, invitation).await?;
        let former_places = check_new_sender(&mut write, &before).await?;
        let Write { tx, actor, .. } = &mut write;
        if before.email.is_none() && actor.member.kind == MemberKind::Agent {
            let message = "Only a person changes an invitation that names no address. Ask its sender.";
            return actor.check(Err(ErrorCode::PersonRequired.saying(message)));
        }
        let role = change.role.as_deref().unwrap_or(&before.role);
        let offer = Offer::new(tx, &actor.workspace.id, offered.project().cloned(), Some(role)).await?;
        offer.note_for(actor);
        actor.check(offer.may_be_made_by(&actor.facts))?;
        let places = match &change.team_ids {
            Some(named) => Places::chosen(tx, actor, named).await?,
            None => Places::offered_by(tx, actor, &before.team_ids).await?,
        };
        refuse_ended_access(&before, self.now())?;
        before
            .access_expires_at
            .map(|end| expiry::check("role", offer.workspace_role(), end, self.now()))
            .transpose()?;

        let (role, team_ids, teams) = (offer.role().0.to_owned(), places.ids(), places.shown_to(actor));
        if role == before.role && team_ids == before.team_ids {
            return Ok(Invitation { teams, ..shown_to(actor, &before) });
        }
        let event = Event::about(Action::InvitationUpdated, &before)
            .change(before.role_field(), &before.role, &role)
            .change_optional("teams", former_places.listed(), places.listed())
            .change("invited_by", &before.sender_name, &actor.member.display_name);
        let mut after = InvitationRecord {
            role,
            team_ids,
            sender_id: actor.member.id.clone(),
            sender_name: actor.member.display_name.clone(),
            sender_status: actor.member.status,
            ..before
        };
        refuse_a_member(&mut write, &offer, &after).await?;
        sql!("UPDATE invitations SET role = $2, sender_id = $3 WHERE id = $1", after.id, after.role, after.sender_id)
            .execute(&mut write.tx)
            .await?;
        after.save_teams(&mut write.tx).await?;
        // A letter that has not gone out yet would name the old role and sender.
        if matches!(after.delivery, Delivery::Queued | Delivery::Retrying) && after.expires_at > self.now() {
            count(&mut write).await?;
            (after.delivery, after.delivery_error) = (Delivery::Queued, None);
            after.save(&mut write.tx).await?;
            delivery::mail(&mut write, &after, &offer, &after.link(self).1).await?;
        }
        let view = Invitation { teams, ..shown_to(&write.actor, &after) };
        write.commit(event).await?;
        Ok(view)
    }
}
