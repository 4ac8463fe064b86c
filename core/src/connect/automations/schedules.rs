//! Schedules: looking after them, and firing those that are due.

use muster_model::audit::Action;
use muster_model::automations::{Pause, Run, Schedule, ScheduleInput, TimetablePreview};
use muster_model::ids::{ScheduleId, WorkspaceId};
use muster_model::tasks::Task;
use muster_model::time::HOUR;
use muster_model::{ErrorCode, Page, Paging, Permission, Result, Timestamp, automations};

use super::kind::SCHEDULE;
use super::record::Automation;
use super::runs::{SELECT_RUNS, run_that_made};
use super::timetable::Timetable;
use crate::access::holding::{Stored, is_held};
use crate::access::rights::Names;
use crate::access::{Place, Read, Upkeep, Write, each_alone};
use crate::store::keys::new_id;
use crate::store::versions::check_version;
use crate::store::{Connection, FromRow, Query};
use crate::text::input::{Form, given};
use crate::text::zones::zone_name;
use crate::{Caller, Muster};

const CANNOT_RUN: &str =
    "This schedule has no next time, or this server does not know its time zone. Edit its timetable.";

/// What an agent wrote waits while all agents are paused, and then fires once like any schedule that missed its times.
fn select_due(now: Timestamp) -> Query {
    Automation::select_with_workspace().with("WHERE a.pause IS NULL AND a.next_run_at <= ?", now).then(
        "AND NOT EXISTS (SELECT 1 FROM members m JOIN workspaces w ON w.id = m.workspace_id
                         WHERE m.id = a.author_id AND m.kind = 'agent' AND w.agents_paused)",
    )
}

impl Muster {
    /// The oldest first.
    pub async fn schedules(&self, caller: &Caller, project: &str) -> Result<Page<Schedule>> {
        self.schedule_page(caller, project, &Paging::default()).await
    }

    pub async fn schedule_page(&self, caller: &Caller, project: &str, paging: &Paging) -> Result<Page<Schedule>> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let Page { items, next_cursor } = SCHEDULE.page(&mut db, &actor, paging).await?;
        Ok(Page { items: views(&mut db, items).await?, next_cursor })
    }

    pub async fn schedule(&self, caller: &Caller, project: &str, schedule: &str) -> Result<Schedule> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let found = SCHEDULE.find(&mut db, &actor, schedule).await?;
        view(&mut db, found).await
    }

    pub async fn preview_timetable(
        &self,
        caller: &Caller,
        project: &str,
        asked: &automations::Timetable,
    ) -> Result<TimetablePreview> {
        self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let mut form = Form::default();
        let times = Timetable::read(
            &mut form,
            given(&asked.cron).unwrap_or_default(),
            given(&asked.timezone).unwrap_or("UTC"),
            self.now(),
        );
        form.finish()?;
        Ok(times.ok_or(ErrorCode::Internal)?.preview(self.now()))
    }

    /// Without `schedule`, creates one.
    pub async fn save_schedule(
        &self,
        caller: &Caller,
        project: &str,
        schedule: Option<&str>,
        input: ScheduleInput,
    ) -> Result<Schedule> {
        let caller =
            &caller.asking(|| Stored::SaveSchedule { schedule: schedule.map(Into::into), input: input.clone() });
        let mut write = self.write(caller, Place::Project(project), SCHEDULE.needs).await?;
        let before = match schedule {
            Some(id) => SCHEDULE.find(&mut write.tx, &write.actor, id).await?,
            None => SCHEDULE.blank(&mut write, new_id::<ScheduleId>().to_string()).await?,
        };
        check_version(input.version.filter(|_| schedule.is_some()), before.version)?;
        let kept = before.clone();
        let mut after = Automation {
            name: input.name.unwrap_or(kept.name),
            task: input.task.unwrap_or(kept.task),
            cron: input.cron.map_or(kept.cron, |cron| cron.split_whitespace().collect::<Vec<_>>().join(" ")),
            timezone: input.timezone.map_or(kept.timezone, |zone| zone_name(zone.trim())),
            ..kept
        };
        let mut form = Form::default();
        let times = Timetable::read(&mut form, &after.cron, &after.timezone, self.now());
        // The next time moves only on resuming or with a new timetable, so renaming a due schedule does not skip its run.
        let resumes = before.pause.is_some_and(|pause| !input.paused.unwrap_or(pause == Pause::ByHand));
        if resumes || (&after.cron, &after.timezone) != (&before.cron, &before.timezone) {
            after.next_run_at = times.and_then(|times| times.after(self.now()));
        }
        let pass = write.actor.read_pass();
        let saved = after.save(write, form, &before, input.paused).await?;
        view(&mut self.read_as_member_again(&pass), saved).await
    }

    pub async fn delete_schedule(&self, caller: &Caller, project: &str, schedule: &str) -> Result<()> {
        let caller = &caller.asking(|| Stored::DeleteSchedule { schedule: schedule.into() });
        let mut write = self.write(caller, Place::Project(project), SCHEDULE.needs).await?;
        SCHEDULE.find(&mut write.tx, &write.actor, schedule).await?.delete(write).await
    }

    /// Runs a schedule now in the caller's own name, even while it is paused. Its next time stays.
    pub async fn run_schedule(&self, caller: &Caller, project: &str, schedule: &str) -> Result<Task> {
        let caller = &caller.asking(|| Stored::RunSchedule { schedule: schedule.into() });
        let mut write = self.write(caller, Place::Project(project), SCHEDULE.needs).await?;
        let schedule = SCHEDULE.find(&mut write.tx, &write.actor, schedule).await?;
        run(write, &schedule).await
    }

    /// Each due schedule fires once, however many times it missed and however many servers call this.
    pub(crate) async fn fire_schedules_everywhere(&self, upkeep: &Upkeep) -> Result<()> {
        let due = select_due(self.now()).then("ORDER BY a.next_run_at").rows(&mut self.read_as_upkeep(upkeep)).await?;
        let due = due.iter().map(|row| Ok((row.get("id")?, row.get("workspace_id")?))).collect::<Result<_>>()?;
        each_alone("firing a schedule", due, |(id, workspace_id)| self.fire_if_due(upkeep, id, workspace_id)).await
    }

    /// After the clock was set back, a schedule's next time lies far ahead, and it would stand still until then. A step
    /// of under an hour is waited out, so that correcting the clock fires nothing twice.
    pub(crate) async fn realign_schedules(&self, upkeep: &Upkeep) -> Result<()> {
        let (now, mut db) = (self.now(), self.read_as_upkeep(upkeep));
        let far_ahead = "SELECT id, cron, timezone, next_run_at FROM automations
                         WHERE kind = 'schedule' AND pause IS NULL AND next_run_at > $1";
        for row in sql!(far_ahead, now + HOUR).rows(&mut db).await? {
            let (cron, timezone, planned): (String, String, Timestamp) =
                (row.get("cron")?, row.get("timezone")?, row.get("next_run_at")?);
            let Some(times) = Timetable::read(&mut Form::default(), &cron, &timezone, now) else { continue };
            if times.after(now + HOUR).is_some_and(|next| next < planned) {
                let mut write = self.tidy_as_upkeep(upkeep).await?;
                let realign = "UPDATE automations SET next_run_at = $3 WHERE id = $1 AND next_run_at = $2";
                sql!(realign, row.get::<String>("id")?, planned, times.after(now)).execute(&mut write.tx).await?;
                write.commit().await?;
            }
        }
        Ok(())
    }

    async fn fire_if_due(&self, upkeep: &Upkeep, id: String, workspace_id: WorkspaceId) -> Result<()> {
        let mut write = self.write_as_upkeep(upkeep, &workspace_id).await?;
        let still_due = select_due(self.now()).with("AND a.id = ?", id);
        let Some(mut schedule) = still_due.optional::<Automation>(&mut write.tx).await? else { return Ok(()) };
        let mut write = write.in_name_of(&schedule.author_id).await?;
        write.enter(&schedule.project_id).await?;
        let author = write.actor.facts.clone();
        if let Some(paused) = schedule.follow(&mut write, &author).await? {
            return write.commit(paused).await;
        }
        schedule.next_run_at = Timetable::of(&schedule).and_then(|times| times.after(self.now()));
        schedule.store(&mut write.tx).await?;
        write.submit_to_rules(Stored::FireSchedule { schedule: schedule.id.clone() }).await?;
        match run(write, &schedule).await {
            Err(error) if !is_held(&error) => Err(error),
            _ => Ok(()),
        }
    }
}

async fn run(mut write: Write, schedule: &Automation) -> Result<Task> {
    let (task, _) =
        schedule.make_task(&mut write, schedule.task.title.clone(), schedule.task.description.clone()).await?;
    sql!("DELETE FROM automation_runs WHERE automation_id = $1", schedule.id).execute(&mut write.tx).await?;
    schedule.note_run(&mut write.tx, &run_that_made(&task, String::new()), None).await?;
    write.commit(schedule.event(Action::ScheduleRan).set("task_id", &task.id)).await?;
    Ok(task)
}

async fn view(db: &mut Connection, schedule: Automation) -> Result<Schedule> {
    views(db, vec![schedule]).await?.pop().ok_or_else(|| ErrorCode::Internal.into())
}

async fn views(db: &mut Connection, schedules: Vec<Automation>) -> Result<Vec<Schedule>> {
    let names = Names::load(db, schedules.iter().map(|schedule| schedule.author_id.clone()).collect()).await?;
    let ids: Vec<_> = schedules.iter().map(|schedule| schedule.id.clone()).collect();
    let runs = sql!(SELECT_RUNS).with_list("WHERE automation_id IN", ids).rows(db).await?;
    let view = |schedule: Automation| {
        let last_run = runs.iter().find(|row| row.get::<String>("automation_id").is_ok_and(|id| id == schedule.id));
        Ok(Schedule {
            in_words: Timetable::of(&schedule).map(|times| times.in_words()).unwrap_or_default(),
            author: names.get(&schedule.author_id)?,
            paused: schedule.pause.is_some(),
            paused_reason: schedule.pause,
            next_run_at: schedule.next_run_at.filter(|_| schedule.pause.is_none()),
            last_run: last_run.map(Run::from_row).transpose()?,
            problem: (schedule.pause.is_none() && schedule.next_run_at.is_none()).then(|| CANNOT_RUN.to_owned()),
            version: schedule.version,
            id: schedule.id.into(),
            name: schedule.name,
            cron: schedule.cron,
            timezone: schedule.timezone,
            task: schedule.task,
        })
    };
    schedules.into_iter().map(view).collect()
}
