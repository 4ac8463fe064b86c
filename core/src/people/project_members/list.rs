//! Everyone who can read a project, or could at some moment, and where their access comes from.

use muster_model::ids::MemberId;
use muster_model::projects::{ProjectMember, ProjectMemberFilter, ProjectRoster};
use muster_model::roles::ProjectRole;
use muster_model::{Keyed, Page, Paging, Permission, Result};

use super::candidates::{Candidates, Wanted};
use super::view::Listed;
use crate::access::history::Past;
use crate::access::{Actor, Place, Read};
use crate::store::Connection;
use crate::store::paging::Window;
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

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
        let ProjectRoster { items, next_cursor, .. } = self.project_roster(caller, project, filter, paging).await?;
        Ok(Page { items, next_cursor })
    }

    /// [`Self::project_members`], and whether the project is public.
    pub async fn project_roster(
        &self,
        caller: &Caller,
        project: &str,
        filter: &ProjectMemberFilter,
        paging: &Paging,
    ) -> Result<ProjectRoster> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let project = actor.project()?;
        if filter.removed == Some(true) {
            actor.require(Permission::ProjectMembers)?;
        }
        let mut candidates = match given(&filter.at) {
            Some(at) => {
                actor.require_audit_of_project()?;
                Candidates::at(Past::open(&mut db, &actor, at, Some(&project.id)).await?, project)
            }
            None => Candidates::today(project, self.directory(&mut db, &actor).await?.roles.clone(), self.now()),
        };
        let Page { items, next_cursor } = page(&mut db, &actor, &mut candidates, filter, paging).await?;
        Ok(ProjectRoster { items, next_cursor, is_public: candidates.project.is_public })
    }
}

async fn page(
    db: &mut Connection,
    actor: &Actor,
    candidates: &mut Candidates,
    filter: &ProjectMemberFilter,
    paging: &Paging,
) -> Result<Page<ProjectMember>> {
    let mut form = Form::default();
    let pattern = form.search("q", given(&filter.q));
    let wanted = Wanted {
        removed: filter.removed == Some(true),
        can: form.choice("can", given(&filter.can)),
        kind: form.choice("kind", given(&filter.kind)),
    };
    form.finish()?;
    let window = Window::<(String, MemberId)>::new(paging)?;
    let key = |listed: &Listed| (listed.folded_name.clone(), listed.member.id.clone());
    let is_wanted = |Listed { facts, .. }: &Listed| match filter.assignable {
        _ if wanted.removed => facts.member.direct_role == Some(ProjectRole::None),
        _ if let Some(permission) = wanted.can => facts.allows(permission),
        Some(true) => facts.allows(Permission::ProjectRead),
        _ => facts.allows(Permission::ProjectRead) || facts.clone().unsuspended().allows(Permission::ProjectRead),
    };

    // The policy may turn candidates down, so one batch may not fill the page.
    let (mut found, mut after) = (Vec::new(), window.after.clone());
    loop {
        let mut query = candidates.select(wanted).with_some("AND strpos(m.folded_name, ?) > 0", pattern.as_ref());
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
        let batch = candidates.fetch(db, query.with("m.folded_name, m.id LIMIT ?", window.rows())).await?;
        let is_last = (batch.len() as i64) < window.rows();
        after = batch.last().map(key);
        found.extend(batch.into_iter().filter(is_wanted));
        if is_last || found.len() as i64 >= window.rows() {
            return Ok(window.page(found, key).map(|listed| explained(actor, listed, wanted.can)));
        }
    }
}

fn explained(actor: &Actor, listed: Listed, can: Option<Permission>) -> ProjectMember {
    let because = can.map(|permission| listed.facts.decide(permission).explain());
    let member = listed.shown_to(actor);
    // The full reason may name a team.
    let because = because.map(|full| if actor.sees_teams() { full } else { member.source.label().to_owned() });
    ProjectMember { because, ..member }
}

/// Lowest for a name that starts with the text, and next for one with a word that does.
fn closeness(name: &str, text: &str) -> i64 {
    let starts_a_word = [' ', '-'].iter().any(|gap| name.contains(&format!("{gap}{text}")));
    if name.starts_with(text) { 0 } else { 2 - i64::from(starts_a_word) }
}
