//! The row of a schedule or a trigger: reading, saving and deleting it.

use muster_model::audit::Action;
use muster_model::automations::{Pause, TaskTemplate, TriggerRules};
use muster_model::ids::{MemberId, ProjectId};
use muster_model::tasks::Priority;
use muster_model::{ErrorCode, Keyed, Result, Timestamp, limits};

use super::kind::{Kind, SCHEDULE, TRIGGER};
use crate::access::Write;
use crate::access::audit::Event;
use crate::store::versions::Versioned;
use crate::store::{FromRow, Query, Row, Transaction};
use crate::text::input::Form;
use crate::work::labels;

/// What an [`Automation`] is read from, in `automations a`.
pub(super) const COLUMNS: &str =
    "a.id, a.kind, a.project_id, a.name, a.author_id, a.pause, a.cron, a.timezone, a.next_run_at, a.salt, a.task,
     (SELECT tr.rules FROM trigger_rules tr WHERE tr.id = a.id) AS rules,
     COALESCE((SELECT v.version FROM automation_versions v WHERE v.id = a.id), 1) AS version";

#[derive(Clone, PartialEq)]
pub(super) struct Automation {
    pub id: String,
    pub kind: &'static Kind,
    pub project_id: ProjectId,
    pub name: String,
    pub author_id: MemberId,
    pub pause: Option<Pause>,
    pub task: TaskTemplate,
    /// Only a schedule uses this field and the next two.
    pub cron: String,
    pub timezone: String,
    pub next_run_at: Option<Timestamp>,
    /// A trigger's secret is derived from this and the server's key.
    pub salt: String,
    pub rules: TriggerRules,
    pub version: i64,
}

impl FromRow for Automation {
    fn from_row(row: &Row) -> Result<Self> {
        let rules = row.get::<Option<String>>("rules")?.map(|rules| serde_json::from_str::<TriggerRules>(&rules));
        Ok(Self {
            id: row.get("id")?,
            kind: if row.get::<String>("kind")? == SCHEDULE.name { &SCHEDULE } else { &TRIGGER },
            project_id: row.get("project_id")?,
            name: row.get("name")?,
            author_id: row.get("author_id")?,
            pause: row.get("pause")?,
            task: serde_json::from_str(&row.get::<String>("task")?).map_err(|_| ErrorCode::Internal)?,
            cron: row.get("cron")?,
            timezone: row.get("timezone")?,
            next_run_at: row.get("next_run_at")?,
            salt: row.get("salt")?,
            rules: rules.transpose().map_err(|_| ErrorCode::Internal)?.unwrap_or_default(),
            version: row.get("version")?,
        })
    }
}

impl Automation {
    /// The start of a query on `automations a` and `projects p`, whose rows also hold the `workspace_id`.
    pub fn select_with_workspace() -> Query {
        sql!("SELECT p.workspace_id,").then(COLUMNS).then("FROM automations a JOIN projects p ON p.id = a.project_id")
    }

    pub fn event(&self, action: Action) -> Event {
        Event::new(action, self.kind.name, &self.id, &self.name).in_project(Some(&self.project_id))
    }

    /// Finishes `form`, writes the row and commits. Any change but a mere pause makes the actor its author.
    pub async fn save(
        mut self,
        mut write: Write,
        mut form: Form,
        before: &Self,
        is_paused: Option<bool>,
    ) -> Result<Self> {
        self.name = form.name("name", &self.name);
        if self.task != before.task || before.name.is_empty() {
            self.task = checked(&mut write, &mut form, self.task).await?;
        }
        form.finish()?;
        let is_a_mere_pause =
            is_paused == Some(true) && self == Self { next_run_at: self.next_run_at, ..before.clone() };
        if !is_a_mere_pause {
            self.author_id = write.actor.member.id.clone();
        }
        // A pause for the old author's sake ends with their authorship.
        self.pause = is_paused.unwrap_or(before.pause == Some(Pause::ByHand)).then_some(Pause::ByHand);
        let action = match (before.pause, self.pause) {
            _ if before.name.is_empty() => self.kind.created,
            (Some(_), None) => self.kind.resumed,
            _ if is_a_mere_pause => self.kind.paused,
            _ => self.kind.updated,
        };
        if self == *before {
            return Ok(self);
        }
        self.store(&mut write.tx).await?;
        if self.rules != before.rules {
            self.store_rules(&mut write.tx).await?;
        }
        if (&self.task.title, &self.task.description) != (&before.task.title, &before.task.description)
            || action == self.kind.created
        {
            let note = "INSERT INTO automation_writers (id, member_id) VALUES ($1, $2) ON CONFLICT (id) DO UPDATE SET member_id = $2";
            sql!(note, self.id, write.actor.member.id).execute(&mut write.tx).await?;
        }
        if action != self.kind.created {
            self.advance_version(&mut write.tx).await?;
        }
        let filled = |text: &str| Some(text.to_owned()).filter(|text| !text.is_empty());
        let event = self
            .event(action)
            .change_optional("name", filled(&before.name), filled(&self.name))
            .change_optional("cron", filled(&before.cron), filled(&self.cron))
            .change("timezone", &before.timezone, &self.timezone)
            .change("author_id", &before.author_id, &self.author_id)
            .change_optional("paused", before.pause.map(Keyed::key), self.pause.map(Keyed::key));
        let event = self.with_changed_rules(before, event);
        write.commit(if self.task == before.task { event } else { event.set("task", "edited") }).await?;
        Ok(self)
    }

    pub async fn store(&self, tx: &mut Transaction) -> Result<()> {
        let task = serde_json::to_string(&self.task).map_err(|_| ErrorCode::Internal)?;
        sql!(
            "INSERT INTO automations (id, kind, project_id, name, author_id, pause, cron, timezone, next_run_at, salt, task)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)
             ON CONFLICT (id) DO UPDATE SET name = $4, author_id = $5, pause = $6, cron = $7, timezone = $8,
                 next_run_at = $9, salt = $10, task = $11",
            self.id, self.kind.name, self.project_id, self.name, self.author_id, self.pause, self.cron, self.timezone, self.next_run_at, self.salt, task,
        )
        .execute(tx)
        .await
        .map(drop)
    }

    pub async fn advance_version(&mut self, tx: &mut Transaction) -> Result<()> {
        self.version = Versioned::Automation.advance(tx, &self.id).await?;
        Ok(())
    }

    pub async fn delete(self, mut write: Write) -> Result<()> {
        sql!("DELETE FROM automations WHERE id = $1", self.id).execute(&mut write.tx).await?;
        write.commit(self.event(self.kind.deleted)).await
    }
}

/// Refuses now what would otherwise fail at every run.
async fn checked(write: &mut Write, form: &mut Form, task: TaskTemplate) -> Result<TaskTemplate> {
    form.choice::<Priority>("task.priority", task.priority.as_deref());
    if !matches!(task.status.as_deref(), None | Some("todo" | "backlog")) {
        form.reject("task.status", "Choose todo or backlog.");
    }
    let labels = task.labels.map(|names| form.names("task.labels", &names));
    let existing = labels::existing(write, labels.clone().unwrap_or_default()).await?;
    if let Some(unknown) = labels.iter().flatten().find(|name| !existing.contains(name)) {
        form.reject(
            "task.labels",
            format!("There is no label “{unknown}”. An editor can add it in the project's settings."),
        );
    }
    Ok(TaskTemplate {
        title: form.line("task.title", &task.title, limits::TITLE),
        description: task.description.map(|text| form.text("task.description", &text)),
        labels,
        ..task
    })
}
