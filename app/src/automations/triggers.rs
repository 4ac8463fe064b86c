//! The list of triggers with their deliveries, and the form that previews a template.

use leptos::prelude::*;
use muster_model::automations::{FilledTemplate, Run, TaskTemplate, TemplateTrial, Trigger, TriggerInput};

use super::{TRIGGERS, changed_template, heading, outcome, template_fields, template_in, with_template};
use crate::data::{Call, Fields, FormState, Outcome, Preview, Saved};
use crate::projects::CurrentProject;
use crate::ui::{
    Button, CancelButton, Confirmation, CopyBlock, CopyField, Dialogs, Empty, Field, Form, Menu, MenuItem, Pager,
    Section, Submit, Symbol, TextArea, Toaster, rows,
};

const SAMPLE: &str = r#"{"issue": {"title": "The map is blank", "body": "Since this morning."}, "region": "North"}"#;

/// Changes the trigger, or creates one if none is named.
#[server(prefix = "/fn", endpoint = "triggers/save", protocol = Call)]
async fn save_trigger(project: String, trigger: Option<String>, input: TriggerInput) -> Outcome<Trigger> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.save_trigger(&caller, &project, trigger.as_deref(), input).await?)
}

#[server(prefix = "/fn", endpoint = "triggers/preview", protocol = Call)]
async fn try_template(project: String, trial: TemplateTrial) -> Outcome<FilledTemplate> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.try_template(&caller, &project, trial).await?)
}

#[server(prefix = "/fn", endpoint = "triggers/rotate", protocol = Call)]
async fn rotate_trigger(project: String, trigger: String) -> Outcome<Trigger> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.rotate_trigger(&caller, &project, &trigger).await?)
}

#[server(prefix = "/fn", endpoint = "triggers/delete", protocol = Call)]
async fn delete_trigger(project: String, trigger: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.delete_trigger(&caller, &project, &trigger).await?)
}

pub(super) fn section(
    here: CurrentProject,
    triggers: Memo<Vec<(Trigger, Vec<Run>)>>,
    next: Memo<Option<String>>,
) -> AnyView {
    let (dialogs, is_empty) = (Dialogs::current(), Memo::new(move |_| triggers.read().is_empty()));
    view! {
        <Section title="Triggers">
            <div class="form">
                <ul class="card-list" hidden=is_empty>
                    {rows(move || triggers.get(), |(one, _)| one.id.to_string(), move |one| row(here, one))}
                </ul>
                <Pager name=TRIGGERS next />
                <Show when=move || is_empty.get()>
                    <Empty symbol=Symbol::LINK title="No triggers">
                        "A trigger creates a task when another system, such as GitHub, posts JSON to it."
                    </Empty>
                </Show>
                <div>
                    <Button label="New trigger" symbol=Symbol::PLUS on_click=move || edit(dialogs, here.id(), None) />
                </div>
            </div>
        </Section>
    }
    .into_any()
}

fn row(here: CurrentProject, item: Memo<(Trigger, Vec<Run>)>) -> AnyView {
    let (dialogs, toaster, trigger) =
        (Dialogs::current(), Toaster::current(), Memo::new(move |_| item.read().0.clone()));
    let names = move || (here.id(), trigger.read_untracked().id.to_string());
    let summary = move || {
        // A view that reads a memo, and then the one from which that is made, misses changes to the second alone.
        let (Trigger { name, url, author, paused_reason, .. }, deliveries) = item.get();
        view! {
            {heading(name, paused_reason)}
            <small>
                <code>{url}</code>
                " · as "
                {author.display_name}
            </small>
            <small>
                {deliveries
                    .into_iter()
                    .next()
                    .map_or_else(
                        || "Nothing has been delivered yet.".into_any(),
                        |run| ("Last delivery ", outcome(here, run)).into_any(),
                    )}
            </small>
        }
    };
    let toggle = move || {
        let ((project, id), Trigger { paused, version, .. }) = (names(), trigger.get_untracked());
        let input = TriggerInput { paused: Some(!paused), version: Some(version), ..Default::default() };
        toaster.attempt(save_trigger(project, Some(id), input), "");
    };
    let rotate = move || {
        let (project, id) = names();
        dialogs.open("Replace the secret?", move || {
            let (form, project, id) = (FormState::new("rotate"), project.clone(), id.clone());
            view! {
                <Form
                    form
                    on_submit=move |_| {
                        form.send(rotate_trigger(project.clone(), id.clone()), move |new| show_secret(dialogs, new))
                    }
                >
                    <p>
                        "The old one stops working at once. Deliveries are refused until their sender has the new one."
                    </p>
                    <Submit form label="Replace secret" tone="danger">
                        <CancelButton />
                    </Submit>
                </Form>
            }
        });
    };
    let delete = move || {
        let ((project, id), title) = (names(), format!("Delete {}?", trigger.read_untracked().name));
        dialogs.confirm(
            Confirmation::new(title, "Its address stops working. The tasks that it made stay.", "Delete trigger"),
            move || delete_trigger(project.clone(), id.clone()),
        );
    };
    let deliveries = move || item.get().1.into_iter().map(|run| view! { <li>{outcome(here, run)}</li> }).collect_view();
    view! {
        <li>
            <div class="grow">{summary}</div>
            <Menu
                id=format!("actions-{}", names().1)
                label=Signal::derive(move || format!("Actions for {}", trigger.read().name))
            >
                {move || {
                    view! { <MenuItem label=if trigger.read().paused { "Resume" } else { "Pause" } on_select=toggle /> }
                }}
                <MenuItem label="Edit…" on_select=move || edit(dialogs, here.id(), Some(trigger)) />
                <MenuItem label="Replace the secret…" on_select=rotate />
                <MenuItem label="Delete…" danger=true on_select=delete />
            </Menu>
            <details class="deliveries" hidden=move || item.read().1.is_empty()>
                <summary>"Recent deliveries"</summary>
                <ul>{deliveries}</ul>
            </details>
        </li>
    }
    .into_any()
}

fn saved(trigger: Trigger) -> Saved {
    with_template(Saved::at(trigger.version).text("name", trigger.name), trigger.task)
}

fn edit(dialogs: Dialogs, project: String, row: Option<Memo<Trigger>>) {
    let trigger = row.map(|row| row.get_untracked());
    dialogs.open(if trigger.is_some() { "Edit trigger" } else { "New trigger" }, move || {
        let (project, asked_in) = (project.clone(), project.clone());
        let example = TaskTemplate {
            title: "{{payload.issue.title}}".into(),
            description: Some("{{payload.issue.body}}".into()),
            ..Default::default()
        };
        let (id, name, task) = trigger
            .clone()
            .map_or((None, String::new(), example), |one| (Some(one.id.to_string()), one.name, one.task));
        let form = FormState::new("trigger").editing_row(id.clone().zip(row), saved);
        let ask = move |fields: Fields| {
            try_template(
                asked_in.clone(),
                TemplateTrial { task: template_in(&fields), payload: fields.text("payload"), filters: None },
            )
        };
        let filled = |FilledTemplate { title, description, missing, .. }| {
            let missing =
                (!missing.is_empty()).then(|| view! { <small>"Missing, and left empty: "{missing.join(", ")}</small> });
            view! {
                <small>"The task that this delivery would create"</small>
                <strong>{title}</strong>
                {missing}
                <p class="as-typed">{description}</p>
            }
            .into_any()
        };
        let preview = Preview::of(ask, filled);
        let save = move |fields: Fields| {
            let task = changed_template(&fields, row.and_then(|row| row.try_get_untracked()).map(|now| now.task));
            let input =
                TriggerInput { version: form.version(), name: fields.changed("name"), task, ..Default::default() };
            form.send(save_trigger(project.clone(), id.clone(), input), move |saved| {
                if saved.secret.is_some() { show_secret(dialogs, saved) } else { dialogs.close() }
            });
        };
        view! {
            <div class="wide" on:input=move |_| preview.refresh()>
                <Form form on_submit=save>
                    <Field form name="name" label="Name" value=name autofocus=true />
                    {template_fields(
                        form,
                        task,
                        "Here and in the title, {{payload.a.b}} stands for that part of the delivery.",
                    )}
                    <TextArea
                        form
                        name="payload"
                        label="Sample delivery"
                        value=SAMPLE
                        rows=2
                        hint="Only for the preview below. It is not saved."
                    />
                    {preview.view()}
                    <Submit form label="Save trigger">
                        <CancelButton />
                    </Submit>
                </Form>
            </div>
        }
    });
}

fn show_secret(dialogs: Dialogs, Trigger { url, secret, .. }: Trigger) {
    dialogs.open("The trigger's secret", move || {
        let secret = secret.clone().unwrap_or_default().expose().to_owned();
        let text = format!("curl {url} \\\n  -H 'X-Webhook-Secret: {secret}' \\\n  -d '{SAMPLE}'");
        view! {
            <div class="form wide">
                <p>"Deliveries go to this address."</p>
                <CopyField label="Address" text=url.clone() />
                <p>"Copy the secret now. It is not shown again, and whoever has it can create tasks here."</p>
                <CopyField label="Secret" text=secret />
                <p class="hint">
                    "On GitHub, give a webhook both of these, and the content type application/json. Or try it:"
                </p>
                <CopyBlock label="Snippet" text />
                <div class="actions">
                    <CancelButton label="Done" />
                </div>
            </div>
        }
    });
}
