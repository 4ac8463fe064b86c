//! Where an imported task came from. No agent starts on one until a person says so, for that task or its whole import.

use muster_model::audit::Action;
use muster_model::import_files::ImportSource;
use muster_model::imports::TaskOrigin;
use muster_model::members::MemberKind;
use muster_model::tasks::Task;
use muster_model::tasks::machine::{State, TaskAction};
use muster_model::{ErrorCode, Keyed, Permission, Result};

use super::record::{load, save, whole};
use crate::access::audit::Event;
use crate::access::{Actor, Place, Write};
use crate::store::{Query, Row};
use crate::{Caller, Muster};

/// For `imported_tasks came` and `tasks t`. What was said of an import holds only in its own project.
const IS_ALLOWED: &str = "(came.agents_allowed OR EXISTS (SELECT 1 FROM imports i
    WHERE i.id = came.import_id AND i.project_id = t.project_id AND i.agents_allowed))";

impl Muster {
    /// Lets agents start on one imported task. For any other task it changes nothing.
    pub async fn allow_agents_on_task(&self, caller: &Caller, task: &str) -> Result<Task> {
        let admitted = self.admit_to_write(caller, Place::Task(task), Permission::TaskUpdate).await?;
        admitted.clone().into_actor().require_person()?;
        let mut write = self.begin_write(admitted).await?;
        let mut task = load(&mut write.tx, task).await?;
        if !task.waits_for_a_person() {
            return whole(&mut write.tx, task).await;
        }
        allow(&mut write, &mut task).await?;
        save(&mut write.tx, &mut task, self.now()).await?;
        let task = whole(&mut write.tx, task).await?;
        write.commit(Event::about(Action::TaskAgentsAllowed, &task)).await?;
        Ok(task)
    }
}

/// Adds the column `origin` to a query on `tasks t`. It is one text, so that a task costs a single look-up.
pub(super) fn with_column(columns: Query) -> Query {
    columns.then(", (SELECT came.import_id || ' ' || came.source || CASE WHEN").then(IS_ALLOWED).then(
        "THEN ' allowed ' ELSE ' held ' END || COALESCE(came.old_key, '')
         FROM imported_tasks came WHERE came.task_id = t.id) AS origin",
    )
}

pub(super) fn of_row(row: &Row) -> Result<Option<TaskOrigin>> {
    let Some(text) = row.get::<Option<String>>("origin")? else { return Ok(None) };
    let mut parts = text.splitn(4, ' ');
    let [import_id, source, hold, key] = std::array::from_fn(|_| parts.next().unwrap_or_default());
    Ok(Some(TaskOrigin {
        import_id: import_id.to_owned().into(),
        source: ImportSource::from_key(source).unwrap_or(ImportSource::Csv),
        key: (!key.is_empty()).then(|| key.to_owned()),
        agents_allowed: hold == "allowed",
    }))
}

/// Continues a query on `tasks t` with the condition that agents may start on the task.
pub(super) fn open_to_agents(tasks: Query) -> Query {
    tasks
        .then("AND NOT EXISTS (SELECT 1 FROM imported_tasks came WHERE came.task_id = t.id AND NOT")
        .then(IS_ALLOWED)
        .then(")")
}

pub(super) fn refuse_an_agent(actor: &Actor, task: &Task) -> Result<()> {
    if actor.member.kind == MemberKind::Agent && task.waits_for_a_person() {
        let message = "This task was imported, and no agent starts on it until a person allows that. Take another.";
        return Err(ErrorCode::InvalidTransition.saying(message));
    }
    Ok(())
}

/// A person who gives the task to an agent thereby says so, while an agent cannot put it into an agent's hands.
/// `task` has its new state. Returns whether agents are allowed from now on.
pub(super) async fn follow_action(
    write: &mut Write,
    task: &mut Task,
    action: TaskAction,
    before: &State,
) -> Result<bool> {
    if !task.waits_for_a_person() {
        return Ok(false);
    }
    let is_started = State::of(task).holder().is_some_and(|holder| before.holder() != Some(holder));
    let is_given = action.takes_a_member() && task.assignee_id != before.assignee;
    let to_an_agent = sql!("SELECT 1 FROM members WHERE id = $1 AND kind = 'agent'", task.assignee_id);
    if !(is_started || is_given) || !to_an_agent.exists(&mut write.tx).await? {
        return Ok(false);
    }
    if write.actor.account_id.is_some() {
        return allow(write, task).await.map(|()| true);
    }
    if is_started {
        refuse_an_agent(&write.actor, task)?;
    }
    Ok(false)
}

async fn allow(write: &mut Write, task: &mut Task) -> Result<()> {
    if let Some(origin) = &mut task.imported {
        origin.agents_allowed = true;
    }
    let allow = sql!("UPDATE imported_tasks SET agents_allowed = TRUE WHERE task_id = $1", task.id);
    allow.execute(&mut write.tx).await.map(drop)
}
