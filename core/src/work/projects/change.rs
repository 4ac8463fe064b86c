//! A project's settings, and deleting it.

use muster_model::audit::Action;
use muster_model::policy::{project_membership, terms};
use muster_model::projects::{JoinMode, Project, ProjectAccess, ProjectChange};
use muster_model::roles::ProjectRole;
use muster_model::{Keyed, Permission, Result};

use super::create::first_free_slug;
use super::keys;
use super::record::{description, save};
use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::access::purge::Purge;
use crate::access::{Actor, Loss, Place, PlannedRights};
use crate::people::agents;
use crate::store::versions::check_version;
use crate::text::input::Form;
use crate::{Caller, Muster};

impl Muster {
    pub async fn update_project(&self, caller: &Caller, project: &str, change: ProjectChange) -> Result<Project> {
        let caller = &caller.asking(|| Stored::UpdateProject { change: change.clone() });
        let mut write = self.write(caller, Place::Project(project), needed_for(&change)).await?;
        let mut before = write.actor.project()?;
        check_version(change.version, before.version)?;
        before.description = description(&mut write.tx, &before.id).await?;
        let mut form = Form::default();
        let kept = before.clone();
        let after = Project {
            name: change.name.map_or(kept.name, |name| form.name("name", &name)),
            slug: change.slug.map_or(kept.slug, |slug| form.slug("slug", &slug)),
            key: change.key.map_or(kept.key, |key| form.project_key("key", &key)),
            description: change.description.map_or(kept.description, |text| form.text("description", &text)),
            access: form.choice("access", change.access.as_deref()).unwrap_or(kept.access),
            is_public: change.is_public.unwrap_or(kept.is_public),
            join_mode: form.choice("join_mode", change.join_mode.as_deref()).unwrap_or(kept.join_mode),
            cta_enabled: change.cta_enabled.unwrap_or(kept.cta_enabled),
            human_approval: change.human_approval.unwrap_or(kept.human_approval),
            members_maintain: change.members_maintain.unwrap_or(kept.members_maintain),
            retention_days: change
                .retention_days
                .map_or(kept.retention_days, |days| form.retention("retention_days", days)),
            ..kept
        };
        check_rights(&write.actor, &before, &after)?;
        form.finish()?;
        if after == before {
            return Ok(after);
        }
        let after = Project { version: after.version + 1, ..after };
        if after.slug != before.slug {
            first_free_slug(&mut write.tx, &after.workspace_id, [after.slug.clone()]).await?;
        }
        if after.key != before.key {
            keys::choose(&mut write.tx, &after.workspace_id, Some(&after.key), &after.name).await?;
            keys::set(&mut write.tx, &after.id, &after.key).await?;
        }

        let stops_maintaining = before.members_maintain && !after.members_maintain;
        if after.access != before.access && after.access == ProjectAccess::Private {
            write.settle(Loss::Foreseen { planned: &PlannedRights::Private(after.id.clone()), team_id: None }).await?;
        } else if stops_maintaining {
            let planned = PlannedRights::MembersStopMaintaining(after.id.clone());
            write.settle(Loss::Foreseen { planned: &planned, team_id: None }).await?;
        }
        save(&mut write.tx, &after).await?;
        if after.retention_days != before.retention_days {
            let retain = "UPDATE projects SET retention_days = $2, retention_by = $3 WHERE id = $1";
            sql!(retain, after.id, after.retention_days, write.actor.member.id).execute(&mut write.tx).await?;
        }
        if after.access != before.access || stops_maintaining {
            write.settle(Loss::InProject(&after.id)).await?;
        }
        let event = Event::about(Action::ProjectUpdated, &after)
            .change("name", &before.name, &after.name)
            .change("slug", &before.slug, &after.slug)
            .change("key", &before.key, &after.key)
            .change_text("description", &before.description, &after.description)
            .change("access", before.access.key(), after.access.key())
            .change("is_public", before.is_public, after.is_public)
            .change("join_mode", before.join_mode.key(), after.join_mode.key())
            .change("cta_enabled", before.cta_enabled, after.cta_enabled)
            .change("human_approval", before.human_approval, after.human_approval)
            .change("members_maintain", before.members_maintain, after.members_maintain)
            .change_optional("retention_days", before.retention_days, after.retention_days);
        write.commit(event).await?;
        Ok(after)
    }

    /// Its audit entries stay in the workspace's log.
    pub async fn delete_project(&self, caller: &Caller, project: &str) -> Result<()> {
        let caller = &caller.asking(|| Stored::DeleteProject);
        let mut write = self.write(caller, Place::Project(project), Permission::ProjectDelete).await?;
        let project = write.actor.project()?;
        agents::remove_bound(&mut write, &project.id).await?;
        Purge::Project(project.workspace_id.clone(), project.id.clone()).begin(&mut write).await?;
        write.commit(Event::about(Action::ProjectDeleted, &project)).await
    }
}

/// Whether members maintain is a grant, so by itself it takes only the right to manage members.
fn needed_for(change: &ProjectChange) -> Permission {
    let others = ProjectChange { members_maintain: None, version: None, ..change.clone() };
    if change.members_maintain.is_some() && others == ProjectChange::default() {
        Permission::ProjectMembers
    } else {
        Permission::ProjectUpdate
    }
}

/// Opening a project is a grant to whoever walks in, so the ceiling applies to it.
fn check_rights(actor: &Actor, before: &Project, after: &Project) -> Result<()> {
    // Or an agent could approve its own work after all.
    if before.human_approval && !after.human_approval {
        actor.require_person()?;
    }
    if after.retention_days.is_some() && after.retention_days != before.retention_days {
        actor.require(Permission::TaskDelete)?;
    }
    let opens_the_door = (after.join_mode == JoinMode::Open && before.join_mode != JoinMode::Open)
        || (after.is_open_to_join() && !before.is_open_to_join());
    if actor.workspace.restrict_publishing && (opens_the_door || (after.is_public && !before.is_public)) {
        actor.require(Permission::WorkspaceUpdate)?;
    }
    if after.is_public && !before.is_public {
        actor.check(terms::may_open_to(&actor.facts, ProjectRole::None))?;
    }
    if opens_the_door {
        // It invites everyone, so a rule on inviting holds it.
        actor.note_effect(Action::MembershipInvited);
        actor.note_project_role(&before.id, ProjectRole::Contributor);
        actor.check(terms::may_open_to(&actor.facts, ProjectRole::Contributor))?;
    }
    if after.access == ProjectAccess::Workspace && before.access == ProjectAccess::Private {
        let of_members = if after.members_maintain { ProjectRole::Maintainer } else { ProjectRole::Editor };
        actor.note_project_role(&before.id, of_members);
        actor.check(terms::may_open_to(&actor.facts, of_members))?;
    }
    if after.members_maintain != before.members_maintain {
        actor.note_key(Permission::ProjectMembers);
        actor.note_project_role(&before.id, ProjectRole::Maintainer);
        actor.check(project_membership::may_invite(&actor.facts, ProjectRole::Maintainer))?;
    }
    if after.members_maintain && !before.members_maintain {
        actor.check(terms::may_open_to(&actor.facts, ProjectRole::Maintainer))?;
    }
    Ok(())
}
