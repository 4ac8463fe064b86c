//! An operator's commands. Each task that they change gets an entry of its own, as if it had been changed by hand.

use muster_model::audit::Action;
use muster_model::ids::{Id, TaskId};
use muster_model::queue::{Command, CommandInput, CommandResult};
use muster_model::tasks::machine::TaskAction;
use muster_model::tasks::{ActionInput, Task, TaskStatus};
use muster_model::{Error, ErrorCode, Keyed, Permission, Result, limits};

use super::agents;
use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::access::{Place, Write};
use crate::store::Query;
use crate::text::input::given;
use crate::work::tasks;
use crate::{Caller, Muster};

/// How many tasks one transaction changes, so that other writes go on during a long command.
const BATCH: usize = 100;

impl Muster {
    pub async fn command(&self, caller: &Caller, project: &str, input: CommandInput) -> Result<CommandResult> {
        let caller = &caller.asking(|| Stored::Command { input: input.clone() });
        let caller = &caller.for_a_bulk_change();
        let command = Command::from_key(&input.command.replace('_', "-"));
        let needs = command.map_or(Permission::QueueOperate, Command::permission);
        let mut write = self.write(caller, Place::Project(project), needs).await?;
        let command =
            command.ok_or_else(|| Error::invalid("command", format!("Choose one of {}.", Command::choices())))?;
        refuse_stray_fields(command, &input)?;
        let task_ids = match command {
            Command::Retry | Command::Cancel => {
                let task = in_project(&write)
                    .with("AND t.id = ?", given(&input.task_id))
                    .optional::<Task>(&mut write.tx)
                    .await?;
                let task = task.ok_or_else(|| Error::invalid("task_id", "Name a task of this project, by its id."))?;
                let action = if command == Command::Retry { TaskAction::Retry } else { TaskAction::Cancel };
                drop(write);
                vec![self.act_on_task(caller, task.id.as_str(), action, ActionInput::default()).await?.id]
            }
            Command::BulkRetry => self.sweep_lane(caller, write, TaskStatus::Failed, input).await?,
            Command::Purge if input.expected.is_none() => {
                return Err(Error::invalid("expected", "Give the number of waiting tasks that you saw."));
            }
            Command::Purge => self.sweep_lane(caller, write, TaskStatus::Todo, input).await?,
            Command::Restart => self.restart(caller, write, given(&input.member_id)).await?,
        };
        Ok(CommandResult { command, count: task_ids.len() as i64, task_ids })
    }

    /// Retries the failed tasks, or cancels the waiting ones: those that are so now, and still are when their turn comes.
    async fn sweep_lane(
        &self,
        caller: &Caller,
        mut write: Write,
        status: TaskStatus,
        input: CommandInput,
    ) -> Result<Vec<TaskId>> {
        let project = write.actor.project()?;
        let ids = chosen(&mut write, status, input.task_ids).await?;
        if input.expected.is_some_and(|expected| expected != ids.len() as i64) {
            let message = format!(
                "The number of such tasks is now {}. Look at them again, and repeat the command with that count.",
                ids.len()
            );
            return Err(ErrorCode::StaleVersion.saying(message));
        }
        let version = super::overview::lane_version(&mut write.tx, &project.id, status).await?;
        if input.version.is_some_and(|seen| seen != version) {
            return Err(
                ErrorCode::StaleVersion.saying("Those tasks have changed since you saw them. Look at them again.")
            );
        }
        let (action, logged_as) = match status {
            TaskStatus::Failed => (TaskAction::Retry, Action::QueueRetried),
            _ => (TaskAction::Cancel, Action::QueuePurged),
        };
        let (mut first, mut changed) = (Some(write), Vec::new());
        for batch in ids.chunks(BATCH) {
            let mut write = match first.take() {
                Some(write) => write,
                None => self.write(caller, Place::Project(project.id.as_str()), Permission::QueueOperate).await?,
            };
            let still = in_project(&write).with("AND t.status = ?", status).with_list("AND t.id IN", batch);
            let still: Vec<Task> = still.then("ORDER BY t.number").all(&mut write.tx).await?;
            let count = still.len();
            for task in still {
                changed.push(task.id.clone());
                tasks::act_for_the_queue(&mut write, task, action).await?;
            }
            write.commit(Event::about(logged_as, &project).set("count", count)).await?;
        }
        Ok(changed)
    }
}

/// Refuses a field that the command does not take, or naming one task to `purge` would cancel them all.
fn refuse_stray_fields(command: Command, input: &CommandInput) -> Result<()> {
    let taken: &[&str] = match command {
        Command::Retry | Command::Cancel => &["task_id"],
        Command::BulkRetry => &["task_ids", "expected", "version"],
        Command::Purge => &["expected", "version"],
        Command::Restart => &["member_id"],
    };
    let fields = [
        ("task_id", input.task_id.is_some()),
        ("task_ids", input.task_ids.is_some()),
        ("expected", input.expected.is_some()),
        ("version", input.version.is_some()),
        ("member_id", input.member_id.is_some()),
    ];
    match fields.into_iter().find(|(field, is_given)| *is_given && !taken.contains(field)) {
        Some((field, _)) => {
            Err(Error::invalid(field, format!("Leave this out: {} takes only {}.", command.key(), taken.join(" and "))))
        }
        None => Ok(()),
    }
}

fn in_project(write: &Write) -> Query {
    tasks::select().with("WHERE t.project_id = ?", write.actor.project_id())
}

/// A named task that has another status by now is passed over, but one that is not in the project is a mistake.
async fn chosen(write: &mut Write, status: TaskStatus, named: Option<Vec<String>>) -> Result<Vec<TaskId>> {
    let all = sql!("SELECT id, status FROM tasks WHERE project_id = $1", write.actor.project_id());
    let query = match &named {
        Some(named) if named.len() > limits::MAX_PAGE_SIZE as usize => {
            return Err(Error::invalid(
                "task_ids",
                format!("Name at most {} tasks, or none for all.", limits::MAX_PAGE_SIZE),
            ));
        }
        Some(named) => all.with_list("AND id IN", named),
        None => all.with("AND status = ?", status),
    };
    let found: Vec<(TaskId, TaskStatus)> = query.then("ORDER BY number").all(&mut write.tx).await?;
    if let Some(unknown) = named.iter().flatten().find(|id| found.iter().all(|(known, _)| known.as_str() != *id)) {
        return Err(Error::invalid(
            "task_ids",
            format!("This project has no task “{unknown:.60}”. Name tasks by their ids."),
        ));
    }
    Ok(found.into_iter().filter(|(_, has)| *has == status).map(|(id, _)| id).collect())
}

impl Muster {
    /// A running worker learns of it from the live socket, and finds that its claim is gone.
    async fn restart(&self, caller: &Caller, mut write: Write, agent: Option<&str>) -> Result<Vec<TaskId>> {
        let (id, project) = (write.actor.id_of(agent.unwrap_or_default()), write.actor.project()?);
        let agent = agents::find(&mut write.tx, &write.actor, &id).await?;
        let agent = agent.ok_or_else(|| Error::invalid("member_id", "Name an agent that works in this project."))?;
        let mut freed = Vec::new();
        loop {
            let held = in_project(&write).with("AND t.status = 'in_progress' AND t.assignee_id = ?", &agent.id);
            let held = held.with_some("AND t.id > ?", freed.last()).with("ORDER BY t.id LIMIT ?", BATCH as i64);
            let held: Vec<Task> = held.all(&mut write.tx).await?;
            let count = held.len();
            for task in held {
                freed.push(task.id.clone());
                tasks::release_for_a_restart(&mut write, task).await?;
            }
            write.commit(Event::about(Action::QueueRestarted, &agent).set("count", count)).await?;
            if count < BATCH {
                return Ok(freed);
            }
            write = self.write(caller, Place::Project(project.id.as_str()), Permission::QueueOperate).await?;
        }
    }
}
