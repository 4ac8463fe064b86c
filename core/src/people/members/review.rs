//! The whole workspace's access as CSV: a row for each member, and one for each project in which they can do anything.

use std::collections::BTreeSet;

use futures::{StreamExt, stream};
use muster_model::history::AsOf;
use muster_model::ids::{Id, MemberId};
use muster_model::members::{Member, MemberStatus};
use muster_model::policy::{Facts, project_membership};
use muster_model::spreadsheet::{BYTE_ORDER_MARK, line};
use muster_model::{Keyed, Permission, Result};

use crate::access::history::Past;
use crate::access::rights::{Grants, MemberRecord, member_rows, visibility};
use crate::access::{Actor, Place, Read};
use crate::store::{Connection, Query};
use crate::text::fold::{fold, name_key};
use crate::text::input::given;
use crate::{Caller, Export, Muster};

const BATCH: i64 = 100;
const HEADINGS: [&str; 13] = [
    "member_id",
    "name",
    "kind",
    "email",
    "sponsor",
    "status",
    "expires_at",
    "workspace_role",
    "teams",
    "project",
    "project_role",
    "because",
    "permissions",
];

/// The folded name and the id of the last member who was written.
type Reached = (String, String);

impl Muster {
    /// The export covers the projects that the caller may read. A suspended member is shown with what restoring them would give.
    pub async fn export_access(&self, caller: &Caller, workspace: &str) -> Result<Export> {
        self.export_access_at(caller, workspace, &AsOf::default()).await
    }

    pub async fn export_access_at(&self, caller: &Caller, workspace: &str, AsOf { at }: &AsOf) -> Result<Export> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Permission::AuditRead).await?;
        actor.require(Permission::MemberRead)?;
        let at = match given(at) {
            Some(at) => Some(Past::open(&mut db, &actor, at, None).await?.at),
            None => None,
        };
        let (muster, caller, workspace) = (self.clone(), caller.clone(), actor.workspace.id.to_string());
        let batches = stream::try_unfold(Reached::default(), move |after| {
            let (muster, caller, workspace) = (muster.clone(), caller.clone(), workspace.clone());
            async move {
                let Read { mut db, actor } =
                    muster.read(&caller, Place::Workspace(&workspace), Permission::AuditRead).await?;
                match at {
                    Some(at) => past_batch(&mut db, &actor, &at.to_string(), after).await,
                    None => present_batch(&mut db, &actor, after).await,
                }
            }
        });
        let day = at.map(|at| format!("-{}", at.day())).unwrap_or_default();
        Ok(Export {
            file_name: format!("{}-access{day}.csv", actor.workspace.slug),
            text: stream::iter([Ok(BYTE_ORDER_MARK.to_owned() + &line(&HEADINGS))]).chain(batches).boxed(),
        })
    }
}

fn next_batch(members: Query, (name, id): Reached) -> Query {
    members
        .with("AND (m.folded_name, m.id) > (?,", name)
        .with("?)", id)
        .with("ORDER BY m.folded_name, m.id LIMIT ?", BATCH)
}

async fn present_batch(db: &mut Connection, actor: &Actor, after: Reached) -> Result<Option<(String, Reached)>> {
    let now = actor.facts.now;
    let present = MemberRecord::select(&actor.workspace.id).with(member_rows::IS_PRESENT, now);
    let records: Vec<MemberRecord> = next_batch(present, after).all(db).await?;
    let Some(last) = records.last().map(|last| (last.folded_name.clone(), last.view.id.to_string())) else {
        return Ok(None);
    };
    let members: Vec<_> = records.iter().map(|record| &record.view).collect();
    let (grants, projects) = (Grants::load(db, &members, None).await?, actor.readable_projects(db).await?);
    let places: Vec<(MemberId, String)> =
        sql!("SELECT p.member_id, t.name FROM team_members p JOIN teams t ON t.id = p.team_id")
            .with_list("WHERE p.member_id IN", members.iter().map(|member| member.id.clone()).collect::<Vec<_>>())
            .with("AND (p.expires_at IS NULL OR p.expires_at > ?) ORDER BY t.folded_name", now)
            .all(db)
            .await?;

    let mut text = String::new();
    for record in &records {
        let (member, facts) = (visibility::shown_to(actor, record.view.clone()), record.facts(now));
        let teams: Vec<_> = places.iter().filter(|(id, _)| *id == member.id).map(|(_, team)| team.as_str()).collect();
        let in_projects =
            projects.iter().map(|project| (project.name.as_str(), grants.apply(&facts, &member, project)));
        text += &lines(&member, &teams, facts.clone(), in_projects);
    }
    Ok(Some((text, last)))
}

async fn past_batch(db: &mut Connection, actor: &Actor, at: &str, after: Reached) -> Result<Option<(String, Reached)>> {
    let mut past = Past::open(db, actor, at, None).await?;
    let found: Vec<(MemberId, String)> = next_batch(past.select_members(), after).all(db).await?;
    let Some(last) = found.last().map(|(id, name)| (name.clone(), id.to_string())) else { return Ok(None) };
    let members = past.read_members(db, &found.into_iter().map(|(id, _)| id).collect::<Vec<_>>()).await?;
    let (readable, Past { ledger, at, .. }) = (actor.projects_of_the_past(db).await?, &past);
    let is_readable = |id: &str| readable.as_ref().is_none_or(|readable| readable.iter().any(|one| one.as_str() == id));
    let mut projects: Vec<_> = ledger.all_projects().filter(|(id, _)| is_readable(id)).collect();
    projects.sort_by_cached_key(|(_, project)| fold(&project.name));

    let mut text = String::new();
    for member in members.into_iter().map(|member| visibility::shown_at(actor, *at, member)) {
        if member.status != MemberStatus::Inactive {
            let (id, mut teams) = (member.id.as_str(), ledger.teams_of(member.id.as_str(), *at));
            teams.sort_by_cached_key(|team| name_key(team));
            let in_projects =
                projects.iter().map(|(place, project)| (project.name.as_str(), ledger.facts(id, Some(place), *at)));
            text += &lines(&member, &teams, ledger.facts(id, None, *at), in_projects);
        }
    }
    Ok(Some((text, last)))
}

/// `in_projects` has each project's name, with the member's facts there.
fn lines<'a>(
    member: &Member,
    teams: &[&str],
    facts: Facts,
    in_projects: impl Iterator<Item = (&'a str, Facts)>,
) -> String {
    let (teams, expiry) = (teams.join(", "), member.expires_at.map(|at| at.to_string()));
    let [email, sponsor, expiry] =
        [&member.email, &member.sponsor_name, &expiry].map(|cell| cell.as_deref().unwrap_or_default());
    let (id, kind, status) = (member.id.as_str(), member.kind.key(), member.status.key());
    let who = [id, &member.display_name, kind, email, sponsor, status, expiry, &member.role, &teams];
    let facts = facts.unsuspended();
    let in_workspace = facts.permissions().without(facts.project_permissions()).to_string();
    let mut text = line(&[&who[..], &["", "", "", &in_workspace]].concat());
    for (project, facts) in in_projects.map(|(project, facts)| (project, facts.unsuspended())) {
        let (held, (role, _)) = (facts.project_permissions(), project_membership::summarize(&facts));
        if !held.is_empty() {
            text += &line(&[&who[..], &[project, role.key(), &reasons(&facts), &held.to_string()]].concat());
        }
    }
    text
}

/// Each reason that gives anything, once.
fn reasons(facts: &Facts) -> String {
    let all = facts.project_permissions().iter().map(|permission| facts.decide(permission).explain());
    all.collect::<BTreeSet<_>>().into_iter().collect::<Vec<_>>().join(" ")
}
