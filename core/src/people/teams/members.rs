//! Who is on a team. A place on one is a grant of every role that the team holds, so the ceiling applies.

use muster_model::audit::Action;
use muster_model::ids::{Id, MemberId, TeamId};
use muster_model::members::{Member, MemberStatus};
use muster_model::policy::{Facts, ceiling, terms};
use muster_model::teams::{Team, TeamPlace, TeamRole};
use muster_model::{Error, ErrorCode, Permission, Result, Timestamp};

use super::{by_hand, find, project_roles};
use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::access::rights::{grants, project_rows, visibility};
use crate::access::{Actor, Loss, Place, PlannedRights, Write};
use crate::store::{Connection, Transaction};
use crate::{Caller, Muster};

impl Muster {
    /// Succeeds for someone who is on the team already.
    pub async fn add_to_team(&self, caller: &Caller, workspace: &str, team: &str, member: &str) -> Result<Team> {
        self.place_on_team(caller, workspace, team, member, TeamPlace::default()).await
    }

    /// Puts a member on the team, or changes when their place ends.
    pub async fn place_on_team(
        &self,
        caller: &Caller,
        workspace: &str,
        team: &str,
        member: &str,
        place: TeamPlace,
    ) -> Result<Team> {
        let caller =
            &caller.asking(|| Stored::PlaceOnTeam { team: team.into(), member: member.into(), place: place.clone() });
        let (mut write, team, latest_end) = self.take_up_team(caller, workspace, team).await?;
        let (Write { tx, actor, .. }, now) = (&mut write, self.now());
        let member = visibility::find_visible(tx, actor, member).await?.view;
        if member.status == MemberStatus::Inactive {
            return Err(ErrorCode::InvalidTransition.saying("This member has left or was removed. Invite them again."));
        }
        let present =
            sql!("SELECT expires_at FROM team_members WHERE team_id = $1 AND member_id = $2", team.id, member.id);
        let present = present.with("AND (expires_at IS NULL OR expires_at > ?)", now).optional(tx).await?;
        if place.seen_expires_at.is_some_and(|seen| present != Some(seen)) {
            return Err(
                ErrorCode::StaleVersion.saying("This place was changed or has ended meanwhile. Look at it again.")
            );
        }
        let end = actor.check(terms::place_end(
            place.expires_at,
            present,
            latest_end,
            actor.is_or_answers_to(&member),
            now,
        ))?;
        if present == Some(end) {
            return Ok(team);
        }
        put_on_team(tx, &team.id, &member.id, end).await?;
        if present.is_none() {
            by_hand::note_new_place(tx, &team.id, &member.id).await?;
        } else if end.is_some() {
            by_hand::note_new_end(tx, &team.id, &member.id).await?;
        }
        let team = find(tx, actor, team.id.as_str()).await?;
        let action = if present.is_some() { Action::TeamPlaceChanged } else { Action::TeamMemberAdded };
        write.commit(place_event(action, &team, &member).change_optional("expires_at", present.flatten(), end)).await?;
        Ok(team)
    }

    pub async fn remove_from_team(&self, caller: &Caller, workspace: &str, team: &str, member: &str) -> Result<()> {
        let caller = &caller.asking(|| Stored::RemoveFromTeam { team: team.into(), member: member.into() });
        let (mut write, team, _) = self.take_up_team(caller, workspace, team).await?;
        let member = visibility::find_visible(&mut write.tx, &write.actor, member).await?.view;
        let planned = PlannedRights::LeavesTeam(member.id.clone(), team.name.clone());
        write.settle(Loss::Foreseen { planned: &planned, team_id: Some(&team.id) }).await?;
        let delete = sql!("DELETE FROM team_members WHERE team_id = $1 AND member_id = $2", team.id, member.id);
        if delete.execute(&mut write.tx).await? == 0 {
            return Err(Error::not_found());
        }
        by_hand::note_withdrawal(&mut write.tx, &team.id, &member.id).await?;
        write.settle(Loss::OfMember(&member)).await?;
        write.commit(place_event(Action::TeamMemberRemoved, &team, &member)).await
    }

    /// Begins a change to who has the team's roles. Also returns the latest end that the caller may give to a place.
    pub(super) async fn take_up_team(
        &self,
        caller: &Caller,
        workspace: &str,
        team: &str,
    ) -> Result<(Write, Team, Option<Timestamp>)> {
        let mut write = self.write(caller, Place::Workspace(workspace), Permission::TeamManage).await?;
        let Write { tx, actor, .. } = &mut write;
        let team = find(tx, actor, team).await?;
        note_roles_of(tx, actor, &team.id).await?;
        let latest_end = actor.check(latest_place_end(tx, &actor.facts, &actor.member, &team.id, &team.name).await)?;
        Ok((write, team, latest_end))
    }
}

/// Refuses a granter who does not hold all of the team's roles, in hidden projects too. Returns when they stop doing so.
pub(crate) async fn latest_place_end(
    db: &mut Connection,
    facts: &Facts,
    granter: &Member,
    team_id: &TeamId,
    team_name: &str,
) -> Result<Option<Timestamp>> {
    let mut latest = None;
    for held in project_roles::select().with("WHERE r.team_id = ?", team_id).all::<TeamRole>(db).await? {
        let project = project_rows::load(db, &held.project_id).await?;
        let facts = grants::facts_in(db, facts, granter, &project).await?;
        ceiling::team_role(&facts, team_name, held.role)?;
        latest = terms::earlier(latest, facts.first_role_end(|later| ceiling::project_role(later, held.role).is_err()));
    }
    Ok(latest)
}

/// Notes the ceiling on a team's roles, for an actor whose write may be held.
pub(crate) async fn note_roles_of(db: &mut Connection, actor: &Actor, team_id: &TeamId) -> Result<()> {
    if actor.may_be_held() {
        for held in project_roles::select().with("WHERE r.team_id = ?", team_id).all::<TeamRole>(db).await? {
            actor.note_project_role(&held.project_id, held.role);
        }
    }
    Ok(())
}

/// Writes a place. Checks nothing.
pub(crate) async fn put_on_team(
    tx: &mut Transaction,
    team_id: &TeamId,
    member_id: &MemberId,
    expires_at: Option<Timestamp>,
) -> Result<()> {
    let insert = "INSERT INTO team_members (team_id, member_id, expires_at) VALUES ($1, $2, $3)
        ON CONFLICT (team_id, member_id) DO UPDATE SET expires_at = $3";
    sql!(insert, team_id, member_id, expires_at).execute(tx).await.map(drop)
}

pub(crate) async fn drop_places_of(write: &mut Write, gone: &Member) -> Result<()> {
    sql!("DELETE FROM team_members WHERE member_id = $1", gone.id).execute(&mut write.tx).await?;
    sql!("UPDATE teams SET lead_id = NULL WHERE lead_id = $1", gone.id).execute(&mut write.tx).await.map(drop)
}

fn place_event(action: Action, team: &Team, member: &Member) -> Event {
    Event::about(action, member).set("team_id", &team.id).set("team", &team.name)
}
