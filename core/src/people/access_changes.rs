//! Who gained or lost what: in one project, or one member anywhere.

use muster_model::history::{AccessChanges, Period};
use muster_model::{Paging, Permission, Result};

use crate::access::history::Followed;
use crate::access::rights::{MemberRecord, visibility};
use crate::access::{Need, Place, Read};
use crate::{Caller, Muster};

impl Muster {
    pub async fn project_access_changes(
        &self,
        caller: &Caller,
        project: &str,
        period: &Period,
        paging: &Paging,
    ) -> Result<AccessChanges> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Need::Membership).await?;
        actor.require_audit_of_project()?;
        self.replay_access(&mut db, &actor, Followed::Project(actor.project()?.id), period, paging).await
    }

    pub async fn member_access_changes(
        &self,
        caller: &Caller,
        workspace: &str,
        member: &str,
        period: &Period,
        paging: &Paging,
    ) -> Result<AccessChanges> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        // The log names every member, so its readers need not be able to list them.
        let member = match actor.allows(Permission::AuditRead) {
            true => MemberRecord::by_id(&mut db, &actor.workspace.id, &actor.id_of(member)).await?.view,
            false => visibility::find_visible(&mut db, &actor, member).await?.view,
        };
        actor.require(Permission::AuditRead)?;
        let followed = Followed::Member(member.id, actor.projects_of_the_past(&mut db).await?);
        self.replay_access(&mut db, &actor, followed, period, paging).await
    }
}
