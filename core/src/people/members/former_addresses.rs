//! The addresses that members have given up, so that a new account with one of them is no way around a removal. Only a
//! keyed hash of each is kept.

use muster_model::Result;
use muster_model::ids::{Id, MemberId, WorkspaceId};

use crate::store::keys::Keys;
use crate::store::{Connection, Transaction};
use crate::text::address;

fn hash(keys: &Keys, workspace_id: &WorkspaceId, email: &str) -> String {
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

pub(super) async fn forget(tx: &mut Transaction, member_id: &MemberId) -> Result<()> {
    sql!("DELETE FROM former_addresses WHERE member_id = $1", member_id).execute(tx).await.map(drop)
}
