//! A view's filter: how it is stored, and keeping other projects' labels, goals and tasks out of it for a reader.

use std::collections::HashSet;

use muster_model::ids::{Id, ProjectId};
use muster_model::projects::Project;
use muster_model::tasks::TaskFilter;
use muster_model::views::{FILTER_BYTES, HIDDEN, SavedView};
use muster_model::{Error, ErrorCode, Result, limits};
use serde_json::Value;

use crate::access::Actor;
use crate::store::Connection;
use crate::text::fold::name_key;
use crate::text::input::{Form, given};
use crate::work::tasks::{check_filter, named_by_key};

/// The filter as it is stored: checked, and without blanks. A project's labels go by their ids, which outlast a renaming.
pub(super) async fn to_store(db: &mut Connection, actor: &Actor, mut filter: TaskFilter) -> Result<String> {
    check_filter(actor, &filter)?;
    if let (Some(project_id), Some(text)) = (actor.project_id(), given(&filter.label)) {
        filter.label = Some(label_ids(db, project_id, text).await?);
    }
    let Ok(Value::Object(mut fields)) = serde_json::to_value(filter) else { return Err(ErrorCode::Internal.into()) };
    fields.retain(|_, value| !value.is_null() && value.as_str().is_none_or(|text| !text.trim().is_empty()));
    let mut form = Form::default();
    for (field, value) in &mut fields {
        if let Value::String(text) = value {
            *text = form.line(field, text, FILTER_BYTES);
            if values(text).any(|value| value.chars().count() > limits::NAME) {
                form.reject(field, format!("Use at most {} characters for each value.", limits::NAME));
            }
        }
    }
    form.finish()?;
    let json = Value::Object(fields).to_string();
    if json.len() > FILTER_BYTES {
        return Err(Error::invalid("filter", "This filter is too long to save. Choose fewer values."));
    }
    Ok(json)
}

async fn label_ids(db: &mut Connection, project_id: &ProjectId, text: &str) -> Result<String> {
    let labels: Vec<(String, String)> = sql!("SELECT folded_name, id FROM labels WHERE project_id = $1", project_id)
        .with_list("AND folded_name IN", values(text).chain([text]).map(name_key).collect::<Vec<_>>())
        .all(db)
        .await?;
    let id_of = |name: &str| labels.iter().find(|(key, _)| *key == name_key(name)).map(|(_, id)| id.clone());
    let one_by_one = || values(text).map(|name| id_of(name).unwrap_or_else(|| name.to_owned())).collect::<Vec<_>>();
    Ok(id_of(text).unwrap_or_else(|| one_by_one().join(",")))
}

fn values(text: &str) -> impl Iterator<Item = &str> {
    text.split(',').map(str::trim)
}

/// What views across projects name of the reader's projects. Labels are here by id and by name, and parents as named.
#[derive(Default)]
pub(super) struct Known {
    labels: HashSet<String>,
    goals: HashSet<String>,
    parents: HashSet<String>,
}

impl Known {
    /// It costs no query unless such a view filters by labels, goals or parents.
    pub async fn load(db: &mut Connection, projects: &[Project], views: &[SavedView]) -> Result<Self> {
        let filters: Vec<_> = views.iter().filter(|view| view.project_id.is_none()).map(|view| &view.filter).collect();
        let (mut labels, mut goals, mut parents) = (HashSet::new(), HashSet::new(), HashSet::new());
        for filter in filters {
            if let Some(text) = &filter.label {
                labels.extend(values(text).chain([text.as_str()]).map(name_key));
            }
            if let Some(text) = &filter.goal {
                goals.extend(values(text).map(str::to_owned));
            }
            if let Some(text) = &filter.parent_id {
                parents.extend(values(text).map(str::to_owned));
            }
        }
        let ids: Vec<&str> = projects.iter().map(|project| project.id.as_str()).collect();
        let mut known = Self::default();
        for some in Vec::from_iter(labels).chunks(VALUES_AT_ONCE) {
            let query = sql!("SELECT id, folded_name FROM labels").with_list("WHERE project_id IN", &ids);
            let query = query.with_list("AND (id IN", some).with_list("OR folded_name IN", some).then(")");
            known.labels.extend(query.all::<(String, String)>(db).await?.into_iter().flat_map(|(id, name)| [id, name]));
        }
        for some in Vec::from_iter(goals).chunks(VALUES_AT_ONCE) {
            let query =
                sql!("SELECT id FROM goals").with_list("WHERE project_id IN", &ids).with_list("AND id IN", some);
            known.goals.extend(query.all::<String>(db).await?);
        }
        known.parents.extend(parents.iter().filter(|parent| named_by_key(parent, projects).is_some()).cloned());
        for some in Vec::from_iter(parents).chunks(VALUES_AT_ONCE) {
            let query = sql!("SELECT id, project_id FROM tasks").with_list("WHERE id IN", some);
            let tasks = query.all::<(String, String)>(db).await?.into_iter();
            known.parents.extend(tasks.filter(|(_, project)| ids.contains(&project.as_str())).map(|(id, _)| id));
        }
        Ok(known)
    }

    /// Replaces what the reader cannot see. Returns false if the filter can then match nothing.
    pub fn mask(&self, filter: &mut TaskFilter) -> bool {
        let has_labels = mask(&mut filter.label, |label| self.labels.contains(&name_key(label)));
        let has_goals = mask(&mut filter.goal, |goal| goal == "none" || self.goals.contains(goal));
        let has_parents = mask(&mut filter.parent_id, |parent| parent == "none" || self.parents.contains(parent));
        has_labels && has_goals && has_parents
    }
}

/// A statement takes only so many values.
const VALUES_AT_ONCE: usize = 4096;

/// What is deleted looks like what is closed to the reader, and several look like one.
fn mask(field: &mut Option<String>, is_known: impl Fn(&str) -> bool) -> bool {
    let Some(text) = field.as_deref().filter(|text| !is_known(text)) else { return true };
    let (mut shown, hidden): (Vec<&str>, Vec<&str>) = values(text).partition(|value| is_known(value));
    let has_any = !shown.is_empty();
    shown.extend((!hidden.is_empty()).then_some(HIDDEN));
    *field = Some(shown.join(","));
    has_any
}
