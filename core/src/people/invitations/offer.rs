//! What an invitation offers, who may offer it, and whom it would do any good.

use std::collections::hash_map::{Entry, HashMap};

use muster_model::ids::{MemberId, ProjectId, TeamId, WorkspaceId};
use muster_model::members::{Member, MemberStatus};
use muster_model::policy::{Facts, membership, project_membership};
use muster_model::projects::Project;
use muster_model::roles::{ProjectRole, Role, SystemRole};
use muster_model::{Keyed, Result, Timestamp};

use super::places::Places;
use super::record::InvitationRecord;
use crate::access::Actor;
use crate::access::rights::{MemberRecord, grants, project_rows, role_rows};
use crate::store::Connection;

pub(super) enum Offer {
    Workspace(Role),
    Project(Project, ProjectRole),
}

impl Offer {
    pub async fn new(
        db: &mut Connection,
        workspace_id: &WorkspaceId,
        project: Option<Project>,
        role: Option<&str>,
    ) -> Result<Self> {
        Ok(match project {
            Some(project) => {
                Self::Project(project, role.map_or(Ok(ProjectRole::Contributor), ProjectRole::granted_as)?)
            }
            None => Self::Workspace(role_rows::find(db, workspace_id, role.unwrap_or(SystemRole::Member.key())).await?),
        })
    }

    pub async fn of(db: &mut Connection, invitation: &InvitationRecord) -> Result<Self> {
        let project = match &invitation.project_id {
            Some(project_id) => Some(project_rows::load(db, project_id).await?),
            None => None,
        };
        Self::new(db, &invitation.workspace_id, project, Some(&invitation.role)).await
    }

    pub fn workspace_role(&self) -> Option<&Role> {
        match self {
            Self::Workspace(role) => Some(role),
            Self::Project(..) => None,
        }
    }

    pub fn project(&self) -> Option<&Project> {
        match self {
            Self::Workspace(_) => None,
            Self::Project(project, _) => Some(project),
        }
    }

    pub fn project_id(&self) -> Option<&ProjectId> {
        self.project().map(|project| &project.id)
    }

    /// The role's key, name and description.
    pub fn role(&self) -> (&str, &str, &str) {
        match self {
            Self::Workspace(role) => (&role.key, &role.name, &role.description),
            Self::Project(_, role) => (role.key(), role.label(), role.description()),
        }
    }

    /// Asked when the invitation is made, when it is renewed, when its sender's rights change, and when it is accepted.
    pub fn may_be_made_by(&self, sender: &Facts) -> Result<()> {
        match self {
            Self::Workspace(role) => membership::may_invite(sender, role),
            Self::Project(_, role) => project_membership::may_invite(sender, *role),
        }
    }

    /// Notes the ceiling, for an actor whose write may be held.
    pub fn note_for(&self, actor: &Actor) {
        match self {
            Self::Workspace(role) => actor.note_role(role),
            Self::Project(project, role) => actor.note_project_role(&project.id, *role),
        }
    }

    /// A member's facts in the place that is offered.
    pub async fn facts_of(&self, db: &mut Connection, member: &MemberRecord, now: Timestamp) -> Result<Facts> {
        let facts = member.facts(now);
        match self.project() {
            Some(project) => grants::facts_in(db, &facts, &member.view, project).await,
            None => Ok(facts),
        }
    }

    pub async fn facts_of_sender(
        &self,
        db: &mut Connection,

        invitation: &InvitationRecord,
        now: Timestamp,
    ) -> Result<Facts> {
        let sender = MemberRecord::by_id(db, &invitation.workspace_id, &invitation.sender_id).await?;
        self.facts_of(db, &sender, now).await
    }

    /// A workspace invitation upgrades only a guest, and a project invitation never lowers what someone may do.
    pub async fn adds_nothing(&self, db: &mut Connection, member: &MemberRecord, now: Timestamp) -> Result<bool> {
        if member.view.status == MemberStatus::Inactive {
            return Ok(false);
        }
        Ok(match self {
            Self::Workspace(role) => member.view.role != SystemRole::Guest.key() || role.is(SystemRole::Guest),
            Self::Project(_, role) => !project_membership::would_gain(&self.facts_of(db, member, now).await?, *role),
        })
    }
}

/// Thousands of invitations from one list share their sender, place, role and teams, so those are read once.
#[derive(Default)]
pub(super) struct Offers(HashMap<Terms, (Offer, Member, Facts, Places)>);

type Terms = (MemberId, Option<ProjectId>, String, Vec<TeamId>);

impl Offers {
    /// The offer, its sender, the sender's facts in the place that is offered, and its teams.
    pub async fn of(
        &mut self,
        db: &mut Connection,
        invitation: &InvitationRecord,
        now: Timestamp,
    ) -> Result<&(Offer, Member, Facts, Places)> {
        let InvitationRecord { workspace_id, sender_id, project_id, role, team_ids, .. } = invitation;
        Ok(match self.0.entry((sender_id.clone(), project_id.clone(), role.clone(), team_ids.clone())) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(unknown) => {
                let (offer, sender) =
                    (Offer::of(db, invitation).await?, MemberRecord::by_id(db, workspace_id, sender_id).await?);
                let facts = offer.facts_of(db, &sender, now).await?;
                let places = Places::load(db, team_ids, &sender.view, &facts).await?;
                unknown.insert((offer, sender.view, facts, places))
            }
        })
    }
}
