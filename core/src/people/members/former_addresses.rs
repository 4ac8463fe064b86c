//! The addresses that members have given up, so that a new account with one of them is no way around a removal. Only a
//! keyed hash of each is kept.

use muster_model::ids::{AccountId, Id, MemberId, WorkspaceId};
use muster_model::{ErrorCode, Result};

use super::AdminsInvitation;
use crate::store::keys::Keys;
use crate::store::{Connection, Transaction};
use crate::text::address;

pub(super) fn hash(keys: &Keys, workspace_id: &WorkspaceId, email: &str) -> String {
    keys.sign("former address", &[workspace_id.as_str(), &address::normalize(email)])
}

pub(super) async fn remember(
    tx: &mut Transaction,
    keys: &Keys,
    (workspace_id, member_id): (&WorkspaceId, &MemberId),
    email: &str,
) -> Result<()> {
    let insert = "INSERT INTO former_addresses (member_id, address_hash) VALUES ($1, $2) ON CONFLICT DO NOTHING";
    sql!(insert, member_id, hash(keys, workspace_id, email)).execute(tx).await.map(drop)
}

pub(crate) async fn had_address(
    db: &mut Connection,
    keys: &Keys,
    workspace_id: &WorkspaceId,
    email: &str,
) -> Result<bool> {
    sql!("SELECT 1 FROM former_addresses WHERE address_hash = $1", hash(keys, workspace_id, email)).exists(db).await
}

pub(crate) async fn former_holders(
    db: &mut Connection,
    keys: &Keys,
    workspace_id: &WorkspaceId,
    email: &str,
) -> Result<Vec<MemberId>> {
    sql!("SELECT member_id FROM former_addresses WHERE address_hash = $1", hash(keys, workspace_id, email))
        .all(db)
        .await
}

/// Refuses an account whose address was a suspended or removed member's. After a removal it takes a later invitation of an
/// admin's, as it would for that member, and after a suspension one that names the address.
pub(super) async fn check_successor(
    db: &mut Connection,
    keys: &Keys,
    workspace_id: &WorkspaceId,
    (account_id, email): (&AccountId, &str),
    invitation: Option<AdminsInvitation>,
) -> Result<()> {
    let holders = sql!(
        "SELECT status = 'suspended' OR COALESCE(scim_status, '') = 'barred' AS was_suspended, removed_at_seq FROM members
         WHERE account_id <> $1 AND id IN (SELECT member_id FROM former_addresses WHERE address_hash = $2)",
        account_id,
        hash(keys, workspace_id, email),
    );
    let stands_in_the_way = |(was_suspended, removed_at_seq): (bool, Option<i64>)| match removed_at_seq {
        _ if was_suspended => invitation.is_none_or(|invitation| !invitation.names_the_address),
        Some(seq) => invitation.is_none_or(|invitation| invitation.issued_at_seq <= seq),
        None => false,
    };
    if holders.all::<(bool, Option<i64>)>(db).await?.into_iter().any(stands_in_the_way) {
        return Err(ErrorCode::Suspended
            .saying("This address's access to the workspace was stopped. Ask one of its admins to invite you."));
    }
    Ok(())
}

pub(super) async fn forget(tx: &mut Transaction, member_id: &MemberId) -> Result<()> {
    sql!("DELETE FROM former_addresses WHERE member_id = $1", member_id).execute(tx).await.map(drop)
}
