//! Making an invitation, and renewing it.

use muster_model::audit::Action;
use muster_model::ids::Id;
use muster_model::invitations::{Invitation, InvitationStatus, InvitedTo, NewInvitation};
use muster_model::members::{MemberKind, MemberStatus};

use muster_model::time::DAY;
use muster_model::{Error, ErrorCode, Result, limits};

use super::desk;
use super::link::Link;
use super::manage::{revoke, shown_to};
use super::offer::Offer;
use super::record::InvitationRecord;
use crate::access::Write;
use crate::audit::{self, Event};
use crate::input::{Form, given};
use crate::keys::new_id;
use crate::members::MemberRecord;
use crate::{Caller, Muster, rate_limit};

impl Muster {
    pub async fn invite(&self, caller: &Caller, to: &InvitedTo, input: NewInvitation) -> Result<Invitation> {
        let (place, permission) = desk(to);
        let mut write = self.write(caller, place, permission).await?;
        let offer = Offer::new(write.actor.project().ok(), input.role.as_deref())?;
        write.actor.check(offer.may_be_made_by(&write.actor.facts))?;

        let mut form = Form::default();
        let email = given(&input.email).map(|email| form.email("email", email));
        if email.is_none() && write.actor.member.kind == MemberKind::Agent {
            form.reject("email", "An agent must name the address that it invites.");
        }
        let ttl_days = input.ttl_days.unwrap_or(limits::DEFAULT_INVITATION_DAYS);
        if !limits::INVITATION_DAYS.contains(&ttl_days) {
            let (least, most) = limits::INVITATION_DAYS.into_inner();
            form.reject("ttl_days", format!("Choose {least} to {most} days."));
        }
        form.finish()?;

        let now = self.now();
        let invitation = InvitationRecord {
            id: new_id(),
            workspace_id: write.actor.workspace.id.clone(),
            email,
            project_id: offer.project_id().cloned(),
            role: offer.role().0.to_owned(),
            sender_id: write.actor.member.id.clone(),
            sender_name: write.actor.member.display_name.clone(),
            sender_status: MemberStatus::Active,
            ttl_days,
            issued_at_seq: 0,
            sent_at: now,
            expires_at: now,
        };
        refuse_a_member(&mut write, &offer, &invitation).await?;
        make_way_for(&mut write, &invitation).await?;
        self.issue(write, invitation, Action::MembershipInvited).await
    }

    /// Keeps the one invitation, but with a new link and expiry, and with the caller as its sender.
    pub async fn resend_invitation(&self, caller: &Caller, to: &InvitedTo, invitation: &str) -> Result<Invitation> {
        let (mut write, invitation, offer) = self.take_up(caller, to, invitation).await?;
        refuse_a_member(&mut write, &offer, &invitation).await?;
        self.issue(write, invitation, Action::InvitationResent).await
    }

    async fn issue(&self, mut write: Write, invitation: InvitationRecord, action: Action) -> Result<Invitation> {
        let (sender, now) = (write.actor.member.clone(), self.now());
        let workspace_id = &write.actor.workspace.id;
        rate_limit::WORKSPACE_INVITATIONS.bucket(self, &[workspace_id.as_str()]).spend(&mut write.tx).await?;
        if let Some(project_id) = &invitation.project_id {
            rate_limit::PROJECT_INVITATIONS.bucket(self, &[project_id.as_str()]).spend(&mut write.tx).await?;
        }

        let invitation = InvitationRecord {
            sender_id: sender.id,
            sender_name: sender.display_name,
            sender_status: sender.status,
            issued_at_seq: audit::head_seq(&mut write.tx, workspace_id).await?,
            sent_at: now,
            expires_at: now + DAY * u32::try_from(invitation.ttl_days).unwrap_or_default(),
            ..invitation
        };
        sql!(
            "INSERT INTO invitations
               (id, workspace_id, email, role, sender_id, state, ttl_days, issued_at_seq, sent_at, expires_at, project_id)
             VALUES ($1, $2, $3, $4, $5, 'open', $6, $7, $8, $9, $10)
             ON CONFLICT (id) DO UPDATE SET sender_id = $5, issued_at_seq = $7, sent_at = $8, expires_at = $9",
            invitation.id,
            invitation.workspace_id,
            invitation.email,
            invitation.role,
            invitation.sender_id,
            invitation.ttl_days,
            invitation.issued_at_seq,
            invitation.sent_at,
            invitation.expires_at, invitation.project_id)
        .execute(&mut write.tx)
        .await?;
        let mut view = shown_to(&write.actor, &invitation);
        let field = if invitation.project_id.is_some() { "project_role" } else { "role" };
        write.commit(Event::about(action, &invitation).set(field, &invitation.role)).await?;
        // With the link, an agent could make itself a person.
        if sender.kind == MemberKind::Human {
            let token = Link { id: invitation.id, issued_at_seq: invitation.issued_at_seq }.token(self.keys());
            view.invite_url = Some(self.link(&format!("/join/{}", token.expose())).into());
            view.token = Some(token);
        }
        Ok(view)
    }
}

async fn refuse_a_member(write: &mut Write, offer: &Offer, invitation: &InvitationRecord) -> Result<()> {
    let Some(email) = &invitation.email else { return Ok(()) };
    let Some(member) = MemberRecord::by_email(&mut write.tx, &invitation.workspace_id, email).await? else {
        return Ok(());
    };
    if member.view.status == MemberStatus::Suspended && offer.project().is_none() {
        return Err(ErrorCode::AlreadyMember
            .saying("That person is a suspended member. Restore them instead.")
            .beside("email"));
    }
    if offer.adds_nothing(&mut write.tx, &member, write.muster.now()).await? {
        return Err(Error::from(ErrorCode::AlreadyMember).beside("email"));
    }
    Ok(())
}

/// An address has one open invitation. One that no longer works gives way to the new one.
async fn make_way_for(write: &mut Write, invitation: &InvitationRecord) -> Result<()> {
    let Some(email) = &invitation.email else { return Ok(()) };
    let earlier: Option<InvitationRecord> =
        InvitationRecord::select_open_at(&write.actor).with("AND i.email = ?", email).optional(&mut write.tx).await?;
    match earlier {
        Some(earlier) if earlier.status(write.muster.now()) == InvitationStatus::Pending => {
            Err(Error::from(ErrorCode::AlreadyInvited).beside("email"))
        }
        Some(earlier) => {
            let event = revoke(&mut write.tx, &earlier).await?;
            write.record(event.set("reason", "replaced by a new one")).await
        }
        None => Ok(()),
    }
}
