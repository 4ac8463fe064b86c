//! Everyone who can read a project, and where their access comes from.

use muster_model::ids::MemberId;
use muster_model::members::MemberKind;
use muster_model::permissions::Scope;
use muster_model::projects::{Project, ProjectAccess, ProjectMember, ProjectMemberFilter};
use muster_model::roles::{ProjectRole, Role, SystemRole};
use muster_model::{Keyed, Page, Paging, Permission, Result};

use super::view;
use crate::access::rights::{MemberInProject, role_rows};
use crate::access::{Place, Read};
use crate::store::Query;
use crate::store::paging::Window;
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

const THROUGH_A_TEAM: &str = "OR m.id IN (SELECT p.member_id FROM team_members p JOIN team_roles r ON r.team_id = p.team_id WHERE r.project_id = ?)";
/// [`closeness`], for the members `m` and the text `?`.
const CLOSENESS: &str = "CASE WHEN strpos(m.folded_name, ?) = 1 THEN 0
    WHEN strpos(m.folded_name, ' ' || ?) > 0 OR strpos(m.folded_name, '-' || ?) > 0 THEN 1 ELSE 2 END,";

impl Muster {
    /// Ordered by name, and in a search first by how closely the name fits.
    pub async fn project_members(
        &self,
        caller: &Caller,
        project: &str,
        filter: &ProjectMemberFilter,
        paging: &Paging,
    ) -> Result<Page<ProjectMember>> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let (project, now, wants_removed) = (actor.project()?, self.now(), filter.removed == Some(true));
        if wants_removed {
            actor.require(Permission::ProjectMembers)?;
        }
        let mut form = Form::default();
        let pattern = form.search("q", given(&filter.q));
        let can = form.choice::<Permission>("can", given(&filter.can));
        let kind = form.choice::<MemberKind>("kind", given(&filter.kind));
        let roles = role_rows::all(&mut db, &project.workspace_id).await?;
        let reaching = roles_that_may_reach(&roles, &project);
        form.finish()?;
        let window = Window::<(String, MemberId)>::new(paging)?;
        let key = |standing: &MemberInProject| (standing.record.folded_name.clone(), standing.id().clone());
        let is_wanted = |standing: &MemberInProject| match filter.assignable {
            _ if wants_removed => standing.facts.member.direct_role == Some(ProjectRole::None),
            _ if let Some(permission) = can => standing.facts.allows(permission),
            Some(true) => standing.can_read(),
            _ => standing.facts.clone().unsuspended().allows(Permission::ProjectRead),
        };

        // SQL narrows the candidates and the policy has the last word, so one batch may not fill the page.
        let (mut found, mut after) = (Vec::new(), window.after.clone());
        loop {
            let mut query = MemberInProject::select(&project)
                .then("AND m.status <> 'inactive'")
                .with_some("AND m.kind = ?", kind)
                .with_some("AND strpos(m.folded_name, ?) > 0", pattern.as_ref());
            query = match wants_removed {
                true => query.then("AND own.role = 'none'"),
                false => query
                    .with_list("AND (own.role <> 'none' OR m.role IN", &reaching)
                    .with(THROUGH_A_TEAM, &project.id)
                    .then(")"),
            };
            if let Some(permission) = can.filter(|can| can.scope() == Scope::Project && !wants_removed) {
                query = who_may_hold(query, permission, &roles, &project);
            }
            if let Some((name, id)) = &after {
                query = query
                    .then("AND (")
                    .with_some(CLOSENESS, pattern.as_ref())
                    .then("m.folded_name, m.id) > (")
                    .with_some("?,", pattern.as_ref().map(|pattern| closeness(name, pattern)))
                    .with("?,", name)
                    .with("?)", id);
            }
            let query = query.then("ORDER BY").with_some(CLOSENESS, pattern.as_ref());
            let query = query.with("m.folded_name, m.id LIMIT ?", window.rows());
            let batch = MemberInProject::load(&mut db, query, &project, now).await?;
            let is_last = (batch.len() as i64) < window.rows();
            after = batch.last().map(key);
            found.extend(batch.into_iter().filter(is_wanted));
            if is_last || found.len() as i64 >= window.rows() {
                return Ok(window.page(found, key).map(|standing| {
                    let because = can.map(|permission| standing.facts.decide(permission).explain());
                    let member = view::shown_to(&actor, standing);
                    // The full reason may name a team.
                    let because =
                        because.map(|full| if actor.sees_teams() { full } else { member.source.label().to_owned() });
                    ProjectMember { because, ..member }
                }));
            }
        }
    }
}

/// Lowest for a name that starts with the text, and next for one with a word that does.
fn closeness(name: &str, text: &str) -> i64 {
    let starts_a_word = [' ', '-'].iter().any(|gap| name.contains(&format!("{gap}{text}")));
    if name.starts_with(text) { 0 } else { 2 - i64::from(starts_a_word) }
}

/// Leaves out the members whom no role could give the permission, so that thousands of viewers cost no batches.
fn who_may_hold(query: Query, permission: Permission, roles: &[Role], project: &Project) -> Query {
    let giving: Vec<_> =
        ProjectRole::GRANTABLE.into_iter().filter(|role| role.permissions().contains(permission)).collect();
    let administering = roles.iter().filter(|role| role.permissions.contains(Permission::ProjectAdminister));
    let maintains = |role: &Role| project.members_maintain && role.is(SystemRole::Member);
    let holding = roles.iter().filter(|role| role.permissions.contains(permission) || maintains(role));
    query
        .with_list("AND (m.role IN", administering.map(|role| &role.key))
        .with_list("OR own.role IN", &giving)
        .with_list("OR (own.role IS NULL AND (m.role IN", holding.map(|role| &role.key))
        .with("OR m.id IN (SELECT p.member_id FROM team_members p JOIN team_roles r ON r.team_id = p.team_id WHERE r.project_id = ?", &project.id)
        .with_list("AND r.role IN", &giving)
        .then("))))")
}

/// The workspace roles that may give something in the project by themselves. Too many would do no harm.
fn roles_that_may_reach(roles: &[Role], project: &Project) -> Vec<String> {
    let reaches = |role: &&Role| match project.access {
        ProjectAccess::Workspace => !role.is(SystemRole::Guest),
        ProjectAccess::Private => {
            role.is(SystemRole::Inherit) || role.permissions.contains(Permission::ProjectAdminister)
        }
    };
    roles.iter().filter(reaches).map(|role| role.key.clone()).collect()
}
