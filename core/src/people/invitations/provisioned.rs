//! The invitations of those whom a provider announces through SCIM.

use muster_model::audit::Action;
use muster_model::ids::{AccountId, Id, MemberId, ScimTokenId};
use muster_model::invitations::{InvitationStatus, NewInvitation};
use muster_model::{Keyed, Result, Timestamp, limits};

use super::manage::revoke;
use super::offer::Offer;
use super::places::Places;
use super::record::InvitationRecord;
use super::send::make_within;
use crate::access::audit::{self, Event};
use crate::access::rights::MemberRecord;
use crate::access::{Outsider, Write, rate_limit};
use crate::people::accounts::Account;
use crate::store::{Connection, Query};
use crate::text::address;
use crate::{Caller, Muster};

/// Any workspace may provision any address, so no number of them may slow a sign-in down.
const MOST_ACCEPTED_AT_ONCE: i64 = 50;

impl Muster {
    pub(crate) async fn has_provisioned_invitation(&self, db: &mut Connection, email: &str) -> Result<bool> {
        pending_for(email, self.now()).exists(db).await
    }

    /// Signing in through the provider, under an address that it has verified, accepts what was provisioned for it. An
    /// invitation that cannot be accepted stays as it is.
    pub(crate) async fn accept_provisioned(
        &self,
        caller: &Caller,
        visitor: &Outsider,
        account_id: &AccountId,
        vouched: &str,
    ) -> Result<()> {
        let mut db = self.read_as_outsider(visitor);
        let pending = pending_for(vouched, self.now()).with("ORDER BY i.id LIMIT ?", MOST_ACCEPTED_AT_ONCE);
        for invitation in pending.all::<InvitationRecord>(&mut db).await? {
            let accept = async {
                self.expire_members_in(&invitation.workspace_id).await?;
                let (mut write, token) = (self.write_as_outsider(visitor).await?, invitation.link(self).0);
                write.lock_account(account_id).await?;
                let account = Account::load(&mut write.tx, account_id.clone()).await?;
                let invitation = self.lock_acceptable(&mut write, &account, &token).await?;
                self.redeem(&mut write, caller, &account, &invitation).await?;
                write.commit().await
            };
            match accept.await {
                Err(refusal) if refusal.code.status() < 500 => {}
                outcome => outcome?,
            }
        }
        Ok(())
    }
}

fn pending_for(email: &str, now: Timestamp) -> Query {
    InvitationRecord::select_open().with("AND i.project_id IS NULL AND i.expires_at > ?", now).with(
        "AND i.email = ? AND i.workspace_id IN (SELECT workspace_id FROM scim_users WHERE email = ? AND is_wanted)",
        address::normalize(email),
    )
}

/// Sees to it that the address has an invitation that works. One that is pending stays as it is.
pub(crate) async fn invite_provisioned(
    write: &mut Write,
    email: &str,
    role: &str,
    access_expires_at: Option<Timestamp>,
) -> Result<Option<Event>> {
    let offer = Offer::new(&mut write.tx, &write.actor.workspace.id, None, Some(role)).await?;
    write.actor.check(offer.may_be_made_by(&write.actor.facts))?;
    let earlier = InvitationRecord::open_for(&mut write.tx, &write.actor, email).await?;
    if earlier.is_some_and(|earlier| earlier.status(write.actor.facts.now) == InvitationStatus::Pending) {
        return Ok(None);
    }
    let places = Places::offered_by(&mut write.tx, &write.actor, &[]).await?;
    let input = NewInvitation {
        email: Some(email.to_owned()),
        ttl_days: Some(*limits::INVITATION_DAYS.end()),
        access_expires_at,
        ..NewInvitation::default()
    };
    // A first sync is far over the hourly limit of people's own invitations.
    let limit = rate_limit::PROVISIONED_INVITATIONS;
    Ok(Some(make_within(write, &offer, &places, &input, Some(limit)).await?.1))
}

/// Like [`invite_provisioned`], for an invitation that has lapsed. If someone had narrowed it, the new one is no wider.
pub(crate) async fn renew_provisioned(
    write: &mut Write,
    email: &str,
    role: &str,
    access_expires_at: Option<Timestamp>,
) -> Result<Option<Event>> {
    let Some(lapsed) = InvitationRecord::open_for(&mut write.tx, &write.actor, email).await? else {
        return invite_provisioned(write, email, role, access_expires_at).await;
    };
    let ends = access_expires_at.into_iter().chain(lapsed.access_expires_at).min();
    if ends.is_some_and(|end| end <= write.actor.facts.now) {
        return Ok(None);
    }
    let usual = Offer::new(&mut write.tx, &write.actor.workspace.id, None, Some(role)).await?;
    let offered = Offer::of(&mut write.tx, &lapsed).await?;
    let is_narrower = offered.workspace_role().zip(usual.workspace_role()).is_some_and(|(offered, usual)| {
        offered.permissions != usual.permissions && offered.permissions.without(usual.permissions).is_empty()
    });
    invite_provisioned(write, email, if is_narrower { lapsed.role.as_str() } else { role }, ends).await
}

/// Revokes those of the address's invitations that the actor could revoke by hand.
pub(crate) async fn revoke_provisioned(write: &mut Write, email: &str, to_projects_too: bool) -> Result<Vec<Event>> {
    let addressed: Vec<InvitationRecord> = InvitationRecord::select_open()
        .with("AND i.workspace_id = ?", write.actor.workspace.id.as_str())
        .with_list("AND i.email IN", address::spellings(email))
        .all(&mut write.tx)
        .await?;
    let Write { tx, actor, .. } = write;
    let me = MemberRecord::by_id(tx, &actor.workspace.id, &actor.member.id).await?;
    let mut events = Vec::new();
    for invitation in addressed {
        let offer = Offer::of(tx, &invitation).await?;
        let facts = offer.facts_of(tx, &me, actor.facts.now).await?;
        if (to_projects_too || invitation.project_id.is_none()) && offer.may_be_made_by(&facts).is_ok() {
            events.push(revoke(tx, &invitation).await?.set("reason", "the identity provider withdrew it"));
        }
    }
    Ok(events)
}

/// An invitation that someone revokes by hand is not made again by SCIM.
pub(super) async fn turn_away(write: &mut Write, invitation: &InvitationRecord) -> Result<()> {
    let Some(email) = invitation.email.as_deref().filter(|_| invitation.project_id.is_none()) else { return Ok(()) };
    let mark = "UPDATE scim_users SET is_turned_away = TRUE WHERE workspace_id = $1 AND email = $2";
    sql!(mark, invitation.workspace_id, address::normalize(email)).execute(&mut write.tx).await.map(drop)
}

/// Whether SCIM issued the invitation, though it was not SCIM that removed the member. It invites no address of theirs
/// that it knows of, but they may have taken this one since.
pub(super) async fn would_undo_a_removal(
    db: &mut Connection,
    invitation: &InvitationRecord,
    removed: &MemberId,
) -> Result<bool> {
    let by_scim = audit::select_entries(&invitation.workspace_id)
        .with("AND target_id = ?", &invitation.id)
        .with("AND seq > ?", invitation.issued_at_seq)
        .with("AND action = ?", Action::MembershipInvited.key())
        .with("AND strpos(token_id, ?) = 1", ScimTokenId::PREFIX);
    let removed_by_scim = sql!("SELECT 1 FROM members WHERE id = $1 AND scim_status = 'inactive'", removed);
    Ok(by_scim.exists(db).await? && !removed_by_scim.exists(db).await?)
}
