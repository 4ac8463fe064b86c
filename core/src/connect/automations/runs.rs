//! One run of a schedule or a trigger: the task that it creates, and the note of how it went.

use muster_model::automations::{DeliveryOutcome, Run, TaskTemplate};
use muster_model::ids::Id;
use muster_model::inbox::InboxKind;
use muster_model::members::MemberKind;
use muster_model::tasks::{NewTask, Task};
use muster_model::{Permission, Result};
use uuid::Uuid;

use super::kind::SCHEDULE;
use super::record::Automation;
use crate::access::Write;
use crate::access::rights::MemberInProject;
use crate::store::{FromRow, Row, Transaction};
use crate::work::{inbox, labels, tasks};

/// The start of a query on `automation_runs`.
pub(super) const SELECT_RUNS: &str =
    "SELECT automation_id, at, outcome, task_id, task_number, note FROM automation_runs";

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

impl Automation {
    /// The actor needs no `task:create` for this. A label that was deleted or renamed meanwhile is left off.
    /// Beside the task comes a sentence for the delivery's note, which is mostly empty.
    pub async fn make_task(
        &self,
        write: &mut Write,
        title: String,
        description: Option<String>,
    ) -> Result<(Task, &'static str)> {
        let TaskTemplate { priority, status, labels, .. } = self.task.clone();
        let labels = Some(labels::existing(write, labels.unwrap_or_default()).await?);
        // A project's feed shows this, and not all its readers may know a trigger's name.
        let source = if *self.kind == SCHEDULE { &self.name } else { &self.id };
        let (assignee_id, note) = self.assignee(write).await?;
        let input = NewTask { title, description, priority, status, labels, assignee_id, ..Default::default() };
        let (task, event) = tasks::create(write, input).await?;
        if task.assignee_id.as_ref() == Some(&write.actor.member.id) {
            inbox::notify_the_actor(write, &task, InboxKind::Assignment).await?;
        }
        // Nobody asked for it, so whoever could create such a task may approve it.
        if write.actor.token_id.is_none() {
            write.actor.note_key(Permission::TaskCreate);
        }
        if !self.is_written_by_the_actor(write).await? {
            tasks::note_text_from_outside(write, &task).await?;
        }
        write.record(event.set(self.kind.name, source)).await?;
        Ok((task, note))
    }

    /// A sender may never try again, so a task that cannot go to its assignee goes to nobody, with the reason.
    async fn assignee(&self, Write { tx, actor, .. }: &mut Write) -> Result<(Option<String>, &'static str)> {
        let Some(id) = &self.rules.assignee_id else { return Ok((None, "")) };
        if !actor.facts.allows(Permission::TaskAssign) {
            return Ok((None, "Left unassigned: the trigger's author may not assign tasks."));
        }
        let found = MemberInProject::find(tx, &actor.project()?, id.as_str(), actor.facts.now).await?;
        Ok(match found.filter(MemberInProject::can_read) {
            Some(_) => (Some(id.to_string()), ""),
            None => (None, "Left unassigned: the trigger's assignee cannot read this project."),
        })
    }

    /// Only for a person's schedule. An agent's may have been written by a run, and would outlive that run's limits.
    async fn is_written_by_the_actor(&self, Write { tx, actor, .. }: &mut Write) -> Result<bool> {
        let wrote_it =
            sql!("SELECT 1 FROM automation_writers WHERE id = $1 AND member_id = $2", self.id, actor.member.id);
        Ok(*self.kind == SCHEDULE && actor.member.kind == MemberKind::Human && wrote_it.exists(tx).await?)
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
