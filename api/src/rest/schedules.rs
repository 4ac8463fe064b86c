use muster_model::automations::{Schedule, ScheduleInput, Timetable, TimetablePreview};
use muster_model::tasks::Task;
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Schedules")
        .get("/projects/{project}/schedules", list, "List schedules")
        .post("/projects/{project}/schedules", create, "Create a schedule, which makes a task at each cron time")
        .get("/projects/{project}/schedules/preview", preview, "Say a cron line in words, with its next three times")
        .get("/projects/{project}/schedules/{schedule}", read, "Read a schedule")
        .patch("/projects/{project}/schedules/{schedule}", update, "Change, pause or resume a schedule")
        .delete("/projects/{project}/schedules/{schedule}", delete, "Delete a schedule")
        .post("/projects/{project}/schedules/{schedule}/run", run, "Create a schedule's task now")
}

async fn list(call: Call, Path(project): Path<String>, Query(paging): Query<Paging>) -> Reply<Page<Schedule>> {
    call.muster.schedule_page(&call.caller, &project, &paging).await.into()
}

async fn create(call: Call, Path(project): Path<String>, Body(input): Body<ScheduleInput>) -> Created<Schedule> {
    call.muster.save_schedule(&call.caller, &project, None, input).await.into()
}

async fn preview(call: Call, Path(project): Path<String>, Query(asked): Query<Timetable>) -> Reply<TimetablePreview> {
    call.muster.preview_timetable(&call.caller, &project, &asked).await.into()
}

async fn read(call: Call, Path((project, schedule)): Path<(String, String)>) -> Reply<Schedule> {
    call.muster.schedule(&call.caller, &project, &schedule).await.into()
}

async fn update(
    call: Call,
    Path((project, schedule)): Path<(String, String)>,
    Body(input): Body<ScheduleInput>,
) -> Reply<Schedule> {
    call.muster.save_schedule(&call.caller, &project, Some(&schedule), input).await.into()
}

async fn delete(call: Call, Path((project, schedule)): Path<(String, String)>) -> Deleted {
    call.muster.delete_schedule(&call.caller, &project, &schedule).await.into()
}

async fn run(call: Call, Path((project, schedule)): Path<(String, String)>) -> Created<Task> {
    call.muster.run_schedule(&call.caller, &project, &schedule).await.into()
}
