//! Short ways to state the facts of a case.

use muster_model::members::{MemberKind, MemberStatus};
use muster_model::permissions::Scope;
use muster_model::policy::{Facts, ProjectFacts, Standing};
use muster_model::projects::ProjectAccess;
use muster_model::roles::{ProjectRole, SystemRole};
use muster_model::{Permission, Permissions, Timestamp};

pub const NOW: Timestamp = Timestamp::from_micros(1_900_000_000_000_000);
pub const PROJECT: &str = "prj_here";

pub fn person(role: SystemRole) -> Standing {
    Standing::new(MemberKind::Human, MemberStatus::Active, role.into())
}

pub fn agent(role: SystemRole) -> Standing {
    Standing { kind: MemberKind::Agent, ..person(role) }
}

pub fn holding(member: Standing, direct_role: ProjectRole) -> Standing {
    Standing { direct_role: Some(direct_role), ..member }
}

pub fn on_teams(member: Standing, roles: &[ProjectRole]) -> Standing {
    Standing { team_roles: roles.iter().map(|role| ("Crew".to_owned(), *role)).collect(), ..member }
}

pub fn in_project(access: ProjectAccess, member: Standing) -> Facts {
    let project = ProjectFacts { id: PROJECT.to_owned().into(), access, members_maintain: false };
    Facts { project: Some(project), ..Facts::of(member, NOW) }
}

pub fn allowed(scope: Scope, facts: &Facts) -> Permissions {
    facts.permissions().iter().filter(|permission| permission.scope() == scope).collect()
}

/// What the member may hand out: all that they hold, and each newer key whose parent they hold.
pub fn grantable(facts: &Facts) -> Permissions {
    let held = facts.permissions();
    let newer = [
        (Permission::TaskCancel, Permission::RunRead),
        (Permission::WorkspaceUpdate, Permission::BudgetManage),
        (Permission::WorkspaceUpdate, Permission::WebhookManage),
    ];
    held.with(newer.into_iter().filter(|(parent, _)| held.contains(*parent)).map(|(_, key)| key).collect())
}
