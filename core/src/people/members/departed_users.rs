//! A SCIM User outlasts its member, since the provider goes on using the id. It is known again by keyed hashes of its
//! addresses, so that it needs to hold nothing readable.

use muster_model::Result;
use muster_model::ids::{MemberId, WorkspaceId};
use muster_model::members::{Member, MemberKind};

use super::former_addresses::hash;
use crate::access::Write;
use crate::store::keys::Keys;
use crate::store::{Connection, FromRow, Query, Row, Transaction};
use crate::text::address;

/// Continues a list of columns with the Users `u` who have departed, and their former members `m`.
pub(crate) const DEPARTED: &str = "FROM scim_users u LEFT JOIN members m ON m.id = u.member_id
    WHERE u.email IS NULL AND COALESCE(m.status, 'inactive') = 'inactive'";
/// Whether the provider still gets an answer for such a User.
pub(crate) const IS_REACHABLE: &str = "(NOT u.is_turned_away AND m.removed_at_seq IS NULL)";
/// To be continued with `WHERE`. Even an `externalId` is often a name.
pub(crate) const FORGET_WHO: &str = "UPDATE scim_users
    SET email = NULL, user_name = NULL, folded_user_name = NULL, is_named = FALSE, external_id = NULL, profile = '{}'";

pub(super) struct Departed {
    pub id: String,
    pub is_wanted: bool,
    pub is_reachable: bool,
}

impl FromRow for Departed {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self { id: row.get("id")?, is_wanted: row.get("is_wanted")?, is_reachable: row.get("is_reachable")? })
    }
}

/// Those who had this address or were this member, the likeliest first.
pub(super) async fn known_by(
    db: &mut Connection,
    keys: &Keys,
    (workspace_id, member_id): (&WorkspaceId, Option<&MemberId>),
    email: &str,
) -> Result<Vec<Departed>> {
    sql!("SELECT u.id, u.is_wanted,")
        .then(IS_REACHABLE)
        .then("AS is_reachable")
        .then(DEPARTED)
        .with("AND u.id IN (SELECT user_id FROM scim_addresses WHERE address_hash = ?", hash(keys, workspace_id, email))
        .with_some("UNION SELECT id FROM scim_users WHERE member_id = ?", member_id)
        .then(") ORDER BY u.is_turned_away,")
        .with_some("COALESCE(u.member_id, '') <> ?,", member_id)
        .then("u.created_at DESC")
        .all(db)
        .await
}

pub(crate) async fn was_deactivated(
    db: &mut Connection,
    keys: &Keys,
    workspace_id: &WorkspaceId,
    email: &str,
) -> Result<bool> {
    Ok(known_by(db, keys, (workspace_id, None), email).await?.iter().any(|user| !user.is_wanted))
}

/// For a member who has just gone. A provider may have read the id of someone of whom it has never said anything.
pub(crate) async fn keep_user_of(write: &mut Write, gone: &Member) -> Result<()> {
    if gone.kind != MemberKind::Human {
        return Ok(());
    }
    let keep = sql!(
        "INSERT INTO scim_users (id, workspace_id, member_id, is_wanted, is_turned_away, is_unproven, is_named, created_at,
                                 profile)
         SELECT id, workspace_id, id, TRUE, FALSE, FALSE, FALSE, joined_at, '{}' FROM members WHERE id = $1
             AND (EXISTS (SELECT 1 FROM scim_tokens WHERE workspace_id = $2)
                  OR EXISTS (SELECT 1 FROM scim_users WHERE workspace_id = $2))
         ON CONFLICT DO NOTHING",
        gone.id,
        write.actor.workspace.id,
    );
    keep.execute(&mut write.tx).await?;
    set_aside(write, users().with("AND member_id = ?", &gone.id), gone.email.as_deref()).await.map(drop)
}

/// For a member whose account is being deleted, while their former addresses are still known.
pub(super) async fn forget_who_was(write: &mut Write, member_id: &MemberId) -> Result<()> {
    let ids = set_aside(write, users().with("AND member_id = ?", member_id), None).await?;
    sql!(FORGET_WHO).with_list("WHERE id IN", &ids).execute(&mut write.tx).await.map(drop)
}

/// For an address that its holder has given up. Nobody is invited under it any more.
pub(crate) async fn stop_awaiting(write: &mut Write, email: &str) -> Result<()> {
    let awaited = users().with("AND workspace_id = ?", &write.actor.workspace.id);
    let ids = set_aside(write, awaited.with_list("AND email IN", address::spellings(email)), Some(email)).await?;
    sql!(FORGET_WHO).with_list("WHERE id IN", &ids).execute(&mut write.tx).await.map(drop)
}

/// Coming in under another address and then taking a departed User's must not put someone out of that User's reach.
pub(super) async fn follow_new_address(write: &mut Write, member_id: &MemberId, new: &str) -> Result<()> {
    let hash = hash(write.muster.keys(), &write.actor.workspace.id, new);
    sql!("UPDATE scim_addresses SET holder_id = NULL WHERE holder_id = $1", member_id).execute(&mut write.tx).await?;
    let hold = sql!("UPDATE scim_addresses SET holder_id = $1 WHERE address_hash = $2", member_id, hash);
    hold.execute(&mut write.tx).await.map(drop)
}

/// The provider has given this address to a User anew, who may be another person. Whoever had it no longer stands for it.
pub(crate) async fn supersede_users(write: &mut Write, email: &str) -> Result<()> {
    let Write { tx, actor, muster, .. } = write;
    let earlier = known_by(tx, muster.keys(), (&actor.workspace.id, None), email).await?;
    if earlier.is_empty() {
        return Ok(());
    }
    let ids: Vec<String> = earlier.into_iter().map(|user| user.id).collect();
    sql!("UPDATE scim_users SET is_turned_away = TRUE").with_list("WHERE id IN", &ids).execute(tx).await?;
    let hash = hash(muster.keys(), &actor.workspace.id, email);
    sql!("DELETE FROM scim_addresses WHERE address_hash = $1", hash).execute(tx).await.map(drop)
}

/// The ids of the Users whose members have had this address, under this account or an earlier one.
pub(crate) async fn users_who_had(
    db: &mut Connection,
    keys: &Keys,
    workspace_id: &WorkspaceId,
    email: &str,
) -> Result<Vec<String>> {
    let ids = "SELECT COALESCE(u.id, m.id) FROM former_addresses f JOIN members m ON m.id = f.member_id
        LEFT JOIN scim_users u ON u.member_id = m.id WHERE f.address_hash = $1 AND m.status <> 'inactive'
        UNION SELECT user_id FROM scim_addresses WHERE address_hash = $1";
    sql!(ids, hash(keys, workspace_id, email)).all(db).await
}

fn users() -> Query {
    sql!("SELECT id, member_id, user_name FROM scim_users WHERE TRUE")
}

/// Notes every address by which these Users were known, and gives up the places that waited for them.
async fn set_aside(write: &mut Write, users: Query, email: Option<&str>) -> Result<Vec<String>> {
    let Write { tx, actor, muster, .. } = write;
    let mut ids = Vec::new();
    for row in users.rows(tx).await? {
        let (id, member_id, user_name): (String, Option<MemberId>, Option<String>) =
            (row.get("id")?, row.get("member_id")?, row.get("user_name")?);
        let former = "INSERT INTO scim_addresses (user_id, address_hash)
            SELECT $1, address_hash FROM former_addresses WHERE member_id = $2 ON CONFLICT DO NOTHING";
        if let Some(member_id) = member_id {
            sql!(former, id, member_id).execute(tx).await?;
        }
        if let Some(email) = email {
            note(tx, &id, hash(muster.keys(), &actor.workspace.id, email)).await?;
        }
        if let Some(user_name) = user_name {
            note(tx, &id, hash(muster.keys(), &actor.workspace.id, &user_name)).await?;
        }
        sql!("DELETE FROM scim_places WHERE user_id = $1", id).execute(tx).await?;
        ids.push(id);
    }
    Ok(ids)
}

async fn note(tx: &mut Transaction, user_id: &str, hash: String) -> Result<()> {
    let insert = "INSERT INTO scim_addresses (user_id, address_hash) VALUES ($1, $2) ON CONFLICT DO NOTHING";
    sql!(insert, user_id, hash).execute(tx).await.map(drop)
}
