use muster_model::Permission::*;
use muster_model::queue::CommandInput;

use super::*;

pub(super) fn tools() -> Vec<Tool> {
    vec![
        Tool::new(
            "queue_get",
            Reads,
            &[ProjectRead],
            "See how a project's queue stands: its waiting, running and failed tasks, and what each agent is doing.",
            async |me: Agent, (at,): (InProject,)| me.muster.queue(&me.caller, &at.project).await,
        ),
        Tool::new(
            "queue_command",
            Destroys,
            &[QueueOperate],
            "Operate a queue: bulk-retry the failed tasks, purge (cancel every waiting task; pass their count from queue_get as expected), or restart an agent.",
            async |me: Agent, (at, input): (InProject, CommandInput)| {
                me.muster.command(&me.caller, &at.project, input).await
            },
        ),
    ]
}
