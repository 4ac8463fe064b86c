//! The preview of a change to a project, a team, a role, a token or a task.

use muster_model::ids::{Id, ProjectId};
use muster_model::impact::{ChangeKind, Impact, Named, PlannedChange};
use muster_model::policy::Facts;
use muster_model::projects::Project;
use muster_model::roles::{ProjectRole, Role};
use muster_model::{Error, Keyed, Permission, Permissions, Result};

use super::{LONGEST_LIST, cut, lost_work, named_tasks, runs_on};
use crate::access::rights::{MemberInProject, MemberRecord, oversight, role_rows, visibility};
use crate::access::{Actor, Affected, Need, Place, PlannedRights, Read};
use crate::people::teams;
use crate::store::Connection;
use crate::text::input::given;
use crate::work::tasks;
use crate::{Caller, Muster};

const MEMBERS_AT_ONCE: i64 = 500;

impl Muster {
    /// The preview is for whoever holds the permission that the change needs.
    pub async fn impact_of(&self, caller: &Caller, workspace: &str, change: &PlannedChange) -> Result<Impact> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let kind = given(&change.change).and_then(ChangeKind::from_key);
        let kind = kind.ok_or_else(|| Error::invalid("change", format!("Choose one of {}.", ChangeKind::choices())))?;
        let readable = actor.readable_projects(&mut db).await?;
        let mut question = Question { db, actor, readable, change, kind };
        let planned = match kind {
            ChangeKind::MakePrivate => PlannedRights::Private(question.project(Permission::ProjectUpdate)?),
            ChangeKind::StopMembersMaintaining => {
                let planned = PlannedRights::MembersStopMaintaining(question.project(Permission::ProjectMembers)?);
                let losing_rights = question.losing(&planned, Permissions::all()).await?;
                return Ok(cut(Impact { losing_rights, ..Impact::default() }));
            }
            ChangeKind::ProjectRole => question.project_role().await?,
            ChangeKind::LeaveTeam | ChangeKind::DeleteTeam => question.team_change().await?,
            ChangeKind::RolePermissions => question.role_change().await?,
            ChangeKind::RevokeToken => return question.tasks_of_the_token().await.map(cut),
            ChangeKind::EndTask => return question.tasks_that_wait().await.map(cut),
        };
        let impact = lost_work(&mut question.db, &question.actor, &planned, &question.readable).await?;
        let losing_access = question.losing(&planned, Permissions::of(&[Permission::ProjectRead])).await?;
        Ok(cut(Impact { losing_access, ..impact }))
    }
}

struct Question<'a> {
    db: Connection,
    actor: Actor,
    readable: Vec<Project>,
    change: &'a PlannedChange,
    kind: ChangeKind,
}

impl<'a> Question<'a> {
    fn required(&self, name: &str, value: &'a Option<String>) -> Result<&'a str> {
        given(value).ok_or_else(|| Error::invalid(name, format!("{} takes {}.", self.kind.key(), self.kind.label())))
    }

    fn project(&self, needs: Permission) -> Result<ProjectId> {
        let named = self.required("project", &self.change.project)?;
        let project = self.readable.iter().find(|project| project.id.as_str() == named || project.slug == named);
        let project = project.ok_or_else(Error::not_found)?;
        self.actor.check(if project.permissions.contains(needs) {
            Ok(project.id.clone())
        } else {
            Err(Error::lacking(needs))
        })
    }

    async fn project_role(&mut self) -> Result<PlannedRights> {
        let role = match given(&self.change.role) {
            Some("none") => Some(ProjectRole::None),
            other => other.map(ProjectRole::granted_as).transpose()?,
        };
        if let Some(team) = given(&self.change.team) {
            let project_id = self.project(Permission::ProjectMembers)?;
            let (_, name) = teams::chosen(&mut self.db, &self.actor, team).await?;
            return Ok(PlannedRights::TeamRole(project_id, name, role.unwrap_or(ProjectRole::None)));
        }
        let member_id = self.actor.id_of(self.required("member", &self.change.member)?);
        let needs =
            if member_id == self.actor.member.id { Permission::ProjectRead } else { Permission::ProjectMembers };
        let project_id = self.project(needs)?;
        visibility::find_visible(&mut self.db, &self.actor, member_id.as_str()).await?;
        Ok(PlannedRights::DirectRole(project_id, member_id, role))
    }

    async fn team_change(&mut self) -> Result<PlannedRights> {
        self.actor.require(Permission::TeamManage)?;
        let team = self.required("team", &self.change.team)?;
        let (_, name) = teams::chosen(&mut self.db, &self.actor, team).await?;
        if self.kind == ChangeKind::DeleteTeam {
            return Ok(PlannedRights::TeamDeleted(self.actor.workspace.id.clone(), name));
        }
        let member = self.required("member", &self.change.member)?;
        Ok(PlannedRights::LeavesTeam(visibility::find_visible(&mut self.db, &self.actor, member).await?.view.id, name))
    }

    async fn role_change(&mut self) -> Result<PlannedRights> {
        self.actor.require(Permission::RoleManage)?;
        let (workspace_id, key) = (self.actor.workspace.id.clone(), self.required("role", &self.change.role)?);
        let role = role_rows::find(&mut self.db, &workspace_id, key).await?;
        let keys =
            self.change.permissions.as_deref().unwrap_or_default().split([',', ' ']).filter(|key| !key.is_empty());
        let permissions = keys.map(Permission::from_key).collect::<Option<_>>();
        let permissions = permissions
            .ok_or_else(|| Error::invalid("permissions", "Give keys of the catalogue, such as task:claim."))?;
        Ok(PlannedRights::RoleChanged(workspace_id, Role { permissions, ..role }))
    }

    async fn tasks_of_the_token(&mut self) -> Result<Impact> {
        let (agent, token) =
            (self.required("member", &self.change.member)?, self.required("token", &self.change.token)?);
        let agent = oversight::find_overseen(&mut self.db, &self.actor, agent).await?.view;
        let held = tasks::select().with("WHERE t.assignee_id = ? AND t.lease_expires_at IS NOT NULL", &agent.id);
        let tasks = named_tasks(&mut self.db, held.with("AND t.lease_token_id = ?", token), &self.readable).await?;
        Ok(Impact { runs: runs_on(&mut self.db, &tasks, &self.readable).await?, tasks, ..Impact::default() })
    }

    async fn tasks_that_wait(&mut self) -> Result<Impact> {
        let id = self.required("task", &self.change.task)?;
        if named_tasks(&mut self.db, tasks::select().with("WHERE t.id = ?", id), &self.readable).await?.is_empty() {
            return Err(Error::not_found());
        }
        let waiting_only_for_it = tasks::select().with(
            "JOIN task_dependencies link ON link.task_id = t.id JOIN tasks ending ON ending.id = link.depends_on_id
             WHERE ending.id = ? AND ending.status NOT IN ('done', 'cancelled') AND t.status NOT IN ('done', 'cancelled')
               AND NOT EXISTS (SELECT 1 FROM task_dependencies d JOIN tasks other ON other.id = d.depends_on_id
                               WHERE d.task_id = t.id AND other.id <> ? AND other.status NOT IN ('done', 'cancelled'))",
            id,
        );
        Ok(Impact {
            freed_tasks: named_tasks(&mut self.db, waiting_only_for_it, &self.readable).await?,
            ..Impact::default()
        })
    }

    /// The members who would lose any of `watched`.
    async fn losing(&mut self, planned: &PlannedRights, watched: Permissions) -> Result<Vec<Named>> {
        let project_ids: Vec<ProjectId> = match planned {
            PlannedRights::Private(id)
            | PlannedRights::MembersStopMaintaining(id)
            | PlannedRights::DirectRole(id, ..)
            | PlannedRights::TeamRole(id, ..) => {
                vec![id.clone()]
            }
            PlannedRights::LeavesTeam(..) | PlannedRights::TeamDeleted(..) => {
                sql!("SELECT project_id FROM team_roles WHERE team_id = $1", given(&self.change.team))
                    .all(&mut self.db)
                    .await?
            }
            PlannedRights::Member(..) | PlannedRights::RoleChanged(..) => Vec::new(),
        };
        let held = |facts: Facts| {
            let facts = facts.unsuspended();
            watched.iter().filter(|permission| facts.allows(*permission)).collect::<Permissions>()
        };
        let mut losing = Vec::new();
        for project in self.readable.iter().filter(|project| project_ids.contains(&project.id)) {
            let mut after = None;
            while losing.len() <= LONGEST_LIST {
                let some = MemberInProject::select(project).with_some("AND m.id > ?", after.as_ref());
                let some = match planned.affected() {
                    one @ Affected::Member(_) => one.narrow(some),
                    _ => some,
                };
                let some = some.with("AND m.status <> 'inactive' ORDER BY m.id LIMIT ?", MEMBERS_AT_ONCE);
                let members = MemberInProject::load(&mut self.db, some, project, self.actor.facts.now).await?;
                let Some(last) = members.last() else { break };
                after = Some(last.id().clone());
                for MemberInProject { record: MemberRecord { view, .. }, facts, .. } in members {
                    if !held(facts.clone()).without(held(planned.applied_to(&view, facts))).is_empty() {
                        losing.push(Named::new(&view.id, format!("{} in {}", view.display_name, project.name)));
                    }
                }
            }
        }
        Ok(losing)
    }
}
