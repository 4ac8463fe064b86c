//! A project's labels. Their names are unique, whatever their case. Accents do tell two apart.

use std::collections::{BTreeSet, HashMap};

use muster_model::audit::Action;
use muster_model::ids::{LabelId, TaskId};
use muster_model::labels::{Label, LabelInput};
use muster_model::quotas::Quota;
use muster_model::{Error, ErrorCode, Page, Paging, Permission, Result};

use crate::access::audit::{Event, Subject};
use crate::access::holding::Stored;
use crate::access::{Actor, Loss, Place, Read, Write};
use crate::store::keys::new_id;
use crate::store::paging::Window;
use crate::store::versions::check_version;
use crate::store::{FromRow, Query, Row};
use crate::text::fold::name_key;
use crate::text::input::Form;
use crate::{Caller, Muster};

/// The colours for labels that are given none.
const PALETTE: [&str; 8] = ["#e5484d", "#ef8a2c", "#d1a306", "#30a46c", "#12a5b8", "#3e7bfa", "#8e4ec6", "#d6409f"];

impl FromRow for Label {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self { id: row.get("id")?, name: row.get("name")?, color: row.get("color")?, version: row.get("version")? })
    }
}

impl Subject for Label {
    const KIND: &'static str = "label";

    fn id_and_name(&self) -> (String, String) {
        (self.id.to_string(), self.name.clone())
    }
}

impl Muster {
    /// Ordered by name.
    pub async fn labels(&self, caller: &Caller, project: &str, paging: &Paging) -> Result<Page<Label>> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let window = Window::<String>::new(paging)?;
        let query = select(&actor).with_some("AND folded_name > ?", window.after.as_ref());
        let labels: Vec<Label> = query.with("ORDER BY folded_name LIMIT ?", window.rows()).all(&mut db).await?;
        Ok(window.page(labels, |last| name_key(&last.name)))
    }

    pub async fn label(&self, caller: &Caller, project: &str, label: &str) -> Result<Label> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        select(&actor).with("AND id = ?", label).one(&mut db).await
    }

    pub async fn create_label(&self, caller: &Caller, project: &str, input: LabelInput) -> Result<Label> {
        let caller = &caller.asking(|| Stored::CreateLabel { input: input.clone() });
        let mut write = self.write(caller, Place::Project(project), Permission::LabelManage).await?;
        let blank = named(&mut write, input.name.as_deref().unwrap_or_default()).await?;
        let label = save(&mut write, blank, input.color).await?;
        write.commit(Event::about(Action::LabelCreated, &label)).await?;
        Ok(label)
    }

    pub async fn update_label(&self, caller: &Caller, project: &str, label: &str, input: LabelInput) -> Result<Label> {
        let caller = &caller.asking(|| Stored::UpdateLabel { label: label.into(), input: input.clone() });
        let mut write = self.write(caller, Place::Project(project), Permission::LabelManage).await?;
        let before: Label = select(&write.actor).with("AND id = ?", label).one(&mut write.tx).await?;
        check_version(input.version, before.version)?;
        let renamed = Label { name: input.name.unwrap_or_else(|| before.name.clone()), ..before.clone() };
        let after = save(&mut write, renamed, input.color).await?;
        let event = Event::about(Action::LabelUpdated, &after).change("name", &before.name, &after.name).change(
            "color",
            before.color,
            &after.color,
        );
        if !event.has_changes() {
            return Ok(Label { version: before.version, ..after });
        }
        if after.name != before.name {
            write.settle(Loss::OfLabelName { from: &before.name, to: &after.name }).await?;
        }
        write.commit(event).await?;
        Ok(after)
    }

    pub async fn delete_label(&self, caller: &Caller, project: &str, label: &str) -> Result<()> {
        let caller = &caller.asking(|| Stored::DeleteLabel { label: label.into() });
        let mut write = self.write(caller, Place::Project(project), Permission::LabelManage).await?;
        let label: Label = select(&write.actor).with("AND id = ?", label).one(&mut write.tx).await?;
        sql!("DELETE FROM labels WHERE id = $1", label.id).execute(&mut write.tx).await?;
        write.commit(Event::about(Action::LabelDeleted, &label)).await
    }
}

/// Replaces a task's labels with those that `references` name, and returns their names in order.
pub(crate) async fn put_on(write: &mut Write, task_id: &TaskId, references: &[String]) -> Result<Vec<String>> {
    sql!("DELETE FROM task_labels WHERE task_id = $1", task_id).execute(&mut write.tx).await?;
    let mut names = Vec::new();
    for reference in references {
        let known = select(&write.actor).with("AND (id = ? OR folded_name = ?)", name_key(reference));
        let label = match known.optional(&mut write.tx).await? {
            Some(label) => label,
            None if write.actor.allows(Permission::LabelManage) => {
                let label = named(write, reference).await?;
                let label = save(write, label, None).await?;
                write.record(Event::about(Action::LabelCreated, &label)).await?;
                label
            }
            None => {
                return Err(Error::invalid(
                    "labels",
                    format!("There is no label “{reference}”. Ask an editor to add it."),
                ));
            }
        };
        let insert = "INSERT INTO task_labels (task_id, label_id) VALUES ($1, $2) ON CONFLICT DO NOTHING";
        if sql!(insert, task_id, label.id).execute(&mut write.tx).await? > 0 {
            names.push(label.name);
        }
    }
    names.sort_by_key(|name| name_key(name));
    Ok(names)
}

/// The labels of these names, by their [`name_key`]. Those that the actor cannot create are missing.
pub(crate) async fn find_or_create(write: &mut Write, names: &[String]) -> Result<HashMap<String, LabelId>> {
    if names.is_empty() {
        return Ok(HashMap::new());
    }
    let keys: BTreeSet<String> = names.iter().map(|name| name_key(name)).collect();
    let known = sql!("SELECT folded_name, id FROM labels WHERE project_id = $1", write.actor.project_id());
    let known: Vec<(String, LabelId)> = known.with_list("AND folded_name IN", keys).all(&mut write.tx).await?;
    let mut ids: HashMap<_, _> = known.into_iter().collect();
    for name in names {
        if ids.contains_key(&name_key(name)) || !write.actor.allows(Permission::LabelManage) {
            continue;
        }
        let saved = match named(write, name).await {
            Ok(label) => save(write, label, None).await,
            refused => refused,
        };
        match saved {
            Ok(label) => {
                write.record(Event::about(Action::LabelCreated, &label)).await?;
                ids.insert(name_key(name), label.id);
            }
            Err(refusal) if refusal.code == ErrorCode::Invalid => {}
            Err(error) => return Err(error),
        }
    }
    Ok(ids)
}

/// Those of `references` that name a label of the project.
pub(crate) async fn existing(write: &mut Write, mut references: Vec<String>) -> Result<Vec<String>> {
    if !references.is_empty() {
        let known: Vec<Label> = select(&write.actor).all(&mut write.tx).await?;
        references.retain(|reference| {
            known.iter().any(|label| [label.id.to_string(), name_key(&label.name)].contains(&name_key(reference)))
        });
    }
    Ok(references)
}

fn select(actor: &Actor) -> Query {
    sql!("SELECT id, name, color, version FROM labels WHERE project_id = $1", actor.project_id())
}

/// A label that is not saved yet, in the palette's next colour.
async fn named(write: &mut Write, name: &str) -> Result<Label> {
    let count: i64 =
        sql!("SELECT COUNT(*) FROM labels WHERE project_id = $1", write.actor.project_id()).one(&mut write.tx).await?;
    if count >= write.muster.quota(Quota::Labels) {
        return Err(write.muster.0.quotas.refusal(Quota::Labels, "name"));
    }
    Ok(Label {
        version: 0,
        id: new_id::<LabelId>(),
        name: name.to_owned(),
        color: PALETTE[count as usize % PALETTE.len()].to_owned(),
    })
}

async fn save(write: &mut Write, label: Label, color: Option<String>) -> Result<Label> {
    let mut form = Form::default();
    let color = color.map_or(label.color, |color| color.to_ascii_lowercase());
    let label = Label { name: form.name("name", &label.name), color, id: label.id, version: label.version + 1 };
    if !label.color.strip_prefix('#').is_some_and(|digits| digits.len() == 6 && hex::decode(digits).is_ok()) {
        form.reject("color", "Give a colour such as #4f52d9.");
    }
    let namesake =
        select(&write.actor).with("AND folded_name = ?", name_key(&label.name)).with("AND id <> ?", &label.id);
    if namesake.exists(&mut write.tx).await? {
        form.reject("name", "This project has a label of that name. Choose another.");
    }
    form.finish()?;
    sql!(
        "INSERT INTO labels (id, project_id, name, folded_name, color) VALUES ($1, $2, $3, $4, $5)
         ON CONFLICT (id) DO UPDATE SET name = $3, folded_name = $4, color = $5, version = labels.version + 1",
        label.id,
        write.actor.project_id(),
        label.name,
        name_key(&label.name),
        label.color,
    )
    .execute(&mut write.tx)
    .await?;
    Ok(label)
}
