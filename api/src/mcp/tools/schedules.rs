use muster_model::Paging;
use muster_model::Permission::*;
use muster_model::automations::ScheduleInput;

use super::*;

#[derive(Deserialize, JsonSchema)]
struct OneSchedule {
    /// The schedule's id, from schedules_list.
    schedule: String,
}

#[derive(Deserialize, JsonSchema)]
struct OptionalSchedule {
    /// The id of the schedule to change. Leave it out to create one.
    schedule: Option<String>,
}

pub(super) fn tools() -> Vec<Tool> {
    vec![
        Tool::new(
            "schedules_list",
            Reads,
            &[ProjectRead],
            "List the schedules that create a project's recurring tasks, each with its next and last run.",
            async |me: Agent, (at, paging): (InProject, Paging)| {
                me.muster.schedule_page(&me.caller, &at.project, &paging).await
            },
        ),
        Tool::new(
            "schedules_write",
            Destroys,
            &[ScheduleManage],
            "Create a schedule from a name, a cron line and a task, or change, pause or resume one. It then runs in your name.",
            async |me: Agent, (at, which, input): (InProject, OptionalSchedule, ScheduleInput)| {
                me.muster.save_schedule(&me.caller, &at.project, which.schedule.as_deref(), input).await
            },
        ),
        Tool::new(
            "schedules_run",
            Writes,
            &[ScheduleManage],
            "Create a schedule's task now, without waiting for its time.",
            async |me: Agent, (at, which): (InProject, OneSchedule)| {
                me.muster.run_schedule(&me.caller, &at.project, &which.schedule).await
            },
        ),
        Tool::new(
            "schedules_delete",
            Destroys,
            &[ScheduleManage],
            "Delete a schedule. The tasks that it made stay.",
            async |me: Agent, (at, which): (InProject, OneSchedule)| {
                me.muster.delete_schedule(&me.caller, &at.project, &which.schedule).await
            },
        ),
    ]
}
