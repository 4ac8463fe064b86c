//! Where `#12` and `PLAT-12` lead, and which files a text can show, for one reader.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use muster_model::ids::ProjectId;
use muster_model::{Permission, Result};

use super::attached::attachments_in;
use crate::access::Actor;
use crate::store::Connection;
use crate::text::markdown::{Attachments, LinkedProject, task_references};
use crate::work::former_numbers::{self, Departure};

/// The projects that some texts refer to. A reference to one that the reader may not read is plain text, like one to a
/// project that does not exist, unless its task has moved to where they can read it.
#[derive(Default)]
pub(super) struct Links {
    by_key: HashMap<String, LinkedProject>,
    /// Those of the texts' task.
    departures: Vec<Departure>,
    pub attachments: Arc<Attachments>,
}

impl Links {
    /// `task` is the id of the task that the texts are on.
    pub async fn load(db: &mut Connection, actor: &Actor, task: Option<&str>, texts: &[&str]) -> Result<Self> {
        let attachments = Arc::new(attachments_in(db, actor, texts).await?);
        let (mut keys, mut numbers) = (BTreeSet::new(), BTreeSet::new());
        for text in texts {
            for reference in task_references(text) {
                keys.insert(reference.key.to_owned());
                numbers.insert(reference.number);
            }
        }
        if keys.is_empty() || !actor.allows(Permission::ProjectRead) {
            return Ok(Self { attachments, ..Self::default() });
        }
        let (own, has_bare_numbers) = (actor.project()?, keys.remove(""));
        let departures = match task {
            Some(task) if has_bare_numbers => former_numbers::departures_of(db, task).await?,
            _ => Vec::new(),
        };
        keys.extend(departures.iter().map(|departure| departure.project_key.clone()));
        let mut projects = match keys.iter().all(|key| *key == own.key) {
            true => vec![own.clone()],
            false => actor.readable_projects(db).await?,
        };
        let unread: Vec<&str> =
            keys.iter().map(String::as_str).filter(|key| projects.iter().all(|project| project.key != *key)).collect();
        let moved = former_numbers::find(db, actor, &projects, &unread, &Vec::from_iter(numbers)).await?;

        projects.retain(|project| project.id == own.id || keys.contains(&project.key));
        let last_numbers: Vec<(ProjectId, i64)> = sql!("SELECT id, last_task_number FROM projects")
            .with_list("WHERE id IN", projects.iter().map(|project| project.id.clone()).collect::<Vec<_>>())
            .all(db)
            .await?;
        let (last_numbers, mut by_key) = (HashMap::<_, _>::from_iter(last_numbers), HashMap::<_, LinkedProject>::new());
        for project in projects {
            let target = LinkedProject {
                tasks_path: format!("/w/{}/p/{}/tasks/", actor.workspace.slug, project.slug),
                last_number: last_numbers.get(&project.id).copied().unwrap_or(0),
                moved: HashMap::new(),
            };
            if project.id == own.id {
                by_key.insert(String::new(), target.clone());
            }
            if !project.key.is_empty() {
                by_key.insert(project.key, target);
            }
        }
        for task in moved {
            by_key.entry(task.former_project_key).or_default().moved.insert(task.former_number, task.path);
        }
        Ok(Self { by_key, departures, attachments })
    }

    /// For one text. Its `#12` is of the project where it was written, which is that of the first departure after it.
    pub fn for_a_text(&self, precedes: impl Fn(&Departure) -> bool) -> HashMap<String, LinkedProject> {
        let mut projects = self.by_key.clone();
        if let Some(departure) = self.departures.iter().find(|departure| precedes(departure)) {
            projects.insert(String::new(), self.by_key.get(&departure.project_key).cloned().unwrap_or_default());
        }
        projects
    }

    pub fn is_of_a_moved_task(&self) -> bool {
        !self.departures.is_empty()
    }
}
