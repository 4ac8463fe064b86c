//! A project's schedules and triggers.

mod schedules;
mod triggers;

use leptos::prelude::*;
use muster_model::automations::{DeliveryOutcome, Pause, Run, Schedule, TaskTemplate, Trigger};
use muster_model::tasks::Priority;
use muster_model::{Keyed, Permission};
use serde::{Deserialize, Serialize};

use crate::address::project_param;
use crate::data::{Call, Data, Fields, FormState, Outcome, Topics, page};
use crate::projects::CurrentProject;
use crate::ui::{Badge, Field, PageHeader, Select, TextArea, Time, options_of};

#[derive(Serialize, Deserialize)]
pub struct Automations {
    schedules: Vec<Schedule>,
    /// Each trigger with its latest deliveries. Empty for those who may not manage triggers.
    triggers: Vec<(Trigger, Vec<Run>)>,
}

#[server(prefix = "/fn", endpoint = "automations/list", protocol = Call)]
async fn load_automations(project: String) -> Outcome<Automations> {
    let (muster, caller) = crate::data::requester()?;
    let mut all = Automations { schedules: muster.schedules(&caller, &project).await?.items, triggers: Vec::new() };
    if muster.project(&caller, &project).await?.permissions.contains(Permission::TriggerManage) {
        for trigger in muster.triggers(&caller, &project).await?.items {
            let deliveries = muster.deliveries(&caller, &project, &trigger.id.to_string()).await?.items;
            all.triggers.push((trigger, deliveries));
        }
    }
    Ok(all)
}

#[component]
pub fn AutomationPage() -> impl IntoView {
    let project = project_param();
    page(
        Topics::Only(&["schedule", "trigger", "project_role"]),
        move || load_automations(project.clone()),
        |all: Data<Automations>| {
            let here = CurrentProject::current();
            let sees_triggers = here.allows(Permission::TriggerManage);
            view! {
                <PageHeader
                    title="Automation"
                    lead=|| "Schedules and triggers create tasks, in the name of whoever last saved them."
                />
                {schedules::section(here, all.part(|all| all.schedules.clone()))}
                <Show when=move || {
                    sees_triggers.get()
                }>{triggers::section(here, all.part(|all| all.triggers.clone()))}</Show>
            }
            .into_any()
        },
    )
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
    let task = run.task_number.map(|number| {
        view! {
            " "
            <a href=here.href(&format!("/tasks/{number}"))>"#"{number}</a>
        }
    });
    let tone = match run.outcome {
        DeliveryOutcome::Created => "good",
        DeliveryOutcome::Refused => "danger",
        DeliveryOutcome::Repeated | DeliveryOutcome::Ping => "",
    };
    view! {
        <Time at=run.at />
        " "
        <Badge text=run.outcome.label() tone />
        {task}
        " "
        {run.note}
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
        <input type="hidden" name="task.status" value=task.status />
    }
    .into_any()
}

fn template_in(fields: &Fields) -> TaskTemplate {
    TaskTemplate {
        title: fields.text("task.title"),
        description: fields.optional("task.description"),
        priority: fields.optional("task.priority"),
        status: fields.optional("task.status"),
        labels: Some(fields.list("task.labels")),
    }
}
