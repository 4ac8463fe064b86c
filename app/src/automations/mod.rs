//! A project's schedules and triggers.

mod schedules;
mod senders;
mod trigger_form;
mod triggers;

use leptos::prelude::*;
use muster_model::automations::{DeliveryOutcome, Pause, Run, Schedule, TaskTemplate, Trigger};
use muster_model::tasks::Priority;
use muster_model::{Keyed, Permission};
use serde::{Deserialize, Serialize};

use crate::address::{Query, project_param};
use crate::data::{Call, Data, Fields, FormState, Loader, Outcome, Saved, Topics};
use crate::projects::{CurrentProject, in_this_project};
use crate::ui::{Badge, Field, PageHeader, Select, TextArea, Time, follow_the_clock, options_of};

/// The parameters that hold the place in each list.
const SCHEDULES: &str = "schedules";
const TRIGGERS: &str = "triggers";
const TEMPLATE_FIELDS: [&str; 4] = ["task.title", "task.description", "task.priority", "task.labels"];

#[derive(Serialize, Deserialize)]
pub struct Automations {
    schedules: Vec<Schedule>,
    /// Each trigger with its latest deliveries. Empty for those who may not manage triggers.
    triggers: Vec<(Trigger, Vec<Run>)>,
    next_schedules: Option<String>,
    next_triggers: Option<String>,
}

#[server(prefix = "/fn", endpoint = "automations/list", protocol = Call)]
async fn load_automations(
    project: String,
    schedule_cursor: Option<String>,
    trigger_cursor: Option<String>,
) -> Outcome<Automations> {
    let (muster, caller) = crate::data::requester()?;
    let at = |cursor| muster_model::Paging { cursor, limit: None };
    let schedules = muster.schedule_page(&caller, &project, &at(schedule_cursor)).await?;
    let mut all = Automations {
        schedules: schedules.items,
        triggers: Vec::new(),
        next_schedules: schedules.next_cursor,
        next_triggers: None,
    };
    if muster.project(&caller, &project).await?.permissions.contains(Permission::TriggerManage) {
        let triggers = muster.trigger_page(&caller, &project, &at(trigger_cursor)).await?;
        all.next_triggers = triggers.next_cursor;
        for trigger in triggers.items {
            let deliveries = muster.deliveries(&caller, &project, &trigger.id.to_string()).await?.items;
            all.triggers.push((trigger, deliveries));
        }
    }
    Ok(all)
}

#[component]
pub fn AutomationPage() -> impl IntoView {
    let (project, query) = (project_param(), Query::current());
    // A delivery that creates no task has no event.
    let load = move || {
        follow_the_clock();
        load_automations(project.clone(), query.get(SCHEDULES), query.get(TRIGGERS))
    };
    let topics = Topics::Only(&["schedule", "trigger", "project_role", "membership", "label", "task"]);
    Loader::new(topics, load).about(in_this_project(&["label", "task"])).page(|all: Data<Automations>| {
        let here = CurrentProject::current();
        let sees_triggers = here.allows(Permission::TriggerManage);
        view! {
            <PageHeader
                title="Automation"
                lead=|| "Schedules and triggers create tasks, in the name of whoever last saved them."
            />
            {schedules::section(
                here,
                all.part(|all| all.schedules.clone()),
                all.part(|all| all.next_schedules.clone()),
            )}
            <Show when=move || {
                sees_triggers.get()
            }>
                {triggers::section(
                    here,
                    all.part(|all| all.triggers.clone()),
                    all.part(|all| all.next_triggers.clone()),
                )}
            </Show>
        }
        .into_any()
    })
}

fn heading(name: String, pause: Option<Pause>) -> AnyView {
    let why = pause.map(|pause| {
        view! {
            " "
            <Badge text="Paused" tone="warning" />
            {(pause != Pause::ByHand).then(|| view! { <small>{pause.label()}</small> })}
        }
    });
    view! {
        <strong>
            <bdi>{name}</bdi>
        </strong>
        {why}
    }
    .into_any()
}

fn outcome(here: CurrentProject, run: Run) -> AnyView {
    // Beside a pull request's number, the task's would be taken for it.
    let is_linked = matches!(run.outcome, DeliveryOutcome::Linked);
    let task = run.task_number.map(|number| {
        let label = if is_linked { "Open the task".to_owned() } else { format!("#{number}") };
        view! {
            " "
            <a href=here.href(&format!("/tasks/{number}"))>{label}</a>
        }
    });
    let (before_note, after_note) = if is_linked { (None, task) } else { (task, None) };
    let tone = match run.outcome {
        DeliveryOutcome::Created | DeliveryOutcome::Linked => "good",
        DeliveryOutcome::Refused => "danger",
        DeliveryOutcome::Repeated | DeliveryOutcome::Ping | DeliveryOutcome::Skipped => "",
    };
    view! {
        <Time at=run.at />
        " "
        <Badge text=run.outcome.label() tone />
        {before_note}
        " "
        {run.note}
        {after_note}
    }
    .into_any()
}

fn template_fields(form: FormState, task: TaskTemplate, hint: &'static str) -> AnyView {
    let priority = task.priority.unwrap_or_else(|| Priority::Medium.key().to_owned());
    view! {
        <Field form name="task.title" label="Task title" value=task.title />
        <TextArea
            form
            name="task.description"
            label="Task description"
            value=task.description.unwrap_or_default()
            rows=3
            hint
        />
        <div class="field-row">
            <Select form name="task.priority" label="Priority" choices={options_of::<Priority>()} value=priority />
            <Field
                form
                name="task.labels"
                label="Labels"
                value=task.labels.unwrap_or_default().join(", ")
                optional=true
                placeholder="bug, docs"
            />
        </div>
    }
    .into_any()
}

fn with_template(saved: Saved, task: TaskTemplate) -> Saved {
    saved
        .text("task.title", task.title)
        .text("task.description", task.description.unwrap_or_default())
        .text("task.priority", task.priority.unwrap_or_else(|| Priority::Medium.key().to_owned()))
        .text("task.labels", task.labels.unwrap_or_default().join(", "))
}

/// A template is replaced whole. The form has no field for its status, so that is taken from the `present` one.
fn changed_template(fields: &Fields, present: Option<TaskTemplate>) -> Option<TaskTemplate> {
    let is_changed = TEMPLATE_FIELDS.iter().any(|name| fields.is_changed(name));
    is_changed.then(|| TaskTemplate { status: present.and_then(|task| task.status), ..template_in(fields) })
}

fn template_in(fields: &Fields) -> TaskTemplate {
    TaskTemplate {
        title: fields.text("task.title"),
        description: fields.optional("task.description"),
        priority: fields.optional("task.priority"),
        status: None,
        labels: Some(fields.list("task.labels")),
    }
}
