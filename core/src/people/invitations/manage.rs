//! Listing and revoking invitations.

use std::collections::BTreeSet;

use muster_model::audit::Action;
use muster_model::ids::{InvitationId, ProjectId};
use muster_model::impact::Named;
use muster_model::invitations::{Invitation, InvitationFilter, InvitedTo};
use muster_model::members::Member;
use muster_model::projects::Project;
use muster_model::{ErrorCode, Page, Paging, Permission, Result};

use super::offer::{Offer, Offers};
use super::record::InvitationRecord;
use super::{managed_at, places, provisioned};
use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::access::{Actor, Affected, PlannedRights, Read, Write};
use crate::store::paging::Window;
use crate::store::{Connection, Query, Transaction};
use crate::text::address;
use crate::text::input::given;
use crate::{Caller, Muster};

impl Muster {
    /// The invitations that are neither accepted nor revoked, newest first. Expired ones stay, so that they can be resent.
    pub async fn invitations(&self, caller: &Caller, to: &InvitedTo, paging: &Paging) -> Result<Page<Invitation>> {
        self.find_invitations(caller, to, &InvitationFilter::default(), paging).await
    }

    pub async fn find_invitations(
        &self,
        caller: &Caller,
        to: &InvitedTo,
        filter: &InvitationFilter,
        paging: &Paging,
    ) -> Result<Page<Invitation>> {
        let (place, permission) = managed_at(to);
        let Read { mut db, actor } = self.read(caller, place, permission).await?;
        let window = Window::<InvitationId>::new(paging)?;
        let part = given(&filter.q).map(str::to_lowercase);
        // Searching must not spell out an address that the list hides.
        let sees_all = actor.project_id().is_none() || actor.allows(Permission::MemberRead);
        let records: Vec<InvitationRecord> = InvitationRecord::select_open_at(&actor)
            .with_some("AND i.sender_id = ?", (part.is_some() && !sees_all).then_some(&actor.member.id))
            .with_some("AND strpos(i.email, ?) > 0", part)
            .with_some("AND i.id < ?", window.after.as_ref())
            .with("ORDER BY i.id DESC LIMIT ?", window.rows())
            .all(&mut db)
            .await?;
        let team_ids = BTreeSet::from_iter(records.iter().flat_map(|record| record.team_ids.clone()));
        let teams = places::named(&mut db, &Vec::from_iter(team_ids)).await?;
        let view = |record: InvitationRecord| Invitation {
            teams: places::shown_to(&actor, &teams, &record.team_ids),
            ..shown_to(&actor, &record)
        };
        Ok(window.page(records, |last| last.id.clone()).map(view))
    }

    pub async fn revoke_invitation(&self, caller: &Caller, to: &InvitedTo, invitation: &str) -> Result<()> {
        let caller = &caller.asking(|| Stored::RevokeInvitation { invitation: invitation.into() });
        let (mut write, invitation, _) = self.take_up(caller, to, invitation).await?;
        provisioned::turn_away(&mut write, &invitation).await?;
        let event = revoke(&mut write.tx, &invitation).await?;
        write.commit(event).await
    }

    /// Begins a change to an open invitation. That needs the same rights as offering its role would.
    pub(super) async fn take_up(
        &self,
        caller: &Caller,
        to: &InvitedTo,
        id: &str,
    ) -> Result<(Write, InvitationRecord, Offer)> {
        let (place, permission) = managed_at(to);
        let mut write = self.write(caller, place, permission).await?;
        let open = InvitationRecord::select_open_at(&write.actor).with("AND i.id = ?", id);
        let Some(invitation) = open.optional(&mut write.tx).await? else {
            sql!("SELECT id FROM invitations WHERE workspace_id = $1 AND id = $2", write.actor.workspace.id, id)
                .with("AND COALESCE(project_id, '') = COALESCE(?, '')", write.actor.project_id())
                .one::<InvitationId>(&mut write.tx)
                .await?;
            let message = "This invitation was already accepted or revoked. Make a new one if need be.";
            return Err(ErrorCode::InvitationGone.saying(message));
        };
        let offer = Offer::of(&mut write.tx, &invitation).await?;
        offer.note_for(&write.actor);
        write.actor.check(offer.may_be_made_by(&write.actor.facts))?;
        Ok((write, invitation, offer))
    }
}

/// A guest may own a project, and still sees no address that someone else typed.
pub(super) fn hides_its_address(actor: &Actor, invitation: &InvitationRecord) -> bool {
    let is_anothers = invitation.email.is_some() && invitation.sender_id != actor.member.id;
    is_anothers && invitation.project_id.is_some() && !actor.allows(Permission::MemberRead)
}

pub(super) fn shown_to(actor: &Actor, invitation: &InvitationRecord) -> Invitation {
    let mut view = invitation.view(actor.facts.now);
    if hides_its_address(actor, invitation) {
        view.email = Some("(hidden)".to_owned());
        // A mail server's answer often repeats the address.
        view.delivery_error = None;
    }
    view
}

pub(super) async fn revoke(tx: &mut Transaction, invitation: &InvitationRecord) -> Result<Event> {
    invitation.close(tx, "revoked").await?;
    Ok(Event::about(Action::InvitationRevoked, invitation).in_project(invitation.project_id.as_ref()))
}

/// The open invitations that rest on rights which may have shrunk. One to the workspace rests on the sender's rights in
/// the projects of its teams too.
fn resting_on(affected: Affected<'_>) -> Query {
    let open = InvitationRecord::select_open();
    match affected {
        Affected::Project(id) => open.with(
            "AND (i.project_id = ? OR i.id IN (SELECT p.invitation_id FROM team_roles r
                 JOIN invitation_teams p ON p.team_id = r.team_id WHERE r.project_id = ?))",
            id,
        ),
        _ => affected.narrow(open),
    }
}

/// Revokes the invitations that their senders could no longer make. A suspension revokes none, since restoring must
/// revive everything.
pub(crate) async fn revoke_unfounded(write: &mut Write, affected: Affected<'_>) -> Result<()> {
    let open = resting_on(affected).with("AND i.workspace_id = ?", &write.actor.workspace.id);
    let open: Vec<InvitationRecord> = open.then("ORDER BY i.id").all(&mut write.tx).await?;
    let mut offers = Offers::default();
    for invitation in open {
        let (offer, _, sender, places) = offers.of(&mut write.tx, &invitation, write.muster.now()).await?;
        if offer.may_be_made_by(&sender.clone().unsuspended()).and(places.may_be_offered_unsuspended()).is_err() {
            if !write.has_room_for_a_consequence() {
                break;
            }
            let event = revoke(&mut write.tx, &invitation).await?;
            write.record_where_it_belongs(event.set("reason", "its sender can no longer grant it")).await?;
        }
    }
    Ok(())
}

/// The pending invitations that would stop working, because their senders could no longer make them.
pub(crate) async fn ended_by(
    db: &mut Connection,
    actor: &Actor,
    changed: &PlannedRights,
    readable: &[Project],
) -> Result<Vec<Named>> {
    let (now, mut offers, mut ended) = (actor.facts.now, Offers::default(), Vec::new());
    let sent = resting_on(changed.affected()).with("AND i.expires_at > ? ORDER BY i.id", now);
    for invitation in sent.all::<InvitationRecord>(db).await? {
        let (offer, sender, facts, places) = offers.of(db, &invitation, now).await?;
        let verdict = offer.may_be_made_by(&changed.applied_to(sender, facts.clone()));
        let verdict = verdict.and(places.may_be_offered_after(changed, sender));
        let needs = if offer.project().is_some() { Permission::ProjectMembers } else { Permission::MemberInvite };
        let held = offer.project_id().map_or(Some(actor.facts.permissions()), |id| {
            readable.iter().find(|project| project.id == *id).map(|project| project.permissions)
        });
        if let Some(held) = held.filter(|_| verdict.is_err()) {
            let address = shown_to(actor, &invitation).email.filter(|_| held.contains(needs));
            ended.push(Named::new(
                &invitation.id,
                format!("{} as {}", address.as_deref().unwrap_or("Someone"), offer.role().1),
            ));
        }
    }
    Ok(ended)
}

/// Revokes the invitations that `member` sent, and those of the agents whom `member` sponsors.
pub(crate) async fn revoke_sent_under(write: &mut Write, member: &Member) -> Result<()> {
    let sent = Affected::Member(&member.id).narrow(InvitationRecord::select_open()).then("ORDER BY i.id");
    for invitation in sent.all::<InvitationRecord>(&mut write.tx).await? {
        let event = revoke(&mut write.tx, &invitation).await?;
        write.record(event.set("reason", "the password of its unverified sender was reset")).await?;
    }
    Ok(())
}

/// Revokes the invitations to members who have just lost rights in the project, or with none in the whole workspace.
pub(crate) async fn revoke_after_a_loss(
    write: &mut Write,
    members: &[&Member],
    project_id: Option<&ProjectId>,
) -> Result<()> {
    let emails: Vec<_> =
        members.iter().flat_map(|member| &member.email).flat_map(|email| address::spellings(email)).collect();
    for some in emails.chunks(1000) {
        let addressed = InvitationRecord::select_open()
            .with("AND i.workspace_id = ?", &write.actor.workspace.id)
            .with_list("AND i.email IN", some)
            .with_some("AND i.project_id = ?", project_id);
        for invitation in addressed.all::<InvitationRecord>(&mut write.tx).await? {
            let event = revoke(&mut write.tx, &invitation).await?;
            write.record(event.set("reason", "the invitee's access was reduced")).await?;
        }
    }
    Ok(())
}

/// Revokes the invitations to someone who is gone from the actor's place: the whole workspace, or one project.
pub(crate) async fn revoke_addressed_to(write: &mut Write, gone: &Member) -> Result<()> {
    let addressed: Vec<InvitationRecord> = InvitationRecord::select_open()
        .with("AND i.workspace_id = ?", &write.actor.workspace.id)
        .with_list("AND i.email IN", gone.email.iter().flat_map(|email| address::spellings(email)))
        .with_some("AND i.project_id = ?", write.actor.project_id())
        .all(&mut write.tx)
        .await?;
    for invitation in addressed {
        let event = revoke(&mut write.tx, &invitation).await?;
        write.record(event.set("reason", "the invitee left or was removed")).await?;
    }
    Ok(())
}
