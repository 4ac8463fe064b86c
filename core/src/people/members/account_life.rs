//! What becomes of an account's members when its address changes, and when it is deleted.

use std::collections::BTreeSet;

use muster_model::Result;
use muster_model::account_life::DELETED_USER;
use muster_model::audit::Action;
use muster_model::ids::{AccountId, MemberId, WorkspaceId};
use muster_model::members::{Member, MemberStatus};
use muster_model::policy::membership::Step;

use super::{departed_users, former_addresses, take};
use crate::Caller;
use crate::access::audit::Event;
use crate::access::rights::MemberRecord;
use crate::access::{Loss, Unaudited, Write};
use crate::text::fold::fold;

/// The account's members, present and former, in workspaces whose locks are held.
pub(crate) struct LockedMembers(Vec<(WorkspaceId, MemberId)>);

impl LockedMembers {
    /// The account's lock must be held, so that it joins no further workspace. The order is the same for everyone.
    pub async fn of(write: &mut Unaudited, account_id: &AccountId) -> Result<Self> {
        let members = "SELECT m.workspace_id, m.id FROM members m JOIN workspaces w ON w.id = m.workspace_id
            WHERE m.account_id = $1 AND NOT w.is_deleted ORDER BY m.workspace_id";
        for workspace_id in sql!(members, account_id).all::<WorkspaceId>(&mut write.tx).await? {
            write.lock_workspace(&workspace_id).await?;
        }
        // A workspace may have been deleted while this waited for its lock.
        sql!(members, account_id).all(&mut write.tx).await.map(Self)
    }

    /// Copies the new address to the present members. A workspace that the account has left does not learn it.
    pub async fn follow_new_address(
        self,
        mut write: Unaudited,
        caller: &Caller,
        (old, new): (&str, &str),
        is_verified: bool,
    ) -> Result<Unaudited> {
        for (workspace_id, member_id) in &self.0 {
            let (mut acting, way_back) = write.on_behalf_of(caller, workspace_id, member_id).await?;
            former_addresses::remember(&mut acting.tx, acting.muster.keys(), (workspace_id, member_id), old).await?;
            let before = acting.actor.member.clone();
            if before.status != MemberStatus::Inactive {
                acting.settle(Loss::OfAddress(&before)).await?;
                let copy = "UPDATE members SET email = $2, is_verified = $3, version = version + 1 WHERE id = $1";
                sql!(copy, member_id, new, is_verified).execute(&mut acting.tx).await?;
                departed_users::follow_new_address(&mut acting, member_id, new).await?;
                // The log can never forget, so it gets neither address.
                acting.record(Event::about(Action::MembershipAddressChanged, &before)).await?;
            }
            write = way_back.leave(acting);
        }
        Ok(write)
    }

    /// Leaves every workspace, or fails at the last-owner rule. All the account's members then belong to `stand_in`, and
    /// have neither its name nor its address.
    pub async fn leave_for_good(
        self,
        mut write: Unaudited,
        caller: &Caller,
        (account_id, email): (&AccountId, &str),
        stand_in: &AccountId,
    ) -> Result<Unaudited> {
        // The name goes first, so that the entries below do not repeat it.
        let rename =
            "UPDATE members SET display_name = $2, folded_name = $3, version = version + 1, last_active_at = NULL
            WHERE account_id = $1";
        sql!(rename, account_id, DELETED_USER, fold(DELETED_USER)).execute(&mut write.tx).await?;
        for (workspace_id, member_id) in &self.0 {
            let member = MemberRecord::by_id(&mut write.tx, workspace_id, member_id).await?;
            // A workspace that they left earlier does not learn where they are now.
            let from = if member.view.status == MemberStatus::Inactive { Caller::default() } else { caller.clone() };
            let (mut acting, way_back) = write.on_behalf_of(&from, workspace_id, member_id).await?;
            depart(&mut acting, member, email).await?;
            write = way_back.leave(acting);
        }
        let detach = "UPDATE members SET account_id = $2, email = NULL, is_verified = FALSE WHERE account_id = $1";
        sql!(detach, account_id, stand_in).execute(&mut write.tx).await?;
        Ok(write)
    }
}

async fn depart(write: &mut Write, mut member: MemberRecord, email: &str) -> Result<()> {
    let Member { id, status, expires_at, .. } = member.view.clone();
    let was_restricted = status == MemberStatus::Suspended || expires_at.is_some() || member.removed_at_seq.is_some();
    if status != MemberStatus::Inactive {
        let left = take(write, &mut member, Step::Leave).await?;
        write.settle(Loss::OfMember(&member.view)).await?;
        write.record_all(Vec::from_iter(left)).await?;
    }
    // A former member has the address that the account had then.
    let addresses = BTreeSet::from_iter(member.view.email.iter().map(String::as_str).chain([email]));
    for address in addresses {
        write.settle(Loss::OfAddress(&Member { email: Some(address.to_owned()), ..member.view.clone() })).await?;
        let place = (&write.actor.workspace.id, &id);
        former_addresses::remember(&mut write.tx, write.muster.keys(), place, address).await?;
    }
    departed_users::forget_who_was(write, &id).await?;
    // A new account would undo a lower role than their domain gives, or a place that was taken from them.
    let held_back = sql!(
        "SELECT 1 FROM withdrawn_places WHERE member_id = $1
         UNION ALL SELECT 1 FROM admission_rules WHERE workspace_id = $2 AND role <> $3",
        id,
        write.actor.workspace.id,
        member.view.role,
    );
    if !was_restricted && !held_back.exists(&mut write.tx).await? {
        former_addresses::forget(&mut write.tx, &id).await?;
    }
    write.record(Event::about(Action::MembershipAccountDeleted, &member.view)).await
}
