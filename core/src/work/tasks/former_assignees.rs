//! Those who still have tasks in a project that they are no longer in.

use muster_model::members::{Member, MemberName};
use muster_model::{Permission, Result, limits};

use crate::access::rights::MemberInProject;
use crate::access::{Place, Read};
use crate::text::fold::fold;
use crate::{Caller, Muster};

impl Muster {
    /// Those with `q` in their name. Every reader of the project sees these names on its tasks.
    pub async fn former_assignees(&self, caller: &Caller, project: &str, q: &str) -> Result<Vec<MemberName>> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let project = actor.project()?;
        let assignees = MemberInProject::select(&project)
            .with_some("AND strpos(m.folded_name, ?) > 0", Some(fold(q.trim())).filter(|part| !part.is_empty()))
            .with("AND EXISTS (SELECT 1 FROM tasks t WHERE t.assignee_id = m.id AND t.project_id = ?)", &project.id)
            .with("ORDER BY m.status = 'active', m.folded_name, m.id LIMIT ?", i64::from(limits::MAX_PAGE_SIZE));
        let assignees = MemberInProject::load(&mut db, assignees, &project, actor.facts.now).await?;
        let former = assignees.into_iter().filter(|member| !member.can_read()).map(|member| member.record.view);
        let name = |member: Member| MemberName {
            id: member.id,
            kind: member.kind,
            display_name: member.display_name,
            sponsor_name: member.sponsor_name,
        };
        Ok(former.take(limits::DEFAULT_PAGE_SIZE as usize).map(name).collect())
    }
}
