//! One change to several members. Each is an operation of its own, so a refusal for one stops no other.

use muster_model::bulk::{BulkChange, BulkChanged};
use muster_model::members::{MemberChange, MemberKind};
use muster_model::policy::ceiling;
use muster_model::policy::membership::Step;
use muster_model::{Error, ErrorCode, Page, Permission, Result, limits};

use super::change::note_step;
use crate::access::holding::{Stored, is_held};
use crate::access::rights::{oversight, role_rows, visibility};
use crate::access::{Actor, Place, Read};
use crate::people::teams;
use crate::store::Connection;
use crate::{Caller, Muster};

impl Muster {
    pub async fn change_members(
        &self,
        caller: &Caller,
        workspace: &str,
        change: BulkChange,
    ) -> Result<Page<BulkChanged>> {
        let caller = &caller.asking(|| Stored::ChangeMembers { change: change.clone() });
        let BulkChange { mut member_ids, role, team_id, remove } = change.clone();
        let needs = match (&role, &team_id) {
            (Some(_), _) => Permission::RoleAssign,
            (_, Some(_)) => Permission::TeamManage,
            _ => Permission::MemberManage,
        };
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), needs).await?;
        actor.refuse_while_paused()?;
        if [role.is_some(), team_id.is_some(), remove == Some(true)].iter().filter(|is_given| **is_given).count() != 1 {
            return Err(Error::invalid("role", "Give exactly one of role, team_id and remove."));
        }
        if !(1..=limits::MAX_PAGE_SIZE as usize).contains(&member_ids.len()) {
            return Err(Error::invalid("member_ids", format!("Name 1 to {} members.", limits::MAX_PAGE_SIZE)));
        }
        let step = match &role {
            Some(role) => Step::SetRole(role_rows::find(&mut db, &actor.workspace.id, role).await?),
            None => Step::Remove,
        };
        if let Some(team) = &team_id {
            teams::chosen(&mut db, &actor, team).await?;
        }
        if actor.may_be_held() {
            foresee(&mut db, &actor, change, &step).await?;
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
            match outcome {
                Err(error) if is_held(&error) => return Err(error),
                outcome => results.push(BulkChanged { member_id, refusal: outcome.err() }),
            }
        }
        Ok(Page::whole(results))
    }
}

/// An approval rule holds all of the change or none, and whoever approves it must pass the ceiling on each member. One who
/// is above the agent's own ceiling would only be refused, and asks nothing more of an approver.
async fn foresee(db: &mut Connection, actor: &Actor, change: BulkChange, step: &Step) -> Result<()> {
    let mut member_ids = Vec::new();
    for named in &change.member_ids {
        let member = match visibility::find_visible(db, actor, named).await {
            Err(error) if error.code == ErrorCode::NotFound => continue,
            found => found?,
        };
        if change.team_id.is_none() {
            if ceiling::workspace_role(&actor.facts, &member.role).is_err() {
                continue;
            }
            if member.view.kind == MemberKind::Agent {
                let relation = oversight::relation(db, actor, &member).await?;
                oversight::note_oversight(db, actor, &member, relation).await?;
            }
            note_step(db, actor, &member, step).await?;
        }
        member_ids.push(member.view.id.to_string());
    }
    actor.foresee(Stored::ChangeMembers { change: BulkChange { member_ids, ..change } });
    Ok(())
}
