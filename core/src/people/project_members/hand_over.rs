//! What becomes of a member's project roles when they are no longer in the workspace.

use muster_model::audit::Action;
use muster_model::members::{Member, MemberKind};
use muster_model::policy::terms::Term;
use muster_model::projects::Project;
use muster_model::roles::{ProjectRole, SystemRole};
use muster_model::{Keyed, Result};

use crate::access::Write;
use crate::access::audit::Event;
use crate::access::rights::{MemberRecord, direct_roles, project_rows};

/// A project never blocks offboarding: one that would be left without a person as owner passes to another.
pub(crate) async fn drop_roles_of(write: &mut Write, gone: &Member) -> Result<()> {
    let orphans: Vec<Project> = project_rows::select()
        .with(
            "JOIN project_roles r ON r.project_id = p.id AND r.member_id = ? AND r.role = 'owner'
               AND r.expires_at IS NULL
             WHERE NOT EXISTS (
               SELECT 1 FROM project_roles other JOIN members m ON m.id = other.member_id
               WHERE other.project_id = p.id AND other.role = 'owner' AND m.kind = 'human' AND m.id <> ?
                 AND other.expires_at IS NULL
             ) ORDER BY p.id",
            &gone.id,
        )
        .all(&mut write.tx)
        .await?;
    // A removal from a project stays, or leaving the workspace and coming back would undo it.
    let uncover = "UPDATE project_roles SET role = 'none', expires_at = NULL, earlier = NULL
        WHERE member_id = $1 AND strpos(earlier, '\"none\"') > 0";
    sql!(uncover, gone.id).execute(&mut write.tx).await?;
    sql!("DELETE FROM project_roles WHERE member_id = $1 AND role <> 'none'", gone.id).execute(&mut write.tx).await?;

    for project in orphans {
        let heir = heir(write, gone).await?;
        direct_roles::grant(&mut write.tx, &project, &heir.id, Term::lasting(ProjectRole::Owner)).await?;
        let event = Event::about(Action::ProjectRoleInherited, &heir).in_project(Some(&project.id));
        write.record(event.set("project_role", ProjectRole::Owner.key())).await?;
    }
    Ok(())
}

/// The person who removed them if that is an admin or owner, else the longest-standing owner.
async fn heir(write: &mut Write, gone: &Member) -> Result<Member> {
    let (remover, role) = (&write.actor.member, &write.actor.facts.member.role);
    if remover.id != gone.id
        && remover.kind == MemberKind::Human
        && (role.is(SystemRole::Admin) || role.is(SystemRole::Owner))
    {
        return Ok(remover.clone());
    }
    let owners = MemberRecord::select(&write.actor.workspace.id)
        .then("AND m.role = 'owner' AND m.status = 'active' ORDER BY m.joined_at, m.id LIMIT 1");
    Ok(owners.one::<MemberRecord>(&mut write.tx).await?.view)
}
