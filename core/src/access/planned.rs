//! A change to rights that is being considered, as what it would do to the facts that the policy is given.

use muster_model::ids::{Id, MemberId, ProjectId, WorkspaceId};
use muster_model::members::Member;
use muster_model::policy::{Facts, Standing};
use muster_model::projects::{Project, ProjectAccess};
use muster_model::roles::{ProjectRole, Role};
use muster_model::{Permission, Result, Timestamp};

use crate::access::Affected;
use crate::access::rights::MemberInProject;
use crate::store::Connection;

pub(crate) enum PlannedRights {
    /// A member gets another workspace role or status.
    Member(MemberId, Box<Standing>),
    Private(ProjectId),
    MembersStopMaintaining(ProjectId),
    DirectRole(ProjectId, MemberId, Option<ProjectRole>),
    /// The team of this name gets another role in the project.
    TeamRole(ProjectId, String, ProjectRole),
    LeavesTeam(MemberId, String),
    TeamDeleted(WorkspaceId, String),
    RoleChanged(WorkspaceId, Role),
}

impl PlannedRights {
    pub fn affected(&self) -> Affected<'_> {
        match self {
            Self::Member(id, _) | Self::DirectRole(_, id, _) | Self::LeavesTeam(id, _) => Affected::Member(id),
            Self::Private(id) | Self::MembersStopMaintaining(id) | Self::TeamRole(id, ..) => Affected::Project(id),
            Self::TeamDeleted(id, _) | Self::RoleChanged(id, _) => Affected::Workspace(id),
        }
    }

    /// `facts` are those of `holder` now, and the result is theirs after the change.
    pub fn applied_to(&self, holder: &Member, mut facts: Facts) -> Facts {
        let project_id = facts.project.as_ref().map(|project| project.id.clone());
        match (self, &mut facts.project) {
            (Self::Private(id), Some(project)) if project.id == *id => project.access = ProjectAccess::Private,
            (Self::MembersStopMaintaining(id), Some(project)) if project.id == *id => project.members_maintain = false,
            _ => {}
        }
        self.change(&holder.id, &mut facts.member, project_id.as_ref());
        if let Some((sponsor_id, sponsor)) = holder.sponsor_id.as_ref().zip(facts.sponsor.as_mut()) {
            self.change(sponsor_id, sponsor, project_id.as_ref());
        }
        facts
    }

    fn change(&self, id: &MemberId, standing: &mut Standing, project_id: Option<&ProjectId>) {
        match self {
            Self::Member(member, after) if member == id => {
                (standing.role, standing.status) = (after.role.clone(), after.status)
            }
            Self::DirectRole(project, member, role) if member == id && Some(project) == project_id => {
                standing.direct_role = *role
            }
            Self::TeamRole(project, team, role) if Some(project) == project_id => {
                standing.team_roles.iter_mut().filter(|(name, _)| name == team).for_each(|(_, held)| *held = *role);
            }
            Self::LeavesTeam(member, team) if member == id => standing.team_roles.retain(|(name, _)| name != team),
            Self::TeamDeleted(_, team) => standing.team_roles.retain(|(name, _)| name != team),
            Self::RoleChanged(_, role) if standing.role.key == role.key => standing.role = role.clone(),
            _ => {}
        }
    }

    /// Whether `holder` could do this in the project afterwards.
    pub async fn leaves(
        &self,
        db: &mut Connection,
        now: Timestamp,
        holder: &MemberId,
        project: &Project,
        permission: Permission,
    ) -> Result<bool> {
        let member = MemberInProject::find(db, project, holder.as_str(), now).await?;
        Ok(member.is_some_and(|member| self.applied_to(&member.record.view, member.facts).allows(permission)))
    }
}
