//! Reading tasks: one, or a filtered list.

use muster_model::ids::{Id, ProjectId};
use muster_model::projects::Project;
use muster_model::tasks::reference::TaskReference;
use muster_model::tasks::{Priority, Task, TaskFilter, TaskGrouping, TaskOrder, TaskStatus};
use muster_model::{Error, Keyed, Page, Paging, Permission, Result, limits};

use super::record::{complete, load, select, whole};
use super::references::{by_old_key, named_by_key, number_in_project};
use crate::access::{Actor, Place, Read};
use crate::store::Query;
use crate::text::fold::name_key;
use crate::text::input::{Form, given};
use crate::work::search::matching;
use crate::{Caller, Muster};

impl Muster {
    pub async fn task(&self, caller: &Caller, task: &str) -> Result<Task> {
        let mut db = self.read(caller, Place::Task(task), Permission::ProjectRead).await?.db;
        let task = load(&mut db, task).await?;
        whole(&mut db, task).await
    }

    pub async fn task_by_number(&self, caller: &Caller, project: &str, number: &str) -> Result<Task> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let task = select()
            .with("WHERE t.project_id = ?", actor.project_id())
            .with("AND t.number = ?", number_in_project(number, &actor.project()?));
        let task = match task.optional::<Task>(&mut db).await? {
            // A bare number always means the project's own.
            None if number.contains('-') => {
                let id = by_old_key(&mut db, &[actor.project()?], number).await?;
                load(&mut db, &id).await?
            }
            found => found.ok_or_else(Error::not_found)?,
        };
        whole(&mut db, task).await
    }

    pub async fn tasks(
        &self,
        caller: &Caller,
        project: &str,
        filter: &TaskFilter,
        paging: &Paging,
    ) -> Result<Page<Task>> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let mut page = Selection::new(&actor, filter)?.page(&mut db, paging).await?;
        complete(&mut db, page.items.iter_mut().collect()).await?;
        Ok(page)
    }
}

pub(crate) fn check_filter(actor: &Actor, filter: &TaskFilter) -> Result<()> {
    Selection::new(actor, filter).map(drop)
}

/// A checked filter on the tasks of one project, or of several.
#[derive(Clone)]
pub(super) struct Selection<'a> {
    actor: &'a Actor,
    filter: &'a TaskFilter,
    pattern: Option<String>,
    /// Without these, it is on the project that the actor is in.
    projects: Option<Vec<&'a ProjectId>>,
    /// The task that `q` names.
    number: Option<i64>,
    priorities: Vec<Priority>,
    assignees: Vec<&'a str>,
    labels: Vec<&'a str>,
    goals: Vec<&'a str>,
    parents: Vec<&'a str>,
    /// Those of the parents that are named by a number or a key.
    numbered_parents: Vec<(ProjectId, i64)>,
    pub statuses: Vec<TaskStatus>,
    pub order: TaskOrder,
    pub group: Option<TaskGrouping>,
}

impl<'a> Selection<'a> {
    pub fn new(actor: &'a Actor, filter: &'a TaskFilter) -> Result<Self> {
        let mut form = Form::default();
        let mut selection = Self {
            actor,
            filter,
            projects: None,
            pattern: form.search("q", given(&filter.q)),
            number: given(&filter.q).and_then(|typed| number_in_project(typed, &actor.project().ok()?)),
            priorities: choices(&mut form, "priority", &filter.priority),
            assignees: values(&mut form, "assignee", &filter.assignee),
            labels: values(&mut form, "label", &filter.label),
            goals: values(&mut form, "goal", &filter.goal),
            parents: values(&mut form, "parent_id", &filter.parent_id),
            numbered_parents: Vec::new(),
            statuses: choices(&mut form, "status", &filter.status),
            group: form.choice("group", given(&filter.group)),
            order: form.choice("order", given(&filter.order)).unwrap_or(TaskOrder::Newest),
        };
        selection.numbered_parents.extend(selection.parents.iter().filter_map(|parent| {
            let project = actor.project().ok()?;
            number_in_project(parent, &project).map(|number| (project.id, number))
        }));
        form.finish().map(|()| selection)
    }

    /// `projects` must be readable. A key such as `PLAT-12` narrows them to that one.
    pub fn across(actor: &'a Actor, projects: &'a [Project], filter: &'a TaskFilter) -> Result<Self> {
        let reference = given(&filter.q).and_then(TaskReference::parse);
        let key = reference.as_ref().and_then(|reference| reference.project_key.as_ref());
        let named = projects.iter().find(|project| Some(&project.key) == key);
        let number = reference.as_ref().filter(|_| key.is_none() || named.is_some()).map(|reference| reference.number);
        let ids = named.map_or(projects, std::slice::from_ref).iter().map(|project| &project.id).collect();
        let selection = Self::new(actor, filter)?;
        let numbered_parents = selection.parents.iter().filter_map(|parent| named_by_key(parent, projects)).collect();
        Ok(Self { projects: Some(ids), number, numbered_parents, ..selection })
    }

    /// Continues a query on `tasks t`.
    pub fn narrow(&self, query: Query) -> Query {
        let mut query = match &self.projects {
            Some(ids) => query.with_list("WHERE t.project_id IN", ids),
            None => query.with("WHERE t.project_id = ?", self.actor.project_id()),
        };
        query = among(query, "t.status", self.statuses.iter().map(|status| status.key()).collect());
        query = among(query, "t.priority", self.priorities.iter().map(|priority| priority.key()).collect());
        query = among(query, "t.goal_id", self.goals.clone());
        query = self.labelled(self.under_parents(query));
        if let Some(pattern) = &self.pattern {
            query = matching(query, self.number, pattern);
        }
        let own_id = self.actor.member.id.as_str();
        among(query, "t.assignee_id", self.assignees.iter().map(|id| if *id == "me" { own_id } else { id }).collect())
    }

    /// A parent is named by its id or key, or in a project's list also by its number.
    fn under_parents(&self, query: Query) -> Query {
        const HAS_NONE: &str = "NOT EXISTS (SELECT 1 FROM task_parents up WHERE up.task_id = t.id)";
        let query = match self.parents.as_slice() {
            [] => return query,
            ["none"] => return query.then("AND").then(HAS_NONE),
            several if several.contains(&"none") => query.then("AND (").then(HAS_NONE).then("OR"),
            _ => query.then("AND ("),
        };
        let mut query = query
            .then("t.id IN (SELECT task_id FROM task_parents WHERE parent_id IN (SELECT id FROM tasks")
            .with_list("WHERE id IN", self.parents.as_slice());
        for (project_id, number) in &self.numbered_parents {
            query = query.with("UNION ALL SELECT id FROM tasks WHERE project_id = ?", project_id);
            query = query.with("AND number = ?", number);
        }
        query.then(")))")
    }

    /// A label's name may hold a comma, so the text is taken apart only if it is not the name of a label.
    fn labelled(&self, query: Query) -> Query {
        let Some(text) = given(&self.filter.label) else { return query };
        let mut query = query.with(
            "AND EXISTS (SELECT 1 FROM task_labels tl JOIN labels l ON l.id = tl.label_id
                         WHERE tl.task_id = t.id AND (l.id = ? OR l.folded_name = ?",
            name_key(text),
        );
        if text.contains(',') {
            let parts: Vec<_> = self.labels.iter().map(|label| name_key(label)).collect();
            query = query
                .with("OR (NOT EXISTS (SELECT 1 FROM labels WHERE project_id = ?", self.actor.project_id())
                .with("AND folded_name = ?)", name_key(text))
                .with_list("AND (l.id IN", &parts)
                .with_list("OR l.folded_name IN", &parts)
                .then("))");
        }
        query.then("))")
    }
}

/// The values of one filter, which has commas between them.
fn values<'a>(form: &mut Form, field: &str, text: &'a Option<String>) -> Vec<&'a str> {
    let Some(text) = given(text) else { return Vec::new() };
    let values: Vec<_> = text.split(',').map(str::trim).filter(|value| !value.is_empty()).collect();
    if values.len() > limits::MAX_PAGE_SIZE as usize {
        form.reject(field, format!("Give at most {} values.", limits::MAX_PAGE_SIZE));
    }
    // Commas alone must not read as no filter, or a bulk change would take every task.
    if values.is_empty() { vec![text] } else { values }
}

fn choices<T: Keyed>(form: &mut Form, field: &str, text: &Option<String>) -> Vec<T> {
    values(form, field, text).into_iter().filter_map(|key| form.choice(field, Some(key))).collect()
}

/// Narrows a query to the rows whose `column` is one of `values`, if there are any. `none` stands for null.
fn among(query: Query, column: &'static str, values: Vec<&str>) -> Query {
    match values.as_slice() {
        [] => query,
        ["none"] => query.then("AND").then(column).then("IS NULL"),
        [only] => query.then("AND").then(column).with("= ?", only),
        several if several.contains(&"none") => {
            query.then("AND (").then(column).then("IS NULL OR").then(column).with_list("IN", several).then(")")
        }
        several => query.then("AND").then(column).with_list("IN", several),
    }
}
