//! Search across a workspace. Every query is limited to the projects that the policy lets the caller read.

mod lines;
mod ranking;
mod sources;
mod words;

pub use lines::mark_matches;
use muster_model::ids::{MemberId, ProjectId};
use muster_model::projects::Project;
use muster_model::search::{Hit, HitKind, SearchQuery};
use muster_model::tasks::reference::{TaskReference, task_key};
use muster_model::{Page, Permission, Result};
use ranking::Ranking;
use sources::Source;
use words::Words;
pub(crate) use words::{matching, with_every_word};

use crate::access::rights::visibility;
use crate::access::{Actor, Need, Place, Read, Upkeep};
use crate::store::Connection;
use crate::store::text_index::{self, TextKind, indexed_form};
use crate::text::fold::fold;
use crate::text::input::{Form, given};
use crate::work::{former_numbers, old_keys};
use crate::{Caller, Muster};

const HITS_PER_KIND: usize = 8;
/// Someone who sees only the members of their projects has each match checked, so those are bounded too.
const MOST_MEMBERS_CHECKED: i64 = 50;
/// In the order of their hits.
const TEXTS: [(TextKind, HitKind); 4] = [
    (TextKind::Task, HitKind::Task),
    (TextKind::Comment, HitKind::Comment),
    (TextKind::Goal, HitKind::Goal),
    (TextKind::Knowledge, HitKind::Knowledge),
];

impl Muster {
    /// The best few matches of each kind.
    pub async fn search(&self, caller: &Caller, workspace: &str, query: &SearchQuery) -> Result<Page<Hit>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let mut form = Form::default();
        let pattern = form.search("q", given(&query.q));
        form.finish()?;
        let (Some(typed), Some(pattern)) = (given(&query.q), pattern) else { return Ok(Page::whole(Vec::new())) };

        let projects = actor.readable_projects(&mut db).await?;
        let (ids, words): (Vec<_>, _) = (projects.iter().map(|project| &project.id).collect(), Words::new(typed));
        let mut named = named_tasks(&mut db, &actor, &projects, typed).await?;
        let imported = old_keys::find(&mut db, &ids, typed).await?;
        named.extend(imported.iter().map(ToString::to_string));
        let ranking = Ranking { words: &words, projects: &ids, named: &named };

        let (mut hits, mut texts) = (project_hits(&projects, &pattern), Vec::new());
        for (text_kind, kind) in TEXTS {
            let shown: Vec<_> = hits.iter().filter_map(|hit| hit.task_id.clone()).collect();
            let best = ranking.best(&mut db, text_kind, &shown).await?;
            // A line is for the words that the title does not show. A comment's title is not its own.
            let unexplained = |source: &Source| match kind {
                HitKind::Comment => words.each.clone(),
                _ => words.missing_from(&indexed_form(&source.title)),
            };
            let wanted = best.iter().filter(|source| !unexplained(source).is_empty());
            let wanted: Vec<_> = wanted.map(|source| source.source_id.as_str()).collect();
            for (id, text) in sources::texts(&mut db, text_kind, &wanted).await? {
                let place = best.iter().position(|source| source.source_id == id);
                texts.extend(place.map(|place| (hits.len() + place, text, unexplained(&best[place]))));
            }
            hits.extend(best.into_iter().map(|source| hit(kind, source, &projects)));
        }
        hits.extend(member_hits(&mut db, &actor, &pattern).await?);
        drop(db);

        let bytes = texts.iter().map(|(_, text, _)| text.len()).sum();
        let with_lines = move || {
            for (place, text, words) in texts {
                hits[place].line = lines::matching_line(&text, &words);
            }
            Page::whole(hits)
        };
        self.in_turn(&actor.share(), bytes, with_lines).await
    }

    pub(crate) async fn fold_texts_everywhere(&self, upkeep: &Upkeep) -> Result<()> {
        let mut is_due = text_index::has_backlog(&mut self.read_as_upkeep(upkeep)).await?;
        while is_due {
            let mut write = self.tidy_as_upkeep(upkeep).await?;
            is_due = text_index::fold_backlog(&mut write.tx).await?;
            write.commit().await?;
        }
        Ok(())
    }
}

fn hit(kind: HitKind, source: Source, projects: &[Project]) -> Hit {
    let Source { id, project_id, title, task_id, number, status, .. } = source;
    let project = projects.iter().find(|project| project.id == project_id);
    let key = project.zip(number).map(|(project, number)| task_key(&project.key, number));
    Hit {
        project: project.map(|project| project.slug.clone()),
        key,
        number,
        task_id,
        status,
        ..Hit::new(kind, id, title)
    }
}

fn project_hits(projects: &[Project], pattern: &str) -> Vec<Hit> {
    let hit = |project: &Project| Hit {
        project: Some(project.slug.clone()),
        ..Hit::new(HitKind::Project, project.id.to_string(), project.name.clone())
    };
    projects.iter().filter(|project| fold(&project.name).contains(pattern)).take(HITS_PER_KIND).map(hit).collect()
}

/// The ids of the tasks whose number or key was typed.
async fn named_tasks(db: &mut Connection, actor: &Actor, projects: &[Project], typed: &str) -> Result<Vec<String>> {
    let Some(reference) = TaskReference::parse(typed) else { return Ok(Vec::new()) };
    let is_meant = |project: &&Project| reference.number_in(&project.key).is_some();
    let ids: Vec<&ProjectId> = projects.iter().filter(is_meant).map(|project| &project.id).collect();
    let mut named: Vec<String> = sql!("SELECT id FROM tasks WHERE number = $1", reference.number)
        .with_list("AND project_id IN", ids)
        .with("ORDER BY updated_at DESC LIMIT ?", HITS_PER_KIND as i64)
        .all(db)
        .await?;
    if let Some(key) = reference.project_key.as_deref().filter(|_| named.is_empty()) {
        let moved = former_numbers::find(db, actor, projects, &[key], &[reference.number]).await?;
        named.extend(moved.into_iter().map(|task| task.id.to_string()));
    }
    Ok(named)
}

async fn member_hits(db: &mut Connection, actor: &Actor, pattern: &str) -> Result<Vec<Hit>> {
    let matches: Vec<(MemberId, String)> = sql!(
        "SELECT id, display_name FROM members WHERE workspace_id = $1 AND status <> 'inactive'",
        actor.workspace.id
    )
    .with("AND (strpos(folded_name, ?) > 0", pattern)
    .with_some("OR strpos(email, ?) > 0", actor.allows(Permission::MemberRead).then_some(pattern))
    .with(") ORDER BY folded_name, id LIMIT ?", MOST_MEMBERS_CHECKED)
    .all(db)
    .await?;
    let mut hits = Vec::new();
    for (id, title) in matches {
        if hits.len() < HITS_PER_KIND && visibility::may_see(db, actor, &id).await? {
            hits.push(Hit::new(HitKind::Member, id.to_string(), title));
        }
    }
    Ok(hits)
}
