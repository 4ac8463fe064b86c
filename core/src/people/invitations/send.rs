//! Making an invitation, and renewing it.

use muster_model::audit::Action;
use muster_model::ids::Id;
use muster_model::invitations::{Delivery, Invitation, InvitationStatus, InvitedTo, NewInvitation};
use muster_model::members::{MemberKind, MemberStatus};
use muster_model::policy::expiry;
use muster_model::quotas::Quota;
use muster_model::time::DAY;
use muster_model::{Error, ErrorCode, Permission, Result, Timestamp, limits};

use super::manage::{hides_its_address, revoke, shown_to};
use super::offer::Offer;
use super::places::Places;
use super::record::InvitationRecord;
use super::{delivery, managed_at};
use crate::access::audit::{self, Event};
use crate::access::holding::Stored;
use crate::access::rights::MemberRecord;
use crate::access::{Write, rate_limit};
use crate::store::keys::new_id;
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

impl Muster {
    pub async fn invite(&self, caller: &Caller, to: &InvitedTo, input: NewInvitation) -> Result<Invitation> {
        let caller = &caller.asking(|| Stored::Invite { input: input.clone() });
        let (place, permission) = managed_at(to);
        let mut write = self.write_after_expiries(caller, place, permission).await?;
        let offer =
            Offer::new(&mut write.tx, &write.actor.workspace.id, write.actor.project().ok(), input.role.as_deref())
                .await?;
        write.actor.check(offer.may_be_made_by(&write.actor.facts))?;
        let places = Places::chosen(&mut write.tx, &write.actor, input.team_ids.as_deref().unwrap_or_default()).await?;
        let (invitation, event) = make(&mut write, &offer, &places, &input).await?;
        write.commit(event).await?;
        Ok(invitation)
    }

    /// Keeps the one invitation, but with a new link and expiry, and with the caller as its sender.
    pub async fn resend_invitation(&self, caller: &Caller, to: &InvitedTo, invitation: &str) -> Result<Invitation> {
        let caller = &caller.asking(|| Stored::ResendInvitation { invitation: invitation.into() });
        let (mut write, invitation, offer) = self.take_up(caller, to, invitation).await?;
        let places = check_new_sender(&mut write, &invitation).await?;
        refuse_a_member(&mut write, &offer, &invitation).await?;
        refuse_ended_access(&invitation, self.now())?;
        count(&mut write).await?;
        let (invitation, event) = issue(&mut write, &offer, &places, invitation, Action::InvitationResent).await?;
        write.commit(event).await?;
        Ok(invitation)
    }
}

/// What becoming an invitation's sender takes, besides the right to offer its role. Returns its teams.
pub(super) async fn check_new_sender(write: &mut Write, invitation: &InvitationRecord) -> Result<Places> {
    // Its sender sees the address, and so does whoever opens the link.
    if hides_its_address(&write.actor, invitation) {
        let message = "You may not see whom this invitation is for. Ask its sender to resend it, or make your own.";
        return write.actor.check(Err(ErrorCode::InsufficientRole.saying(message).naming(Permission::MemberRead)));
    }
    Places::offered_by(&mut write.tx, &write.actor, &invitation.team_ids).await
}

pub(super) fn refuse_ended_access(invitation: &InvitationRecord, now: Timestamp) -> Result<()> {
    if invitation.access_expires_at.is_some_and(|end| end <= now) {
        return Err(
            ErrorCode::InvitationGone.saying("The access that this invitation offers has ended. Make a new one.")
        );
    }
    Ok(())
}

pub(super) fn lifetime(form: &mut Form, ttl_days: Option<i64>) -> i64 {
    let ttl_days = ttl_days.unwrap_or(limits::DEFAULT_INVITATION_DAYS);
    if !limits::INVITATION_DAYS.contains(&ttl_days) {
        let (least, most) = limits::INVITATION_DAYS.into_inner();
        form.reject("ttl_days", format!("Choose {least} to {most} days."));
    }
    ttl_days
}

/// The actor must be one who may offer both. Every refusal comes before any change, so the write can go on after one.
pub(super) async fn make(
    write: &mut Write,
    offer: &Offer,
    places: &Places,
    input: &NewInvitation,
) -> Result<(Invitation, Event)> {
    make_within(write, offer, places, input, None).await
}

/// With a limit, it counts against that one in place of the usual ones.
pub(super) async fn make_within(
    write: &mut Write,
    offer: &Offer,
    places: &Places,
    input: &NewInvitation,
    limit: Option<rate_limit::Limit>,
) -> Result<(Invitation, Event)> {
    let (mut form, now) = (Form::default(), write.muster.now());
    let email = given(&input.email).map(|email| form.new_email("email", email));
    if email.is_none() && write.actor.member.kind == MemberKind::Agent {
        form.reject("email", "Give the address to invite. An agent is never shown the link.");
    }
    let ttl_days = lifetime(&mut form, input.ttl_days);
    form.finish()?;
    if let Some(end) = input.access_expires_at {
        expiry::check("access_expires_at", offer.workspace_role(), end, now)?;
    }
    let invitation = InvitationRecord {
        id: new_id(),
        workspace_id: write.actor.workspace.id.clone(),
        email,
        project_id: offer.project_id().cloned(),
        role: offer.role().0.to_owned(),
        team_ids: places.ids(),
        sender_id: write.actor.member.id.clone(),
        sender_name: write.actor.member.display_name.clone(),
        sender_status: MemberStatus::Active,
        is_provisioned: false,
        ttl_days,
        issued_at_seq: 0,
        sent_at: now,
        expires_at: now,
        access_expires_at: input.access_expires_at,
        delivery: Delivery::Link,
        delivery_error: None,
    };
    refuse_a_member(write, offer, &invitation).await?;
    let earlier = earlier_dead_one(write, &invitation).await?;
    if earlier.is_none() {
        let open =
            sql!("SELECT 1 FROM invitations WHERE workspace_id = $1 AND state = 'open'", invitation.workspace_id);
        write.check_room(Quota::Invitations, "email", open).await?;
    }
    match limit {
        Some(limit) => limit.bucket(&write.muster, &[invitation.workspace_id.as_str()]).spend(&mut write.tx).await?,
        None => count(write).await?,
    }
    if let Some(earlier) = earlier {
        let event = revoke(&mut write.tx, &earlier).await?;
        write.record(event.set("reason", "replaced by a new one")).await?;
    }
    offer.note_for(&write.actor);
    issue(write, offer, places, invitation, Action::MembershipInvited).await
}

pub(super) async fn count(Write { tx, actor, muster, .. }: &mut Write) -> Result<()> {
    rate_limit::WORKSPACE_INVITATIONS.bucket(muster, &[actor.workspace.id.as_str()]).spend(tx).await?;
    match actor.project_id() {
        Some(project_id) => rate_limit::PROJECT_INVITATIONS.bucket(muster, &[project_id.as_str()]).spend(tx).await,
        None => Ok(()),
    }
}

async fn issue(
    write: &mut Write,
    offer: &Offer,
    places: &Places,
    invitation: InvitationRecord,
    action: Action,
) -> Result<(Invitation, Event)> {
    let (sender, muster, now) = (write.actor.member.clone(), write.muster.clone(), write.muster.now());
    let link_ends = now + DAY * u32::try_from(invitation.ttl_days).unwrap_or_default();
    let invitation = InvitationRecord {
        sender_id: sender.id,
        sender_name: sender.display_name,
        sender_status: sender.status,
        issued_at_seq: audit::head_seq(&mut write.tx, &invitation.workspace_id).await?,
        sent_at: now,
        expires_at: invitation.access_expires_at.into_iter().fold(link_ends, Timestamp::min),
        delivery: if muster.has_mail() && invitation.email.is_some() { Delivery::Queued } else { Delivery::Link },
        delivery_error: None,
        ..invitation
    };
    invitation.save(&mut write.tx).await?;
    if !invitation.team_ids.is_empty() {
        invitation.save_teams(&mut write.tx).await?;
    }
    let (token, link) = invitation.link(&muster);
    delivery::mail(write, &invitation, offer, &link).await?;

    let mut view = Invitation { teams: places.shown_to(&write.actor), ..shown_to(&write.actor, &invitation) };
    // With the link, an agent could make itself a person.
    if sender.kind == MemberKind::Human {
        (view.invite_url, view.token) = (Some(link.into()), Some(token));
    }
    let event = Event::about(action, &invitation).set(invitation.role_field(), &invitation.role).change_optional(
        "teams",
        None::<&str>,
        places.listed(),
    );
    Ok((view, event.change_optional("access_expires_at", None::<&str>, invitation.access_expires_at)))
}

pub(super) async fn refuse_a_member(write: &mut Write, offer: &Offer, invitation: &InvitationRecord) -> Result<()> {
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
async fn earlier_dead_one(write: &mut Write, invitation: &InvitationRecord) -> Result<Option<InvitationRecord>> {
    let Some(email) = &invitation.email else { return Ok(None) };
    match InvitationRecord::open_for(&mut write.tx, &write.actor, email).await? {
        Some(earlier) if earlier.status(write.muster.now()) == InvitationStatus::Pending => {
            Err(Error::from(ErrorCode::AlreadyInvited).beside("email"))
        }
        earlier => Ok(earlier),
    }
}
