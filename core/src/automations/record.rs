//! The row of a schedule or a trigger, and what both do with it.

use muster_model::audit::Action;
use muster_model::automations::{DeliveryOutcome, Pause, Run, TaskTemplate};
use muster_model::ids::{MemberId, ProjectId};
use muster_model::tasks::{NewTask, Priority, Task};
use muster_model::{ErrorCode, Keyed, Permission, Result, Timestamp, limits};
use uuid::Uuid;

use crate::access::{Actor, Write};
use crate::audit::Event;
use crate::db::{Connection, FromRow, Query, Row, Transaction};
use crate::input::Form;
use crate::{labels, tasks};

/// What differs between schedules and triggers.
#[derive(PartialEq)]
pub(super) struct Kind {
    pub name: &'static str,
    pub needs: Permission,
    created: Action,
    updated: Action,
    pub deleted: Action,
    pub paused: Action,
    pub resumed: Action,
}

pub(super) const SCHEDULE: Kind = Kind {
    name: "schedule",
    needs: Permission::ScheduleManage,
    created: Action::ScheduleCreated,
    updated: Action::ScheduleUpdated,
    deleted: Action::ScheduleDeleted,
    paused: Action::SchedulePaused,
    resumed: Action::ScheduleResumed,
};

pub(super) const TRIGGER: Kind = Kind {
    name: "trigger",
    needs: Permission::TriggerManage,
    created: Action::TriggerCreated,
    updated: Action::TriggerUpdated,
    deleted: Action::TriggerDeleted,
    paused: Action::TriggerPaused,
    resumed: Action::TriggerResumed,
};

#[derive(Clone, PartialEq)]
pub(super) struct Automation {
    pub id: String,
    pub kind: &'static Kind,
    pub project_id: ProjectId,
    pub name: String,
    pub author_id: MemberId,
    pub pause: Option<Pause>,
    pub task: TaskTemplate,
    /// This and the next two are a schedule's.
    pub cron: String,
    pub timezone: String,
    pub next_run_at: Option<Timestamp>,
    /// A trigger's secret is derived from this and the server's key.
    pub salt: String,
}

impl FromRow for Automation {
    fn from_row(row: &Row) -> Result<Self> {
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
        })
    }
}

impl FromRow for Run {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            at: row.get("at")?,
            outcome: row.get("outcome")?,
            task_id: row.get("task_id")?,
            task_number: row.get("task_number")?,
            note: row.get("note")?,
        })
    }
}

impl Kind {
    /// The start of a query for those of the actor's project.
    pub fn select(&self, actor: &Actor) -> Query {
        sql!("SELECT * FROM automations WHERE project_id = $1 AND kind = $2", actor.project_id(), self.name)
    }

    pub async fn find(&self, db: &mut Connection, actor: &Actor, id: &str) -> Result<Automation> {
        self.select(actor).with("AND id = ?", id).one(db).await
    }

    /// One that is not saved yet, and that has nothing filled in.
    pub async fn blank(&'static self, write: &mut Write, id: String) -> Result<Automation> {
        if self.select(&write.actor).rows(&mut write.tx).await?.len() >= limits::AUTOMATIONS {
            let message = format!("A project has at most {} {}s. Delete one first.", limits::AUTOMATIONS, self.name);
            return Err(muster_model::Error::invalid("name", message));
        }
        Ok(Automation {
            id,
            kind: self,
            project_id: write.actor.project()?.id,
            name: String::new(),
            author_id: write.actor.member.id.clone(),
            pause: None,
            task: TaskTemplate::default(),
            cron: String::new(),
            timezone: "UTC".to_owned(),
            next_run_at: None,
            salt: String::new(),
        })
    }
}

impl Automation {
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
        let filled = |text: &str| Some(text.to_owned()).filter(|text| !text.is_empty());
        let event = self
            .event(action)
            .change_optional("name", filled(&before.name), filled(&self.name))
            .change_optional("cron", filled(&before.cron), filled(&self.cron))
            .change("timezone", &before.timezone, &self.timezone)
            .change("author_id", &before.author_id, &self.author_id)
            .change_optional("paused", before.pause.map(Keyed::key), self.pause.map(Keyed::key));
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

    pub async fn delete(self, mut write: Write) -> Result<()> {
        sql!("DELETE FROM automations WHERE id = $1", self.id).execute(&mut write.tx).await?;
        write.commit(self.event(self.kind.deleted)).await
    }

    /// The actor needs no `task:create` for this. A label that was deleted or renamed meanwhile is left off.
    pub async fn create_task(&self, write: &mut Write, title: String, description: Option<String>) -> Result<Task> {
        let TaskTemplate { priority, status, labels, .. } = self.task.clone();
        let labels = Some(labels::existing(write, labels.unwrap_or_default()).await?);
        // A project's feed shows this, and not all its readers may know a trigger's name.
        let source = if *self.kind == SCHEDULE { &self.name } else { &self.id };
        let (task, event) =
            tasks::create(write, NewTask { title, description, priority, status, labels, ..Default::default() })
                .await?;
        write.record(event.set(self.kind.name, source)).await?;
        Ok(task)
    }

    /// `key` is the hash by which a repeat of a delivery is known.
    pub async fn note_run(&self, tx: &mut Transaction, run: &Run, key: Option<&str>) -> Result<()> {
        sql!(
            "INSERT INTO automation_runs (id, automation_id, at, outcome, task_id, task_number, note, key) VALUES ($1, $2, $3, $4, $5, $6, $7, $8)",
            Uuid::now_v7().simple().to_string(), self.id, run.at, run.outcome, run.task_id, run.task_number, run.note, key,
        )
        .execute(tx)
        .await
        .map(drop)
    }
}

pub(super) fn run_that_made(task: &Task, note: String) -> Run {
    Run {
        at: task.created_at,
        outcome: DeliveryOutcome::Created,
        task_id: Some(task.id.clone()),
        task_number: Some(task.number),
        note,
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
