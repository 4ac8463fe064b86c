//! The places on teams that an invitation offers. Each is a grant of every role that the team holds.

use std::collections::BTreeSet;

use muster_model::audit::Action;
use muster_model::ids::{Id, ProjectId, TeamId};
use muster_model::impact::Named;
use muster_model::members::Member;
use muster_model::policy::{Facts, ceiling};
use muster_model::roles::ProjectRole;
use muster_model::{Error, Keyed, Permission, Result, Timestamp, limits};

use super::record::InvitationRecord;
use crate::Caller;
use crate::access::audit::{self, Event};
use crate::access::rights::{Grants, MemberRecord, project_rows};
use crate::access::{Actor, PlannedRights, Unaudited};
use crate::people::teams;
use crate::store::Connection;

const FIELD: &str = "team_ids";

/// Some teams, with all that decides whether one sender may offer them.
pub(super) struct Places {
    /// By name.
    teams: Vec<(TeamId, String)>,
    sender: Facts,
    held: Vec<HeldRole>,
}

struct HeldRole {
    team: String,
    project_id: ProjectId,
    role: ProjectRole,
    /// The sender's facts in that project.
    sender: Facts,
}

impl Places {
    /// The teams that an input names, which the actor must be one to offer.
    pub async fn chosen(db: &mut Connection, actor: &Actor, named: &[String]) -> Result<Self> {
        let ids: Vec<TeamId> = BTreeSet::from_iter(named).into_iter().map(|id| id.clone().into()).collect();
        if !ids.is_empty() {
            if actor.project_id().is_some() {
                return Err(Error::invalid(FIELD, "Only an invitation to the workspace can name teams."));
            }
            actor.require(Permission::TeamManage)?;
        }
        if ids.len() > limits::LIST {
            return Err(Error::invalid(FIELD, format!("Name at most {} teams.", limits::LIST)));
        }
        let known = sql!("SELECT id FROM teams WHERE workspace_id = $1", actor.workspace.id);
        if !ids.is_empty() && known.with_list("AND id IN", &ids).all::<TeamId>(db).await?.len() < ids.len() {
            return Err(Error::invalid(FIELD, "Name only teams of this workspace, by their ids."));
        }
        Self::offered_by(db, actor, &ids).await
    }

    /// Refuses an actor who may not offer these teams.
    pub async fn offered_by(db: &mut Connection, actor: &Actor, ids: &[TeamId]) -> Result<Self> {
        let places = Self::load(db, ids, &actor.member, &actor.facts).await?;
        if !ids.is_empty() {
            actor.note_key(Permission::TeamManage);
            places.held.iter().for_each(|held| actor.note_project_role(&held.project_id, held.role));
            actor.check(places.may_be_offered())?;
        }
        Ok(places)
    }

    pub async fn of(db: &mut Connection, invitation: &InvitationRecord, now: Timestamp) -> Result<Self> {
        let sender = MemberRecord::by_id(db, &invitation.workspace_id, &invitation.sender_id).await?;
        Self::load(db, &invitation.team_ids, &sender.view, &sender.facts(now)).await
    }

    pub async fn load(db: &mut Connection, ids: &[TeamId], sender: &Member, facts: &Facts) -> Result<Self> {
        let mut places = Self { teams: named(db, ids).await?, sender: facts.clone(), held: Vec::new() };
        if ids.is_empty() {
            return Ok(places);
        }
        let grants = Grants::load(db, &[sender], None).await?;
        let held = sql!("SELECT t.name, r.project_id, r.role FROM team_roles r JOIN teams t ON t.id = r.team_id");
        for row in held.with_list("WHERE t.id IN", ids).then("ORDER BY t.folded_name, r.project_id").rows(db).await? {
            let project_id: ProjectId = row.get("project_id")?;
            let sender = grants.apply(facts, sender, &project_rows::load(db, &project_id).await?);
            places.held.push(HeldRole { team: row.get("name")?, project_id, role: row.get("role")?, sender });
        }
        Ok(places)
    }

    /// In the order in which a record keeps them.
    pub fn ids(&self) -> Vec<TeamId> {
        BTreeSet::from_iter(self.teams.iter().map(|(id, _)| id.clone())).into_iter().collect()
    }

    /// The names as the log holds them.
    pub fn listed(&self) -> Option<String> {
        let names: Vec<_> = self.teams.iter().map(|(_, name)| name.as_str()).collect();
        (!names.is_empty()).then(|| names.join(", "))
    }

    pub fn shown_to(&self, actor: &Actor) -> Vec<Named> {
        shown_to(actor, &self.teams, &self.ids())
    }

    pub fn may_be_offered(&self) -> Result<()> {
        self.judge(None, |facts| facts)
    }

    pub fn may_be_offered_unsuspended(&self) -> Result<()> {
        self.judge(None, Facts::unsuspended)
    }

    pub fn may_be_offered_after(&self, planned: &PlannedRights, sender: &Member) -> Result<()> {
        self.judge(Some(planned), |facts| planned.applied_to(sender, facts))
    }

    fn judge(&self, planned: Option<&PlannedRights>, adjusted: impl Fn(Facts) -> Facts) -> Result<()> {
        let stays = |team: &String| !matches!(planned, Some(PlannedRights::TeamDeleted(_, deleted)) if deleted == team);
        if self.teams.iter().any(|(_, name)| stays(name)) {
            adjusted(self.sender.clone()).require(Permission::TeamManage)?;
        }
        for held in self.held.iter().filter(|held| stays(&held.team)) {
            let role = match planned {
                Some(PlannedRights::TeamRole(id, team, role)) if *id == held.project_id && *team == held.team => *role,
                _ => held.role,
            };
            ceiling::team_role(&adjusted(held.sender.clone()), &held.team, role)?;
        }
        Ok(())
    }
}

/// The ids and names of these teams, by name.
pub(super) async fn named(db: &mut Connection, ids: &[TeamId]) -> Result<Vec<(TeamId, String)>> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    sql!("SELECT id, name FROM teams").with_list("WHERE id IN", ids).then("ORDER BY folded_name").all(db).await
}

/// Those of `known` that are among `ids`, for a reader who may see teams.
pub(super) fn shown_to(actor: &Actor, known: &[(TeamId, String)], ids: &[TeamId]) -> Vec<Named> {
    let may_see = actor.allows(Permission::MemberRead) || actor.allows(Permission::TeamManage);
    known.iter().filter(|(id, _)| may_see && ids.contains(id)).map(|(id, name)| Named::new(id, name)).collect()
}

/// Whether the member was taken off one of the invitation's teams after it was issued.
pub(super) async fn any_taken_from(
    db: &mut Connection,
    invitation: &InvitationRecord,
    member: &Member,
) -> Result<bool> {
    if invitation.team_ids.is_empty() {
        return Ok(false);
    }
    let since = audit::select_entries(&invitation.workspace_id)
        .with("AND target_id = ?", &member.id)
        .with("AND seq > ?", invitation.issued_at_seq)
        .with("AND action = ?", Action::TeamMemberRemoved.key());
    let entries = audit::entries(db, since).await?;
    let mut left = entries.iter().filter_map(|entry| entry.changes.get("team_id")?.to.as_ref());
    Ok(left.any(|left| invitation.team_ids.iter().any(|id| id.as_str() == left)))
}

/// Gives the places in the sender's name. A guest who has one already keeps it, unless the offered one lasts longer.
pub(super) async fn give(
    write: &mut Unaudited,
    invitation: &InvitationRecord,
    member: &Member,
    now: Timestamp,
) -> Result<()> {
    for (team_id, name) in named(&mut write.tx, &invitation.team_ids).await? {
        let sender = MemberRecord::by_id(&mut write.tx, &invitation.workspace_id, &invitation.sender_id).await?;
        let end = teams::latest_place_end(&mut write.tx, &sender.facts(now), &sender.view, &team_id, &name).await?;
        let place = "SELECT expires_at FROM team_members WHERE team_id = $1 AND member_id = $2";
        let present: Option<Option<Timestamp>> = sql!(place, team_id, member.id).optional(&mut write.tx).await?;
        let action = match present {
            None => Action::TeamMemberAdded,
            Some(Some(present)) if end.is_none_or(|end| end > present) => Action::TeamPlaceChanged,
            Some(_) => continue,
        };
        teams::put_on_team(&mut write.tx, &team_id, &member.id, end).await?;
        let event = Event::about(action, member)
            .set("team_id", &team_id)
            .set("team", &name)
            .change_optional("expires_at", present.flatten(), end)
            .set("invitation_id", &invitation.id);
        write.record(&Caller::default(), &invitation.workspace_id, &audit::actor_of(&sender.view), event).await?;
    }
    Ok(())
}
