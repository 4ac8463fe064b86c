//! Who is on a team. A place on one is a grant of every role that the team holds, so the ceiling applies.

use muster_model::audit::Action;
use muster_model::members::{Member, MemberStatus};
use muster_model::policy::ceiling;
use muster_model::teams::{Team, TeamRole};
use muster_model::{Error, ErrorCode, Permission, Result};

use super::{find, project_roles};
use crate::access::audit::Event;
use crate::access::rights::{grants, project_rows, visibility};
use crate::access::{Loss, Place, PlannedRights, Write};
use crate::{Caller, Muster};

impl Muster {
    /// Succeeds for someone who is on the team already.
    pub async fn add_to_team(&self, caller: &Caller, workspace: &str, team: &str, member: &str) -> Result<Team> {
        let (mut write, team) = self.take_up_team(caller, workspace, team).await?;
        let member = visibility::find_visible(&mut write.tx, &write.actor, member).await?.view;
        if member.status == MemberStatus::Inactive {
            return Err(ErrorCode::InvalidTransition.saying("This member has left or was removed. Invite them again."));
        }
        let insert = "INSERT INTO team_members (team_id, member_id) VALUES ($1, $2) ON CONFLICT DO NOTHING";
        if sql!(insert, team.id, member.id).execute(&mut write.tx).await? == 0 {
            return Ok(team);
        }
        write.commit(place_event(Action::TeamMemberAdded, &team, &member)).await?;
        Ok(Team { member_count: team.member_count + 1, ..team })
    }

    pub async fn remove_from_team(&self, caller: &Caller, workspace: &str, team: &str, member: &str) -> Result<()> {
        let (mut write, team) = self.take_up_team(caller, workspace, team).await?;
        let member = visibility::find_visible(&mut write.tx, &write.actor, member).await?.view;
        let planned = PlannedRights::LeavesTeam(member.id.clone(), team.name.clone());
        write.settle(Loss::Foreseen { planned: &planned, team_id: Some(&team.id) }).await?;
        let delete = sql!("DELETE FROM team_members WHERE team_id = $1 AND member_id = $2", team.id, member.id);
        if delete.execute(&mut write.tx).await? == 0 {
            return Err(Error::not_found());
        }
        write.settle(Loss::OfMember(&member)).await?;
        write.commit(place_event(Action::TeamMemberRemoved, &team, &member)).await
    }

    /// Begins a change to who has the team's roles, which takes holding them all, in hidden projects too.
    pub(super) async fn take_up_team(&self, caller: &Caller, workspace: &str, team: &str) -> Result<(Write, Team)> {
        let mut write = self.write(caller, Place::Workspace(workspace), Permission::TeamManage).await?;
        let Write { tx, actor, .. } = &mut write;
        let team = find(tx, actor, team).await?;
        for held in project_roles::select().with("WHERE r.team_id = ?", &team.id).all::<TeamRole>(tx).await? {
            let project = project_rows::load(tx, &held.project_id).await?;
            let facts = grants::facts_in(tx, &actor.facts, &actor.member, &project).await?;
            actor.check(ceiling::team_role(&facts, &team.name, held.role))?;
        }
        Ok((write, team))
    }
}

pub(crate) async fn drop_places_of(write: &mut Write, gone: &Member) -> Result<()> {
    sql!("DELETE FROM team_members WHERE member_id = $1", gone.id).execute(&mut write.tx).await?;
    sql!("UPDATE teams SET lead_id = NULL WHERE lead_id = $1", gone.id).execute(&mut write.tx).await.map(drop)
}

fn place_event(action: Action, team: &Team, member: &Member) -> Event {
    Event::about(action, member).set("team_id", &team.id).set("team", &team.name)
}
