//! Who could be in a project, now or at a moment in the past. SQL only narrows them, and the policy has the last word.

use muster_model::ids::{Id, MemberId};
use muster_model::members::MemberKind;
use muster_model::permissions::Scope;
use muster_model::projects::{Project, ProjectAccess};
use muster_model::roles::{ProjectRole, Role, SystemRole};
use muster_model::{Permission, Result, Timestamp};

use super::view::Listed;
use crate::access::history::Past;
use crate::access::rights::{MemberInProject, role_rows};
use crate::store::{Connection, Query};

const THROUGH_A_TEAM: &str = "OR m.id IN (SELECT p.member_id FROM team_members p JOIN team_roles r ON r.team_id = p.team_id WHERE r.project_id = ?)";
/// More than will ever look at one request.
const MOST_MANAGERS: i64 = 50;

/// Whom a list is about.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub removed: bool,
    pub kind: Option<MemberKind>,
    pub can: Option<Permission>,
}

pub(super) struct Candidates {
    /// As it was at the moment in question.
    pub project: Project,
    roles: Vec<Role>,
    at: Timestamp,
    past: Option<Past>,
}

impl Candidates {
    /// `roles` are all of the workspace's.
    pub fn today(project: Project, roles: Vec<Role>, now: Timestamp) -> Self {
        Self { project, roles, at: now, past: None }
    }

    /// A project that did not exist yet was private, and had nobody in it.
    pub fn at(past: Past, today: Project) -> Self {
        let (access, members_maintain, is_public) = match past.ledger.project(today.id.as_str()) {
            Some(then) => (then.access, then.members_maintain, then.is_public),
            None => (ProjectAccess::Private, false, false),
        };
        let project = Project { access, members_maintain, is_public, ..today };
        Self { project, roles: past.ledger.all_roles(), at: past.at, past: Some(past) }
    }

    /// The start of a query with `m.id` and `m.folded_name`, to be continued with `AND`.
    pub fn select(&self, wanted: Wanted) -> Query {
        let can = wanted.can.filter(|can| can.scope() == Scope::Project && !wanted.removed);
        let reaching = self.roles.iter().filter(|role| !wanted.removed && self.may_reach(role));
        if let Some(past) = &self.past {
            let giving = reaching.filter(|role| can.is_none_or(|can| self.may_give(role, can)));
            return past
                .select_in_project(&self.project.id, giving.map(|role| &role.key).collect())
                .with_some("AND EXISTS (SELECT 1 FROM members WHERE id = m.id AND kind = ?)", wanted.kind);
        }
        let query = MemberInProject::select(&self.project)
            .then("AND m.status <> 'inactive'")
            .with_some("AND m.kind = ?", wanted.kind);
        if wanted.removed {
            return query.then("AND (own.role = 'none' OR own.earlier IS NOT NULL)");
        }
        let query = query
            .with_list("AND (own.role <> 'none' OR m.role IN", reaching.map(|role| &role.key))
            .with(THROUGH_A_TEAM, &self.project.id)
            .then(")");
        match can {
            Some(permission) => self.who_may_hold(query, permission),
            None => query,
        }
    }

    /// Runs a query that began with [`Self::select`].
    pub async fn fetch(&mut self, db: &mut Connection, query: Query) -> Result<Vec<Listed>> {
        let Some(past) = &mut self.past else {
            let members = MemberInProject::load(db, query, &self.project, self.at).await?;
            return Ok(members.into_iter().map(Listed::from).collect());
        };
        let (ids, folded_names): (Vec<MemberId>, Vec<String>) = query.all::<(_, _)>(db).await?.into_iter().unzip();
        let members = past.read_members(db, &ids).await?.into_iter().zip(folded_names);
        let listed = members.map(|(member, folded_name)| {
            let facts = past.ledger.facts(member.id.as_str(), Some(self.project.id.as_str()), self.at);
            Listed { member, folded_name, facts, version: 0 }
        });
        Ok(listed.collect())
    }

    /// Whether the workspace role may give something in the project by itself. Too many would do no harm.
    fn may_reach(&self, role: &Role) -> bool {
        match self.project.access {
            ProjectAccess::Workspace => !role.is(SystemRole::Guest),
            ProjectAccess::Private => role.is(SystemRole::Inherit) || administers(role),
        }
    }

    fn may_give(&self, role: &Role, permission: Permission) -> bool {
        let maintains = self.project.members_maintain && role.is(SystemRole::Member);
        administers(role) || maintains || role.permissions.contains(permission)
    }

    /// Leaves out the members whom no role could give the permission, so that thousands of viewers cost no batches.
    fn who_may_hold(&self, query: Query, permission: Permission) -> Query {
        let giving: Vec<_> =
            ProjectRole::GRANTABLE.into_iter().filter(|role| role.permissions().contains(permission)).collect();
        let administering = self.roles.iter().filter(|role| administers(role));
        let holding = self.roles.iter().filter(|role| self.may_give(role, permission));
        query
            .with_list("AND (m.role IN", administering.map(|role| &role.key))
            .with_list("OR own.role IN", &giving)
            .with("OR own.expires_at <= ?", self.at)
            .with_list("OR (own.role IS NULL AND (m.role IN", holding.map(|role| &role.key))
            .with("OR m.id IN (SELECT p.member_id FROM team_members p JOIN team_roles r ON r.team_id = p.team_id WHERE r.project_id = ?", &self.project.id)
            .with_list("AND r.role IN", &giving)
            .then("))))")
    }
}

fn administers(role: &Role) -> bool {
    role.permissions.contains(Permission::ProjectAdminister)
}

/// The first of the people who may manage the project's members, those with a role of their own in it before the others.
pub(crate) async fn managers(db: &mut Connection, project: &Project, now: Timestamp) -> Result<Vec<MemberInProject>> {
    let wanted = Wanted { removed: false, kind: Some(MemberKind::Human), can: Some(Permission::ProjectMembers) };
    let roles = role_rows::all(db, &project.workspace_id).await?;
    let query = Candidates::today(project.clone(), roles, now).select(wanted);
    let query =
        query.with("AND m.status = 'active' ORDER BY own.role IS NULL, m.folded_name, m.id LIMIT ?", MOST_MANAGERS);
    let members = MemberInProject::load(db, query, project, now).await?;
    Ok(members.into_iter().filter(|member| member.facts.allows(Permission::ProjectMembers)).collect())
}
