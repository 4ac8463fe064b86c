//! The member behind an account: made when the person comes in, and kept in step with their name.

use muster_model::audit::Action;
use muster_model::ids::{AccountId, MemberId, WorkspaceId};
use muster_model::members::Member;
use muster_model::{Result, Timestamp};

use super::{provisioned, store_compliance};
use crate::Caller;
use crate::access::Unaudited;
use crate::access::audit::{self, Event};
use crate::access::rights::{MemberRecord, workspace_rows};
use crate::store::Transaction;
use crate::store::keys::{Keys, new_id};
use crate::text::fold::fold;

/// An invitation whose sender may invite people to the workspace.
#[derive(Clone, Copy)]
pub(crate) struct AdminsInvitation {
    pub names_the_address: bool,
    pub issued_at_seq: i64,
}

/// Makes the account an active member with `role`. Someone who was a member before comes back as the same one,
/// and if they left of their own accord, with the same expiry.
/// The locks of the account and the workspace must be held.
pub(crate) async fn admit(
    tx: &mut Transaction,
    keys: &Keys,
    workspace_id: &WorkspaceId,
    account_id: &AccountId,
    role: &str,
    invitation: Option<AdminsInvitation>,
    now: Timestamp,
) -> Result<Member> {
    let (email, name): (String, String) =
        sql!("SELECT email, display_name FROM accounts WHERE id = $1", account_id).one(tx).await?;
    let user_id = provisioned::user_for(tx, keys, workspace_id, (account_id, &email), invitation).await?;
    let id: MemberId = sql!(
        "INSERT INTO members (id, workspace_id, kind, account_id, display_name, folded_name, email, role, status, joined_at,
                              is_verified, last_active_at)
         VALUES ($1, $2, 'human', $3, $4, $5, $6, $7, 'active', $8, (SELECT is_verified FROM accounts WHERE id = $3), $8)
         ON CONFLICT (account_id, workspace_id) DO UPDATE SET
           display_name = $4, folded_name = $5, email = $6, role = $7, status = 'active', removed_at_seq = NULL,
             is_verified = excluded.is_verified, version = members.version + 1, last_active_at = $8, scim_status = NULL,
             invited_by = CASE WHEN members.status = 'inactive' THEN NULL ELSE members.invited_by END,
           expires_at = CASE WHEN members.removed_at_seq IS NOT NULL OR $7 = 'owner' THEN NULL ELSE members.expires_at END,
           joined_at = CASE WHEN members.status = 'inactive' THEN $8 ELSE members.joined_at END
         RETURNING id",
        new_id::<MemberId>(),
        workspace_id,
        account_id,
        name,
        fold(&name),
        email,
        role,
        now,
    )
    .one(tx)
    .await?;
    provisioned::arrive(tx, user_id.as_deref(), &id).await?;
    let workspace = workspace_rows::load(tx, workspace_id).await?;
    store_compliance(tx, &workspace, Some(&id), now).await?;
    Ok(MemberRecord::by_id(tx, workspace_id, &id).await?.view)
}

/// Copies a new name to the account's members. Each workspace logs it, since a name is how its people tell who acted.
pub(crate) async fn follow_account_name(
    write: &mut Unaudited,
    caller: &Caller,
    account_id: &AccountId,
    name: &str,
) -> Result<()> {
    // In a fixed order, so that two renames cannot each hold a lock that the other needs.
    let workspace_ids: Vec<WorkspaceId> = sql!(
        "SELECT workspace_id FROM members WHERE account_id = $1 AND status <> 'inactive' AND display_name <> $2
         ORDER BY workspace_id",
        account_id,
        name,
    )
    .all(&mut write.tx)
    .await?;

    for workspace_id in workspace_ids {
        write.lock_workspace(&workspace_id).await?;
        let Some(record) = MemberRecord::by_account(&mut write.tx, &workspace_id, account_id).await? else { continue };
        let member = record.view;
        sql!(
            "UPDATE members SET display_name = $2, folded_name = $3, version = version + 1 WHERE id = $1",
            member.id,
            name,
            fold(name)
        )
        .execute(&mut write.tx)
        .await?;
        let event = Event::about(Action::MembershipRenamed, &member).change("display_name", &member.display_name, name);
        write.record(caller, &workspace_id, &audit::actor_of(&member), event).await?;
    }
    Ok(())
}
