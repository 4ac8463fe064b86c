//! Who gained or lost what: in one project, or one member anywhere.

use muster_model::history::{AccessChanges, Period};
use muster_model::{Paging, Permission, Result};

use crate::access::history::Followed;
use crate::access::rights::visibility;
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
        let member = visibility::find_visible(&mut db, &actor, member).await?.view;
        actor.require(Permission::AuditRead)?;
        actor.require(Permission::MemberRead)?;
        let followed = Followed::Member(member.id, actor.projects_of_the_past(&mut db).await?);
        self.replay_access(&mut db, &actor, followed, period, paging).await
    }
}
