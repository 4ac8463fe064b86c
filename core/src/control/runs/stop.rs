//! Stopping a run, and trying its task again.

use muster_model::ids::Id;
use muster_model::policy::runs;
use muster_model::runs::{AgentRun, RunStatus};
use muster_model::tasks::Task;
use muster_model::{ErrorCode, Permission, Result};

use super::Parties;
use super::read::view;
use crate::access::holding::Stored;
use crate::access::{Place, Write};
use crate::work::tasks;
use crate::{Caller, Muster};

impl Muster {
    /// Stopping a run that is stopped changes nothing, so a second click does no harm.
    pub async fn stop_run(&self, caller: &Caller, run: &str) -> Result<AgentRun> {
        let caller = &caller.asking(|| Stored::StopRun { run: run.into() });
        let (mut write, task, parties) = self.take_up_run(caller, run, Permission::ProjectRead).await?;
        write.actor.note_key(Permission::TaskCancel);
        write.actor.check(runs::may_stop(&write.actor.facts, parties.relation_to(&write.actor)))?;
        let before = view(&mut write.tx, &write.actor, run).await?;
        if before.status == RunStatus::Stopped {
            return Ok(before);
        }
        tasks::check_current(&mut write.tx, &task, Some(run)).await?;
        let event = tasks::stop_its_run(&mut write, task).await?;
        let stopped = view(&mut write.tx, &write.actor, run).await?;
        write.commit(event).await?;
        Ok(stopped)
    }

    /// Puts the task back into the queue. The next run opens when a worker claims it.
    pub async fn retry_run(&self, caller: &Caller, run: &str) -> Result<Task> {
        let caller = &caller.asking(|| Stored::RetryRun { run: run.into() });
        let (mut write, task, parties) = self.take_up_run(caller, run, Permission::ProjectRead).await?;
        write.actor.note_key(Permission::TaskCancel);
        write.actor.check(runs::may_stop(&write.actor.facts, parties.relation_to(&write.actor)))?;
        if !view(&mut write.tx, &write.actor, run).await?.can_retry {
            return Err(ErrorCode::InvalidTransition.saying(
                "A run is retried after it was stopped or has failed, until its task moves on. Look at the task again.",
            ));
        }
        let (task, event) = tasks::retry_after_its_run(&mut write, task).await?;
        write.commit(event).await?;
        Ok(task)
    }

    /// Begins a change to a run. If its lease has run out, it is ended first.
    pub(crate) async fn take_up_run(
        &self,
        caller: &Caller,
        run: &str,
        need: Permission,
    ) -> Result<(Write, Task, Parties)> {
        let admitted = self.admit_to_write(caller, Place::Run(run), need).await?;
        let task_id = Parties::load(&mut self.read(caller, Place::Run(run), need).await?.db, run).await?.task_id;
        let (mut write, task) = self.take_up_task(admitted, task_id.as_str()).await?;
        // The agent may have got another sponsor meanwhile.
        let parties = Parties::load(&mut write.tx, run).await?;
        Ok((write, task, parties))
    }
}
