//! Creating a project, whose creator is its first owner.

use muster_model::audit::Action;
use muster_model::ids::WorkspaceId;
use muster_model::policy::project_membership;
use muster_model::policy::terms::Term;
use muster_model::projects::{JoinMode, NewProject, Project, ProjectAccess};
use muster_model::quotas::Quota;
use muster_model::roles::ProjectRole;
use muster_model::{Error, Keyed, Permission, Permissions, Result};

use super::keys;
use super::record::save;
use crate::access::Place;
use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::access::rights::{direct_roles, grants};
use crate::store::Connection;
use crate::store::keys::new_id;
use crate::text::input::{Form, given};
use crate::text::slug;
use crate::{Caller, Muster};

impl Muster {
    pub async fn create_project(&self, caller: &Caller, workspace: &str, input: NewProject) -> Result<Project> {
        let caller = &caller.asking(|| Stored::CreateProject { input: input.clone() });
        let mut write = self.write(caller, Place::Workspace(workspace), Permission::ProjectCreate).await?;
        let (workspace_id, creator) = (write.actor.workspace.id.clone(), write.actor.member.clone());
        let mut form = Form::default();
        let name = form.name("name", &input.name);
        let slug = given(&input.slug).map(|slug| form.slug("slug", slug));
        let key = given(&input.key).map(|key| form.project_key("key", key));
        let description = form.text("description", input.description.as_deref().unwrap_or_default());
        let access = form.choice("access", input.access.as_deref()).unwrap_or(ProjectAccess::Workspace);
        form.finish()?;
        let existing = sql!("SELECT 1 FROM projects WHERE workspace_id = $1", workspace_id);
        write.check_room(Quota::Projects, "name", existing).await?;

        let candidates: Box<dyn Iterator<Item = String> + Send> = match slug {
            Some(slug) => Box::new([slug].into_iter()),
            None => Box::new(slug::candidates(&name, "project")),
        };
        let project = Project {
            id: new_id(),
            slug: first_free_slug(&mut write.tx, &workspace_id, candidates).await?,
            key: keys::choose(&mut write.tx, &workspace_id, key.as_deref(), &name).await?,
            workspace_id,
            name,
            description,
            access,
            is_public: false,
            join_mode: JoinMode::Invite,
            cta_enabled: false,
            human_approval: false,
            members_maintain: input.members_maintain.unwrap_or(false),
            retention_days: None,
            created_at: self.now(),
            version: 1,
            permissions: Permissions::NONE,
        };
        save(&mut write.tx, &project).await?;
        keys::set(&mut write.tx, &project.id, &project.key).await?;
        // An agent's project is its sponsor's too, since a project must have a person as owner.
        for owner in [Some(&creator.id), creator.sponsor_id.as_ref()].into_iter().flatten() {
            direct_roles::grant(&mut write.tx, &project, owner, Term::lasting(ProjectRole::Owner)).await?;
        }
        let facts = grants::facts_in(&mut write.tx, &write.actor.facts, &creator, &project).await?;
        let mut event = Event::about(Action::ProjectCreated, &project).in_project(Some(&project.id));
        if project.members_maintain {
            write.actor.check(project_membership::may_invite(&facts, ProjectRole::Maintainer))?;
            event = event.set("members_maintain", true);
        }
        write.commit(event.set("access", access.key())).await?;
        Ok(Project { permissions: facts.project_permissions(), ..project })
    }
}

pub(super) async fn first_free_slug(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    candidates: impl IntoIterator<Item = String>,
) -> Result<String> {
    for slug in candidates {
        if !sql!("SELECT id FROM projects WHERE slug = $1 AND workspace_id = $2", slug, workspace_id).exists(db).await?
        {
            return Ok(slug);
        }
    }
    Err(Error::invalid("slug", "Another project in this workspace has this address. Choose a different one."))
}
