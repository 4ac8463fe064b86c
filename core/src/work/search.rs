//! Search across a workspace. Every query is limited to the projects that the policy lets the caller read.

use muster_model::ids::{MemberId, ProjectId};
use muster_model::projects::Project;
use muster_model::search::{Hit, HitKind, SearchQuery};
use muster_model::tasks::Task;
use muster_model::{Page, Permission, Result};

use crate::access::rights::visibility;
use crate::access::{Actor, Need, Place, Read};
use crate::store::Connection;
use crate::text::fold::fold;
use crate::text::input::{Form, given};
use crate::work::tasks;
use crate::{Caller, Muster};

const HITS_PER_KIND: usize = 8;
/// Someone who sees only the members of their projects has each match checked, so those are bounded too.
const MOST_MEMBERS_CHECKED: i64 = 50;

impl Muster {
    /// The first few matches of each kind.
    pub async fn search(&self, caller: &Caller, workspace: &str, query: &SearchQuery) -> Result<Page<Hit>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let mut form = Form::default();
        let pattern = form.search("q", given(&query.q));
        form.finish()?;
        let (Some(words), Some(pattern)) = (given(&query.q), pattern) else { return Ok(Page::whole(Vec::new())) };

        let projects = actor.readable_projects(&mut db).await?;
        let ids: Vec<_> = projects.iter().map(|project| &project.id).collect();
        let hit = |kind, id: String, title, project_id: &ProjectId| {
            let project = projects.iter().find(|project| project.id == *project_id).map(|project| project.slug.clone());
            Hit { kind, id, title, project, number: None }
        };

        let is_match = |project: &&Project| fold(&project.name).contains(&fold(words));
        let matches = projects.iter().filter(is_match).take(HITS_PER_KIND);
        let mut hits: Vec<_> = matches
            .map(|project| hit(HitKind::Project, project.id.to_string(), project.name.clone(), &project.id))
            .collect();

        let matching = tasks::matching(tasks::select().with_list("WHERE t.project_id IN", &ids), words, &pattern);
        let found: Vec<Task> = tasks::then_is_named_by(matching.then("ORDER BY CASE WHEN"), words)
            .with("THEN 0 ELSE 1 END, t.updated_at DESC LIMIT ?", HITS_PER_KIND as i64)
            .all(&mut db)
            .await?;
        for task in found {
            hits.push(Hit {
                number: Some(task.number),
                ..hit(HitKind::Task, task.id.to_string(), task.title, &task.project_id)
            });
        }

        let entries = sql!("SELECT project_id, key, title FROM knowledge")
            .with_list("WHERE project_id IN", &ids)
            .with("AND strpos(search_text, ?) > 0", &pattern)
            .with("ORDER BY updated_at DESC LIMIT ?", HITS_PER_KIND as i64);
        for row in entries.rows(&mut db).await? {
            hits.push(hit(HitKind::Knowledge, row.get("key")?, row.get("title")?, &row.get("project_id")?));
        }

        hits.extend(member_hits(&mut db, &actor, &pattern).await?);
        Ok(Page::whole(hits))
    }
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
            hits.push(Hit { kind: HitKind::Member, id: id.to_string(), title, project: None, number: None });
        }
    }
    Ok(hits)
}
