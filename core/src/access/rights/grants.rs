//! The project roles that members hold, directly and through teams, and so their facts inside a project.

use std::collections::HashMap;

use muster_model::ids::{MemberId, ProjectId, WorkspaceId};
use muster_model::members::Member;
use muster_model::policy::terms::Term;
use muster_model::policy::{Facts, ProjectFacts, Standing};
use muster_model::projects::Project;
use muster_model::{Permission, Permissions, Result, Timestamp};

use super::{direct_roles, project_rows};
use crate::store::{Connection, Query};

/// One member's roles in one project, including any that have ended but are still stored.
#[derive(Default)]
struct Held {
    terms: Vec<Term>,
    /// Each team's name and role, with the end of the member's place.
    places: Vec<(String, Term)>,
}

#[derive(Default)]
pub(crate) struct Grants(HashMap<(ProjectId, MemberId), Held>);

impl Grants {
    /// Loads the project roles of `members` and their sponsors, in one project or in all, with one query.
    pub async fn load(db: &mut Connection, members: &[&Member], project_id: Option<&ProjectId>) -> Result<Self> {
        let ids: Vec<_> =
            members.iter().flat_map(|member| [Some(&member.id), member.sponsor_id.as_ref()]).flatten().collect();
        let narrow =
            |query: Query| query.with_list("WHERE member_id IN", &ids).with_some("AND project_id = ?", project_id);
        Self::load_where(db, narrow).await
    }

    /// Loads everyone's roles in these projects.
    pub async fn in_projects(db: &mut Connection, project_ids: &[&ProjectId]) -> Result<Self> {
        Self::load_where(db, |query| query.with_list("WHERE project_id IN", project_ids)).await
    }

    async fn load_where(db: &mut Connection, narrow: impl Fn(Query) -> Query) -> Result<Self> {
        let direct =
            narrow(sql!("SELECT project_id, member_id, role, expires_at, earlier, NULL AS team FROM project_roles"));
        let through_teams = "UNION ALL SELECT project_id, member_id, role, expires_at, NULL, t.name
            FROM team_members p JOIN team_roles r ON r.team_id = p.team_id JOIN teams t ON t.id = p.team_id";
        let rows = narrow(direct.then(through_teams)).rows(db).await?;
        let mut grants = Self::default();
        for row in rows {
            let held = grants.0.entry((row.get("project_id")?, row.get("member_id")?)).or_default();
            match row.get("team")? {
                Some(team) => held.places.push((team, Term { role: row.get("role")?, until: row.get("expires_at")? })),
                None => held.terms = direct_roles::terms_in(&row)?,
            }
        }
        Ok(grants)
    }

    /// The `facts` of `member`, moved into `project`.
    pub fn apply(&self, facts: &Facts, member: &Member, project: &Project) -> Facts {
        let (now, nothing) = (facts.now, Held::default());
        let add_roles = |standing: &mut Standing, id: &MemberId| {
            let held = self.0.get(&(project.id.clone(), id.clone())).unwrap_or(&nothing);
            standing.hold_terms(&held.terms, now);
            standing.hold_places(held.places.iter().map(|(team, term)| (team.as_str(), *term)), now);
        };
        let Project { access, members_maintain, .. } = *project;
        let project_facts = ProjectFacts { id: project.id.clone(), access, members_maintain };
        let mut facts = Facts { project: Some(project_facts), ..facts.clone() };
        add_roles(&mut facts.member, &member.id);
        if let (Some(sponsor), Some(sponsor_id)) = (&mut facts.sponsor, &member.sponsor_id) {
            add_roles(sponsor, sponsor_id);
        }
        facts
    }

    /// The first time after `facts.now` at which a role or a place of `member` or of their sponsor ends in `project`.
    pub fn next_end(&self, facts: &Facts, member: &Member, project: &Project) -> Option<Timestamp> {
        let holders = std::iter::once(&member.id).chain(&member.sponsor_id);
        let held = holders.filter_map(|id| self.0.get(&(project.id.clone(), id.clone())));
        let terms = held.flat_map(|held| held.terms.iter().chain(held.places.iter().map(|(_, term)| term)));
        terms.filter_map(|term| term.until).filter(|end| facts.now < *end).min()
    }

    /// What `member` may do in `project`, if that includes reading it. The policy decides it, not SQL.
    pub fn held_by_a_reader(&self, facts: &Facts, member: &Member, project: &Project) -> Option<Permissions> {
        let held = self.apply(facts, member, project).project_permissions();
        held.contains(Permission::ProjectRead).then_some(held)
    }

    /// Those of `projects` that `member` may read, each with what they may do there.
    pub fn readable(&self, facts: &Facts, member: &Member, projects: &[Project]) -> Vec<Project> {
        let judge =
            |project| Some(Project { permissions: self.held_by_a_reader(facts, member, project)?, ..project.clone() });
        projects.iter().filter_map(judge).collect()
    }
}

pub(crate) async fn facts_in(db: &mut Connection, facts: &Facts, member: &Member, project: &Project) -> Result<Facts> {
    Ok(Grants::load(db, &[member], Some(&project.id)).await?.apply(facts, member, project))
}

/// All of a workspace's projects, by name, each with what `member` may do there.
pub(crate) async fn judged(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    member: &Member,
    facts: &Facts,
) -> Result<Vec<Project>> {
    let grants = Grants::load(db, &[member], None).await?;
    let all = project_rows::all(db, workspace_id).await?;
    let judge =
        |project| Project { permissions: grants.apply(facts, member, &project).project_permissions(), ..project };
    Ok(all.into_iter().map(judge).collect())
}

/// The projects that `member` may read.
pub(crate) async fn readable(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    member: &Member,
    facts: &Facts,
) -> Result<Vec<Project>> {
    let grants = Grants::load(db, &[member], None).await?;
    Ok(grants.readable(facts, member, &project_rows::all(db, workspace_id).await?))
}
