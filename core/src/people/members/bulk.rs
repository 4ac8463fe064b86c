//! One change to several members. Each is an operation of its own, so a refusal for one stops no other.

use muster_model::bulk::{BulkChange, BulkChanged};
use muster_model::members::MemberChange;
use muster_model::{Error, Page, Permission, Result, limits};

use crate::access::rights::role_rows;
use crate::access::{Place, Read};
use crate::people::teams;
use crate::{Caller, Muster};

impl Muster {
    pub async fn change_members(
        &self,
        caller: &Caller,
        workspace: &str,
        change: BulkChange,
    ) -> Result<Page<BulkChanged>> {
        let BulkChange { mut member_ids, role, team_id, remove } = change;
        let needs = match (&role, &team_id) {
            (Some(_), _) => Permission::RoleAssign,
            (_, Some(_)) => Permission::TeamManage,
            _ => Permission::MemberManage,
        };
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), needs).await?;
        if [role.is_some(), team_id.is_some(), remove == Some(true)].iter().filter(|is_given| **is_given).count() != 1 {
            return Err(Error::invalid("role", "Give exactly one of role, team_id and remove."));
        }
        if !(1..=limits::MAX_PAGE_SIZE as usize).contains(&member_ids.len()) {
            return Err(Error::invalid("member_ids", format!("Name 1 to {} members.", limits::MAX_PAGE_SIZE)));
        }
        if let Some(role) = &role {
            role_rows::find(&mut db, &actor.workspace.id, role).await?;
        }
        if let Some(team) = &team_id {
            teams::chosen(&mut db, &actor, team).await?;
        }
        drop(db);
        // The caller and their sponsor go last, since that change may take away the right to make the others.
        member_ids
            .sort_by_key(|id| (Some(actor.id_of(id)) == actor.member.sponsor_id, actor.id_of(id) == actor.member.id));
        let mut results = Vec::new();
        for member_id in member_ids {
            let outcome = match (&role, &team_id) {
                (Some(_), _) => {
                    let change = MemberChange { role: role.clone(), ..Default::default() };
                    self.update_member(caller, workspace, &member_id, change).await.map(drop)
                }
                (_, Some(team)) => self.add_to_team(caller, workspace, team, &member_id).await.map(drop),
                _ => self.remove_member(caller, workspace, &member_id).await,
            };
            results.push(BulkChanged { member_id, refusal: outcome.err() });
        }
        Ok(Page::whole(results))
    }
}
