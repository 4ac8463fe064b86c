//! Making an invitation, and renewing it.

use muster_model::audit::Action;
use muster_model::ids::Id;
use muster_model::invitations::{Invitation, InvitationStatus, NewInvitation};
use muster_model::members::{MemberKind, MemberStatus};
use muster_model::policy::membership;
use muster_model::roles::SystemRole;
use muster_model::time::DAY;
use muster_model::{Error, ErrorCode, Keyed, Permission, Result, limits};

use super::accept::adds_nothing;
use super::link::Link;
use super::manage::{find_open, revoke};
use super::record::InvitationRecord;
use crate::access::{Place, Write};
use crate::audit::{self, Event};
use crate::input::{Form, given};
use crate::keys::new_id;
use crate::members::MemberRecord;
use crate::{Caller, Muster, rate_limit, roles};

impl Muster {
    pub async fn invite(&self, caller: &Caller, workspace: &str, input: NewInvitation) -> Result<Invitation> {
        let mut write = self.write(caller, Place::Workspace(workspace), Permission::MemberInvite).await?;
        let role = roles::find(input.role.as_deref().unwrap_or(SystemRole::Member.key()))?;
        write.actor.check(membership::may_invite(&write.actor.facts, &role))?;

        let mut form = Form::default();
        let email = given(&input.email).map(|email| form.email("email", email));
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
            role: role.key,
            sender_id: write.actor.member.id.clone(),
            sender_name: write.actor.member.display_name.clone(),
            sender_status: MemberStatus::Active,
            ttl_days,
            issued_at_seq: 0,
            sent_at: now,
            expires_at: now,
        };
        refuse_a_member(&mut write, &invitation).await?;
        make_way_for(&mut write, &invitation).await?;
        self.issue(write, invitation, Action::MembershipInvited).await
    }

    /// Keeps the one invitation, but with a new link and expiry, and with the caller as its sender.
    pub async fn resend_invitation(&self, caller: &Caller, workspace: &str, invitation: &str) -> Result<Invitation> {
        let mut write = self.write(caller, Place::Workspace(workspace), Permission::MemberInvite).await?;
        let invitation = find_open(&mut write, invitation).await?;
        write.actor.check(invitation.may_be_offered_by(&write.actor.facts))?;
        refuse_a_member(&mut write, &invitation).await?;
        self.issue(write, invitation, Action::InvitationResent).await
    }

    async fn issue(&self, mut write: Write, invitation: InvitationRecord, action: Action) -> Result<Invitation> {
        let (sender, now) = (write.actor.member.clone(), self.now());
        let workspace_id = &write.actor.workspace.id;
        rate_limit::WORKSPACE_INVITATIONS.bucket(self, &[workspace_id.as_str()]).spend(&mut write.tx).await?;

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
               (id, workspace_id, email, role, sender_id, state, ttl_days, issued_at_seq, sent_at, expires_at)
             VALUES ($1, $2, $3, $4, $5, 'open', $6, $7, $8, $9)
             ON CONFLICT (id) DO UPDATE SET sender_id = $5, issued_at_seq = $7, sent_at = $8, expires_at = $9",
            invitation.id,
            invitation.workspace_id,
            invitation.email,
            invitation.role,
            invitation.sender_id,
            invitation.ttl_days,
            invitation.issued_at_seq,
            invitation.sent_at,
            invitation.expires_at,
        )
        .execute(&mut write.tx)
        .await?;
        write.commit(Event::about(action, &invitation).set("role", &invitation.role)).await?;

        let mut view = invitation.view(now);
        // With the link, an agent could make itself a person.
        if sender.kind == MemberKind::Human {
            let token = Link { id: invitation.id, issued_at_seq: invitation.issued_at_seq }.token(self.keys());
            view.invite_url = Some(self.link(&format!("/join/{}", token.expose())).into());
            view.token = Some(token);
        }
        Ok(view)
    }
}

async fn refuse_a_member(write: &mut Write, invitation: &InvitationRecord) -> Result<()> {
    let Some(email) = &invitation.email else { return Ok(()) };
    match MemberRecord::by_email(&mut write.tx, &invitation.workspace_id, email).await? {
        Some(member) if member.view.status == MemberStatus::Suspended => Err(ErrorCode::AlreadyMember
            .saying("That person is a suspended member. Restore them instead.")
            .beside("email")),
        Some(member) if adds_nothing(invitation, &member) => Err(Error::from(ErrorCode::AlreadyMember).beside("email")),
        _ => Ok(()),
    }
}

/// An address has one open invitation. One that no longer works gives way to the new one.
async fn make_way_for(write: &mut Write, invitation: &InvitationRecord) -> Result<()> {
    let Some(email) = &invitation.email else { return Ok(()) };
    let earlier: Option<InvitationRecord> = InvitationRecord::select_open()
        .with("AND i.workspace_id = ?", &invitation.workspace_id)
        .with("AND i.email = ?", email)
        .optional(&mut write.tx)
        .await?;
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
