//! What the frame around every page shows: the caller's own place in a workspace, its projects and the unread count.

use muster_model::agents::HeldTask;
use muster_model::ids::ProjectId;
use muster_model::members::{MemberKind, MemberName};
use muster_model::policy::ceiling;
use muster_model::projects::Project;
use muster_model::roles::{Role, SystemRole};
use muster_model::tasks::reference::task_key;
use muster_model::workspaces::{AgentAtWork, FrameContents, OwnMembership};
use muster_model::{ErrorCode, Keyed, Permission, Permissions, Result};

use crate::access::rights::Grants;
use crate::access::{Actor, Need, Place, Read};
use crate::store::{Connection, Row};
use crate::work::{inbox, views};
use crate::{Caller, Muster};

const PROJECTS_IN_FULL: usize = 30;
const MOST_AGENTS_AT_WORK: i64 = 5;

impl Muster {
    /// The caller's permissions outside any project.
    pub async fn own_permissions(&self, caller: &Caller, workspace: &str) -> Result<Permissions> {
        Ok(self.read(caller, Place::Workspace(workspace), Need::Membership).await?.actor.facts.permissions())
    }

    pub async fn own_membership(&self, caller: &Caller, workspace: &str) -> Result<OwnMembership> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let directory = self.directory(&mut db, &actor).await?;
        Ok(self.own_membership_of(actor, &directory.roles))
    }

    /// Only a person has pages, so an agent is refused.
    pub async fn frame_contents(&self, caller: &Caller, workspace: &str) -> Result<FrameContents> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let me = self.describe(&mut db, actor.account_id.as_ref().ok_or(ErrorCode::PersonRequired)?).await?;
        let directory = self.directory(&mut db, &actor).await?;
        let grants = Grants::load(&mut db, &[&actor.member], None).await?;
        let mut projects = grants.readable(&actor.facts, &actor.member, &directory.projects);
        let unread = inbox::unread_about(&mut db, &actor.member.id, &projects).await?;
        let has_agents = has_agents(&mut db, &actor).await?;
        let agents_at_work = if has_agents { at_work(&mut db, &projects).await? } else { Vec::new() };
        let views = views::visible(&mut db, &actor, &projects).await?;
        let further = projects.split_off(projects.len().min(PROJECTS_IN_FULL));
        let further_projects = further.into_iter().map(|project| (project.id, project.slug, project.name)).collect();
        Ok(FrameContents {
            own: self.own_membership_of(actor, &directory.roles),
            me,
            projects,
            further_projects,
            unread,
            agents_at_work,
            has_agents,
            views,
        })
    }

    /// The released name of [`Self::own_membership`].
    pub async fn seat(&self, caller: &Caller, workspace: &str) -> Result<OwnMembership> {
        self.own_membership(caller, workspace).await
    }

    /// The released name of [`Self::frame_contents`].
    pub async fn surroundings(&self, caller: &Caller, workspace: &str) -> Result<FrameContents> {
        self.frame_contents(caller, workspace).await
    }

    fn own_membership_of(&self, actor: Actor, roles: &[Role]) -> OwnMembership {
        let shown = |role: Role| {
            if actor.allows(Permission::MemberRead) {
                role
            } else {
                Role { description: String::new(), permissions: Default::default(), ..role }
            }
        };
        let within_ceiling = roles.iter().filter(|role| ceiling::workspace_role(&actor.facts, role).is_ok());
        let custom = roles.iter().filter(|role| SystemRole::from_key(&role.key).is_none());
        OwnMembership {
            seq: actor.seq,
            permissions: actor.facts.permissions(),
            roles_within_ceiling: within_ceiling.map(|role| role.key.clone()).collect(),
            custom_roles: custom.cloned().map(shown).collect(),
            has_mail: self.has_mail(),
            workspace: actor.workspace,
            member: actor.member,
        }
    }
}

/// Someone who may not read the member list is not told whether there are any, and is taken to have some.
async fn has_agents(db: &mut Connection, actor: &Actor) -> Result<bool> {
    let any = sql!(
        "SELECT 1 FROM members WHERE workspace_id = $1 AND status = 'active' AND kind = 'agent'",
        actor.workspace.id
    );
    Ok(!actor.allows(Permission::MemberRead) || any.exists(db).await?)
}

/// Those that wait for an answer come first. Only an agent's claim has a lease.
async fn at_work(db: &mut Connection, projects: &[Project]) -> Result<Vec<AgentAtWork>> {
    let held = sql!(
        "SELECT t.id, t.project_id, t.number, t.title, t.assignee_id, m.display_name, s.display_name AS sponsor_name,
           EXISTS (SELECT 1 FROM runs r WHERE r.task_id = t.id AND r.status = 'waiting') AS is_waiting
         FROM tasks t JOIN members m ON m.id = t.assignee_id LEFT JOIN members s ON s.id = m.sponsor_id
         WHERE t.lease_expires_at IS NOT NULL AND t.status = 'in_progress'"
    )
    .with_list("AND t.project_id IN", projects.iter().map(|project| &project.id))
    .with("ORDER BY is_waiting DESC, m.folded_name, t.id LIMIT ?", MOST_AGENTS_AT_WORK);
    let at_work = |row: &Row| {
        let (display_name, sponsor_name) = (row.get("display_name")?, row.get("sponsor_name")?);
        let (project_id, number, title): (ProjectId, _, _) =
            (row.get("project_id")?, row.get("number")?, row.get("title")?);
        let project = projects.iter().find(|project| project.id == project_id).ok_or(ErrorCode::Internal)?;
        Ok(AgentAtWork {
            agent: MemberName { id: row.get("assignee_id")?, kind: MemberKind::Agent, display_name, sponsor_name },
            task: HeldTask { id: row.get("id")?, project_id, number, key: task_key(&project.key, number), title },
            is_waiting: row.get("is_waiting")?,
        })
    };
    held.rows(db).await?.iter().map(at_work).collect()
}
