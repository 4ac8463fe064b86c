//! A provider announces someone once, so Muster itself keeps them invited, and gives the places that had to wait.

use muster_model::ids::{MemberId, WorkspaceId};
use muster_model::{ErrorCode, Result, Timestamp};

use super::settings::can_invite;
use super::user_changes::terms_of_return;
use crate::Muster;
use crate::access::rights::MemberRecord;
use crate::access::{Upkeep, each_alone};
use crate::people::{invitations, members};
use crate::store::{Connection, Query};

/// Continues a list of columns with the Users `u` who should have an invitation, and have none that works.
fn uninvited(columns: Query, now: Timestamp) -> Query {
    columns.with(
        "FROM scim_users u WHERE u.email IS NOT NULL AND u.is_wanted AND NOT u.is_turned_away AND NOT EXISTS (
             SELECT 1 FROM invitations i JOIN members sender ON sender.id = i.sender_id
             WHERE i.workspace_id = u.workspace_id AND i.email = u.email AND i.state = 'open' AND i.project_id IS NULL
               AND (i.access_expires_at <= ? OR (i.expires_at > ? AND sender.status = 'active')))",
        now,
    )
}

/// The id, owner and role of the newest token that can invite.
async fn able_token(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    now: Timestamp,
) -> Result<Option<(String, MemberId, String)>> {
    let tokens = sql!("SELECT id, member_id, role FROM scim_tokens WHERE workspace_id = $1", workspace_id);
    for row in tokens.then("ORDER BY id DESC").rows(db).await? {
        let (id, owner_id, role): (String, MemberId, String) =
            (row.get("id")?, row.get("member_id")?, row.get("role")?);
        let owner = MemberRecord::by_id(db, workspace_id, &owner_id).await?;
        if can_invite(db, workspace_id, &owner.facts(now), &role).await? {
            return Ok(Some((id, owner_id, role)));
        }
    }
    Ok(None)
}

impl Muster {
    pub(crate) async fn keep_up_with_scim(&self, upkeep: &Upkeep) -> Result<()> {
        let mut db = self.read_as_upkeep(upkeep);
        let workspace_ids = sql!("SELECT DISTINCT workspace_id FROM scim_tokens").all(&mut db).await?;
        each_alone("keeping up with SCIM", workspace_ids, |id| self.keep_up_with_scim_in(upkeep, id)).await
    }

    async fn keep_up_with_scim_in(&self, upkeep: &Upkeep, workspace_id: WorkspaceId) -> Result<()> {
        let (mut db, now) = (self.read_as_upkeep(upkeep), self.now());
        if able_token(&mut db, &workspace_id, now).await?.is_none() {
            return Ok(());
        }
        let waiting = sql!(
            "SELECT m.id FROM scim_users u JOIN members m ON m.id = u.member_id
             WHERE u.workspace_id = $1 AND EXISTS (SELECT 1 FROM scim_places p WHERE p.user_id = u.id) AND",
            workspace_id
        );
        for member_id in waiting.then(members::TAKES_PLACES).all::<MemberId>(&mut db).await? {
            let mut write = self.tidy_as_upkeep(upkeep).await?;
            write.lock_workspace(&workspace_id).await?;
            members::give_awaited_places(&mut write, &workspace_id, &member_id, self.now()).await?;
            write.commit().await?;
        }
        let due = uninvited(sql!("SELECT u.id"), now).with("AND u.workspace_id = ?", &workspace_id);
        for user_id in due.all::<String>(&mut db).await? {
            match self.renew_scim_invitation(upkeep, &workspace_id, &user_id).await {
                Err(error) if error.code == ErrorCode::RateLimited => break,
                // Such as a full quota, or someone who may not come back. The next round asks again.
                Err(error) if error.code.status() < 500 => {}
                outcome => outcome?,
            }
        }
        Ok(())
    }

    async fn renew_scim_invitation(&self, upkeep: &Upkeep, workspace_id: &WorkspaceId, user_id: &str) -> Result<()> {
        let (mut due, now) = (self.write_as_upkeep(upkeep, workspace_id).await?, self.now());
        let address = uninvited(sql!("SELECT u.email"), now).with("AND u.id = ?", user_id);
        let Some(address) = address.optional::<String>(&mut due.tx).await? else { return Ok(()) };
        let Some((token_id, owner_id, role)) = able_token(&mut due.tx, workspace_id, now).await? else { return Ok(()) };
        let mut write = due.in_name_of(&owner_id).await?;
        write.actor.token_id = Some(token_id.into());
        let ends = terms_of_return(&mut write, &address).await?;
        let event = invitations::renew_provisioned(&mut write, &address, &role, ends).await?;
        super::commit_any(write, Vec::from_iter(event)).await
    }
}
