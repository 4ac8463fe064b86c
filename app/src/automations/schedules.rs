//! The list of schedules, and the form that says one in words.

use leptos::prelude::*;
use muster_model::Permission;
use muster_model::automations::{Schedule, ScheduleInput, Timetable, TimetablePreview};

use super::{SCHEDULES, changed_template, heading, outcome, template_fields, with_template};
use crate::access_requests::RequestAccess;
use crate::data::{Call, Fields, FormState, Outcome, Preview, Saved};
use crate::projects::CurrentProject;
use crate::ui::{
    Button, CancelButton, Confirmation, Dialogs, Empty, Field, Form, Menu, MenuItem, Pager, Section, Submit, Symbol,
    Time, Toaster, rows, time_zone,
};

/// Changes the schedule, or creates one if none is named.
#[server(prefix = "/fn", endpoint = "schedules/save", protocol = Call)]
async fn save_schedule(project: String, schedule: Option<String>, input: ScheduleInput) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.save_schedule(&caller, &project, schedule.as_deref(), input).await.map(drop)?)
}

#[server(prefix = "/fn", endpoint = "schedules/preview", protocol = Call)]
async fn preview_timetable(project: String, timetable: Timetable) -> Outcome<TimetablePreview> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.preview_timetable(&caller, &project, &timetable).await?)
}

#[server(prefix = "/fn", endpoint = "schedules/run", protocol = Call)]
async fn run_schedule(project: String, schedule: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.run_schedule(&caller, &project, &schedule).await.map(drop)?)
}

#[server(prefix = "/fn", endpoint = "schedules/delete", protocol = Call)]
async fn delete_schedule(project: String, schedule: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.delete_schedule(&caller, &project, &schedule).await?)
}

pub(super) fn section(here: CurrentProject, schedules: Memo<Vec<Schedule>>, next: Memo<Option<String>>) -> AnyView {
    let (dialogs, may_manage, is_empty) =
        (Dialogs::current(), here.allows(Permission::ScheduleManage), Memo::new(move |_| schedules.read().is_empty()));
    view! {
        <Section title="Schedules">
            <div class="form">
                <ul class="card-list" hidden=is_empty>
                    {rows(move || schedules.get(), |one| one.id.to_string(), move |one| row(here, one))}
                </ul>
                <Pager name=SCHEDULES next />
                <Show when=move || is_empty.get()>
                    <Empty symbol=Symbol::CLOCK title="No schedules">
                        "A schedule creates a task at set times. Operators and owners make them."
                    </Empty>
                </Show>
                <Show
                    when=move || may_manage.get()
                    fallback=|| {
                        view! {
                            <div>
                                <RequestAccess missing=Permission::ScheduleManage />
                            </div>
                        }
                    }
                >
                    <div>
                        <Button
                            label="New schedule"
                            symbol=Symbol::PLUS
                            on_click=move || edit(dialogs, here.id(), None)
                        />
                    </div>
                </Show>
            </div>
        </Section>
    }
    .into_any()
}

fn row(here: CurrentProject, schedule: Memo<Schedule>) -> AnyView {
    let (dialogs, toaster, may_manage) =
        (Dialogs::current(), Toaster::current(), here.allows(Permission::ScheduleManage));
    let id = move || schedule.read_untracked().id.to_string();
    let summary = move || {
        let Schedule { name, in_words, timezone, author, paused_reason, next_run_at, last_run, problem, .. } =
            schedule.get();
        view! {
            {heading(name, paused_reason)}
            {problem.map(|problem| view! { <p class="error">{problem}</p> })}
            <small>
                {format!("{} ({timezone}) · as {}", in_words.trim_end_matches('.'), author.display_name)}
                {next_run_at
                    .map(|at| {
                        view! {
                            " · next "
                            <Time at />
                        }
                    })}
            </small>
            <small>
                {last_run
                    .map_or_else(
                        || "It has not run yet.".into_any(),
                        |run| ("Last run ", outcome(here, run)).into_any(),
                    )}
            </small>
        }
    };
    let toggle = move || {
        let Schedule { paused, version, .. } = schedule.get_untracked();
        let input = ScheduleInput { paused: Some(!paused), version: Some(version), ..Default::default() };
        toaster.attempt(save_schedule(here.id(), Some(id()), input), "");
    };
    let delete = move || {
        let (project, id, title) = (here.id(), id(), format!("Delete {}?", schedule.read_untracked().name));
        dialogs.confirm(
            Confirmation::new(title, "It creates no more tasks. Those that it made stay.", "Delete schedule"),
            move || delete_schedule(project.clone(), id.clone()),
        );
    };
    view! {
        <li>
            <div class="grow">{summary}</div>
            <Show when=move || may_manage.get()>
                <div class="actions">
                    <Button
                        label="Run now"
                        on_click=move || toaster.attempt(run_schedule(here.id(), id()), "Its task is created.")
                    />
                    <Menu
                        id=format!("actions-{}", id())
                        label=Signal::derive(move || format!("Actions for {}", schedule.read().name))
                    >
                        {move || {
                            view! {
                                <MenuItem
                                    label=if schedule.read().paused { "Resume" } else { "Pause" }
                                    on_select=toggle
                                />
                            }
                        }}
                        <MenuItem label="Edit…" on_select=move || edit(dialogs, here.id(), Some(schedule)) />
                        <MenuItem label="Delete…" danger=true on_select=delete />
                    </Menu>
                </div>
            </Show>
        </li>
    }
    .into_any()
}

fn saved(one: Schedule) -> Saved {
    let own = Saved::at(one.version).text("name", one.name).text("cron", one.cron).text("timezone", one.timezone);
    with_template(own, one.task)
}

fn edit(dialogs: Dialogs, project: String, row: Option<Memo<Schedule>>) {
    let schedule = row.map(|row| row.get_untracked());
    dialogs.open(if schedule.is_some() { "Edit schedule" } else { "New schedule" }, move || {
        let (project, asked_in) = (project.clone(), project.clone());
        let usual = || (None, String::new(), "0 9 * * 1".to_owned(), time_zone(), Default::default());
        let (id, name, cron, zone, task) = schedule
            .clone()
            .map_or_else(usual, |one| (Some(one.id.to_string()), one.name, one.cron, one.timezone, one.task));
        let form = FormState::new("schedule").editing_row(id.clone().zip(row), saved);
        let ask = move |fields: Fields| {
            preview_timetable(
                asked_in.clone(),
                Timetable { cron: fields.optional("cron"), timezone: fields.optional("timezone") },
            )
        };
        let in_words = |TimetablePreview { in_words, next }| {
            view! {
                <strong>{in_words}</strong>
                <small>"The next three times"</small>
                <ul>{next.into_iter().map(|time| view! { <li>{time.local}</li> }).collect_view()}</ul>
            }
            .into_any()
        };
        let preview = Preview::of(ask, in_words);
        let save = move |fields: Fields| {
            let [name, cron, timezone] = ["name", "cron", "timezone"].map(|name| fields.changed(name));
            let task = changed_template(&fields, row.and_then(|row| row.try_get_untracked()).map(|now| now.task));
            let input = ScheduleInput { version: form.version(), name, cron, timezone, task, paused: None };
            form.send(save_schedule(project.clone(), id.clone(), input), move |()| dialogs.close());
        };
        view! {
            <Form form on_submit=save>
                <Field form name="name" label="Name" value=name autofocus=true />
                <div class="field-row" on:input=move |_| preview.refresh()>
                    <Field form name="cron" label="Cron" value=cron hint="Minute, hour, day, month, weekday" />
                    <Field form name="timezone" label="Time zone" value=zone hint="Such as Europe/Lisbon" />
                </div>
                {preview.view()}
                {template_fields(form, task, "Optional. Markdown works here.")}
                <Submit form label="Save schedule">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}
