//! Project roles and places on teams that have reached their end. Every check leaves them out from that instant; this
//! writes the end down, and takes away what rested on them.

use muster_model::audit::Action;
use muster_model::ids::{MemberId, ProjectId, TeamId, WorkspaceId};
use muster_model::{Keyed, Permission, Result};

use super::audit::Event;
use super::rights::direct_roles;
use super::{Loss, Upkeep, Write, each_alone};
use crate::Muster;

impl Muster {
    pub(crate) async fn end_roles_everywhere(&self, _: &Upkeep) -> Result<()> {
        let roles = sql!("SELECT project_id, member_id FROM project_roles WHERE expires_at <= $1", self.now());
        let roles = roles.all(&mut self.connection()).await?;
        let ended =
            each_alone("ending a project role", roles, |(project, member)| self.end_role(project, member)).await;
        let places = sql!("SELECT team_id, member_id FROM team_members WHERE expires_at <= $1", self.now());
        let places = places.all(&mut self.connection()).await?;
        each_alone("ending a place on a team", places, |(team, member)| self.end_place(team, member)).await.and(ended)
    }

    async fn end_role(&self, project_id: ProjectId, member_id: MemberId) -> Result<()> {
        let mut write = self.write_for_holder(&member_id).await?;
        let stored = direct_roles::load(&mut write.tx, &project_id, &member_id).await?;
        let Some(ended) = stored.first().filter(|term| !term.outlasts(write.actor.facts.now)) else { return Ok(()) };
        write.enter(&project_id).await?;
        let (member, facts) = (write.actor.member.clone(), write.actor.facts.clone().unsuspended());
        direct_roles::save(&mut write.tx, &write.actor.project()?, &member_id, &facts.member.terms()).await?;
        write.settle(Loss::InProject(&project_id)).await?;
        write.settle(Loss::RanOut { reads_the_project: facts.allows(Permission::ProjectRead) }).await?;
        let (from, to) = (Some(ended.role.key()), facts.member.direct_role.map(Keyed::key));
        write.commit(Event::about(Action::ProjectRoleExpired, &member).change_optional("project_role", from, to)).await
    }

    async fn end_place(&self, team_id: TeamId, member_id: MemberId) -> Result<()> {
        let mut write = self.write_for_holder(&member_id).await?;
        let end = "DELETE FROM team_members WHERE team_id = $1 AND member_id = $2 AND expires_at <= $3";
        if sql!(end, team_id, member_id, self.now()).execute(&mut write.tx).await? == 0 {
            return Ok(());
        }
        let team: String = sql!("SELECT name FROM teams WHERE id = $1", team_id).one(&mut write.tx).await?;
        let member = write.actor.member.clone();
        write.settle(Loss::OfMember(&member)).await?;
        write.settle(Loss::RanOut { reads_the_project: false }).await?;
        write.commit(Event::about(Action::TeamPlaceExpired, &member).set("team_id", team_id).set("team", team)).await
    }

    async fn write_for_holder(&self, member_id: &MemberId) -> Result<Write> {
        let workspace_id: WorkspaceId =
            sql!("SELECT workspace_id FROM members WHERE id = $1", member_id).one(&mut self.connection()).await?;
        self.lock_for_what_is_due(&workspace_id).await?.in_name_of(member_id).await
    }
}
