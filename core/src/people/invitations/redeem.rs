//! Turning an invitation that was found acceptable into a membership, under the workspace's lock.

use muster_model::audit::Action;
use muster_model::ids::Id;
use muster_model::invitations::Admission;
use muster_model::members::{Member, MemberStatus};
use muster_model::policy::terms::{self, Term};
use muster_model::roles::{ProjectRole, SystemRole};
use muster_model::{Error, ErrorCode, Keyed, Permission, Result};

use super::demotions;
use super::manage::revoke;
use super::offer::Offer;
use super::record::InvitationRecord;
use super::{places, provisioned};
use crate::access::Unaudited;
use crate::access::audit::{self, Event};
use crate::access::rights::{MemberInProject, MemberRecord, direct_roles, workspace_rows};
use crate::people::accounts::Account;
use crate::people::members;
use crate::store::Connection;
use crate::text::address;
use crate::{Caller, Muster};

impl Muster {
    pub(super) async fn redeem(
        &self,
        write: &mut Unaudited,
        caller: &Caller,
        account: &Account,
        invitation: &InvitationRecord,
    ) -> Result<Admission> {
        check_address(invitation, &account.email)?;
        let workspace = workspace_rows::load(&mut write.tx, &invitation.workspace_id).await?;
        let offer = Offer::of(&mut write.tx, invitation).await?;
        let known = MemberRecord::by_account(&mut write.tx, &workspace.id, &account.id).await?;
        if let Some(member) = &known {
            self.check_returning(&mut write.tx, invitation, &offer, member).await?;
        }

        let present_role = known.map(|member| member.view).filter(|member| member.status == MemberStatus::Active);
        // An invitation to a project sets no terms for someone who is in the workspace already.
        let sets_the_terms = present_role.is_none() || offer.project().is_none();
        let (role, project_role) = match &offer {
            Offer::Workspace(role) => (role.key.clone(), None),
            Offer::Project(_, role) => {
                (present_role.map_or_else(|| SystemRole::Guest.key().to_owned(), |member| member.role), Some(*role))
            }
        };
        let sender = offer.facts_of_sender(&mut write.tx, invitation, self.now()).await?;
        let admins = sender.allows(Permission::MemberInvite).then_some(members::AdminsInvitation {
            names_the_address: invitation.email.is_some(),
            issued_at_seq: invitation.issued_at_seq,
        });
        let mut member =
            members::admit(&mut write.tx, self.keys(), &workspace.id, &account.id, &role, admins, self.now()).await?;
        if sets_the_terms {
            let offered_end = invitation.access_expires_at.filter(|_| role != SystemRole::Owner.key());
            member.expires_at = member.expires_at.into_iter().chain(offered_end).min();
            sql!(
                "UPDATE members SET invited_by = $2, expires_at = $3 WHERE id = $1",
                member.id,
                invitation.sender_id,
                member.expires_at
            )
            .execute(&mut write.tx)
            .await?;
        }
        if let Offer::Project(project, role) = &offer {
            let term = Term { role: *role, until: terms::latest_end(&sender, *role) };
            direct_roles::grant(&mut write.tx, project, &member.id, term).await?;
        }
        invitation.close(&mut write.tx, "accepted").await?;
        self.revoke_spares(write, caller, invitation, &member).await?;

        let event = Event::about(Action::MembershipAccepted, &member)
            .in_project(offer.project_id())
            .set("role", &member.role)
            .change_optional("project_role", None::<&str>, project_role.map(Keyed::key))
            .change_optional("expires_at", None::<&str>, member.expires_at)
            .set("invitation_id", &invitation.id)
            .set("invited_by", &invitation.sender_name);
        write.record(caller, &workspace.id, &audit::actor_of(&member), event).await?;
        places::give(write, invitation, &member, self.now()).await?;
        if invitation.email.is_some() {
            members::vouch_for(&mut write.tx, &member.id, &invitation.sender_id).await?;
        }
        members::give_awaited_places(write, &workspace.id, &member.id, self.now()).await?;
        let project_slug = offer.project().map(|project| project.slug.clone());
        Ok(Admission { member, workspace_id: workspace.id, workspace_slug: workspace.slug, project_slug, project_role })
    }

    async fn check_returning(
        &self,
        db: &mut Connection,
        invitation: &InvitationRecord,
        offer: &Offer,
        member: &MemberRecord,
    ) -> Result<()> {
        let now = self.now();
        let gone = |message| Err(ErrorCode::InvitationGone.saying(message));
        let predates = |seq: Option<i64>| seq.is_some_and(|seq| invitation.issued_at_seq <= seq);

        if member.view.status == MemberStatus::Suspended {
            return Err(ErrorCode::Suspended.into());
        }
        if offer.adds_nothing(db, member, now).await? {
            return Err(ErrorCode::AlreadyMember.saying("You are already a member. Open the workspace instead."));
        }
        let has_expired = member.view.expires_at.is_some_and(|end| end <= now);
        if predates(member.removed_at_seq) {
            return gone(match has_expired {
                true => "This invitation is older than the end of your access. Ask an admin for a new one.",
                false => "This invitation is older than your removal. Ask an admin for a new one.",
            });
        }
        if member.removed_at_seq.is_some()
            && (!offer.facts_of_sender(db, invitation, now).await?.allows(Permission::MemberInvite)
                || provisioned::would_undo_a_removal(db, invitation, &member.view.id).await?)
        {
            return gone(match has_expired {
                true => "Your access to this workspace has ended, so only one of its admins can invite you back.",
                false => "You were removed from this workspace, so only one of its admins can invite you back.",
            });
        }
        if let Some(project) = offer.project()
            && let Some(standing) = MemberInProject::find(db, project, member.view.id.as_str(), now).await?
            && standing.facts.member.direct_role == Some(ProjectRole::None)
            && predates(standing.set_at_seq)
        {
            return gone("This invitation is older than your removal from the project. Ask its owner for a new one.");
        }
        if demotions::any_since(db, self.keys(), invitation, &member.view.id).await?
            || places::any_taken_from(db, invitation, &member.view).await?
        {
            return gone("Your access was reduced after this invitation was made. Ask its sender for a new one.");
        }
        Ok(())
    }

    /// Someone who came in by another link has no more use for those addressed to them.
    async fn revoke_spares(
        &self,
        write: &mut Unaudited,
        caller: &Caller,
        used: &InvitationRecord,
        member: &Member,
    ) -> Result<()> {
        let record = MemberRecord::by_id(&mut write.tx, &used.workspace_id, &member.id).await?;
        let addressed: Vec<InvitationRecord> = InvitationRecord::select_open()
            .with("AND i.workspace_id = ?", &used.workspace_id)
            .with_list("AND i.email IN", member.email.iter().flat_map(|email| address::spellings(email)))
            .all(&mut write.tx)
            .await?;
        for spare in addressed.iter().filter(|spare| spare.project_id == used.project_id) {
            if Offer::of(&mut write.tx, spare).await?.adds_nothing(&mut write.tx, &record, self.now()).await? {
                let revoked = revoke(&mut write.tx, spare).await?.set("reason", "the invitee joined by another link");
                write.record(caller, &used.workspace_id, &audit::actor_of(member), revoked).await?;
            }
        }
        Ok(())
    }
}

pub(super) fn check_address(invitation: &InvitationRecord, email: &str) -> Result<()> {
    match &invitation.email {
        Some(invited) if address::normalize(invited) != address::normalize(email) => {
            Err(Error::from(ErrorCode::WrongAccount).beside("email"))
        }
        _ => Ok(()),
    }
}
