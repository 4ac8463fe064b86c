//! The roles that teams hold in a project.

use muster_model::audit::Action;
use muster_model::ids::Id;
use muster_model::policy::{ceiling, terms};
use muster_model::roles::ProjectRole;
use muster_model::teams::TeamRole;
use muster_model::{ErrorCode, Keyed, Page, Permission, Result};

use super::chosen;
use crate::access::audit::Event;
use crate::access::{Loss, Place, PlannedRights, Read, Write};
use crate::store::versions::{Versioned, check_version};
use crate::store::{FromRow, Query, Row};
use crate::{Caller, Muster};

impl FromRow for TeamRole {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            team_id: row.get("team_id")?,
            team_name: row.get("name")?,
            project_id: row.get("project_id")?,
            role: row.get("role")?,
            version: row.get("version")?,
        })
    }
}

/// The start of a query on `team_roles r` and `teams t`.
pub(super) fn select() -> Query {
    sql!("SELECT r.project_id, r.team_id, r.role, t.name,")
        .then(Versioned::Team.column())
        .then("FROM team_roles r JOIN teams t ON t.id = r.team_id")
}

impl Muster {
    /// By name. Empty for a reader who neither sees teams nor manages the project's members.
    pub async fn project_teams(&self, caller: &Caller, project: &str) -> Result<Page<TeamRole>> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        if !actor.sees_teams() {
            return Ok(Page::whole(Vec::new()));
        }
        select()
            .with("WHERE r.project_id = ? ORDER BY t.folded_name", actor.project_id())
            .all(&mut db)
            .await
            .map(Page::whole)
    }

    pub(crate) async fn add_project_team(&self, mut write: Write, team: &str, role: ProjectRole) -> Result<TeamRole> {
        write.actor.require(Permission::MemberRead)?;
        let (team_id, team_name) = chosen(&mut write.tx, &write.actor, team).await?;
        if in_project(&write, team).exists(&mut write.tx).await? {
            return Err(
                ErrorCode::AlreadyMember.saying("This team holds a role in the project already. Change it instead.")
            );
        }
        let project_id = write.actor.project()?.id;
        set(write, TeamRole { team_id, team_name, project_id, role: ProjectRole::None, version: 0 }, role).await
    }

    /// [`ProjectRole::None`] takes the team out of the project.
    pub(crate) async fn change_project_team(
        &self,
        mut write: Write,
        team: &str,
        role: ProjectRole,
        version: Option<i64>,
    ) -> Result<TeamRole> {
        let before: TeamRole = in_project(&write, team).one(&mut write.tx).await?;
        check_version(version, before.version)?;
        set(write, before, role).await
    }
}

fn in_project(write: &Write, team: &str) -> Query {
    select().with("WHERE r.project_id = ?", write.actor.project_id()).with("AND r.team_id = ?", team)
}

async fn set(mut write: Write, before: TeamRole, role: ProjectRole) -> Result<TeamRole> {
    for involved in [before.role, role] {
        write.actor.note_project_role(&before.project_id, involved);
        write.actor.check(ceiling::project_role(&write.actor.facts, involved))?;
    }
    write.actor.check(terms::may_raise_team(&write.actor.facts, before.role, role))?;
    if role == before.role {
        return Ok(before);
    }
    let TeamRole { team_id, project_id, team_name, .. } = &before;
    if !before.role.permissions().without(role.permissions()).is_empty() {
        let planned = PlannedRights::TeamRole(project_id.clone(), team_name.clone(), role);
        write.settle(Loss::Foreseen { planned: &planned, team_id: Some(team_id) }).await?;
    }
    sql!("DELETE FROM team_roles WHERE project_id = $1 AND team_id = $2", project_id, team_id)
        .execute(&mut write.tx)
        .await?;
    if role != ProjectRole::None {
        let insert = "INSERT INTO team_roles (project_id, team_id, role) VALUES ($1, $2, $3)";
        sql!(insert, project_id, team_id, role).execute(&mut write.tx).await?;
    }
    let version = Versioned::Team.advance(&mut write.tx, team_id.as_str()).await?;
    write.settle(Loss::InProject(project_id)).await?;
    let action = if role == ProjectRole::None { Action::TeamRoleRemoved } else { Action::TeamRoleGranted };
    let held = |role: ProjectRole| (role != ProjectRole::None).then(|| role.key());
    let event = Event::new(action, "team", &team_id.to_string(), team_name);
    write.commit(event.change_optional("project_role", held(before.role), held(role))).await?;
    Ok(TeamRole { role, version, ..before })
}
