//! Ticking a box in a task's description.

use muster_model::audit::Action;
use muster_model::prose::Tick;
use muster_model::tasks::Task;
use muster_model::{ErrorCode, Permission, Result};

use super::record::{load, save_with_text, whole};
use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::work::comments::description_edited_in;
use crate::{Caller, Muster};

impl Muster {
    /// Any version with the present description will do, so those who tick at the same time are all heard.
    pub async fn tick_task(&self, caller: &Caller, task: &str, tick: Tick) -> Result<Task> {
        let caller = &caller.asking(|| Stored::TickTask { task: task.into(), tick });
        let description = sql!("SELECT description FROM task_texts WHERE task_id = $1", task);
        let (admitted, checklist) = self.admit_to_tick(caller, task, Permission::TaskUpdate, description).await?;
        let mut write = self.begin_write(admitted).await?;
        let task = load(&mut write.tx, task).await?;
        let mut task = whole(&mut write.tx, task).await?;
        let with_this_text = description_edited_in(&mut write.tx, &task.id).await?..=task.version;
        if tick.version.is_some_and(|seen| !with_this_text.contains(&seen)) {
            return Err(
                ErrorCode::StaleVersion.saying("The description was edited meanwhile. Look at it, and tick again.")
            );
        }
        let before = task.description.take().unwrap_or_default();
        let after = checklist.ticked(&before, tick)?;
        let event = Event::about(Action::TaskUpdated, &task).change_text("description", &before, &after);
        task.description = Some(after);
        if event.has_changes() {
            save_with_text(&mut write.tx, &mut task, self.now()).await?;
            write.commit(event).await?;
        }
        Ok(task)
    }
}
