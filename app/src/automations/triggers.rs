//! The list of triggers with their deliveries.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::automations::{FilledTemplate, Run, TemplateTrial, Trigger, TriggerInput};

use super::senders::show_setup;
use super::trigger_form::edit;
use super::{TRIGGERS, heading, outcome};
use crate::data::{Call, FormState, Outcome};
use crate::projects::CurrentProject;
use crate::ui::{
    Badge, Button, CancelButton, Confirmation, Dialogs, Empty, Form, Menu, MenuItem, Pager, Section, Submit, Symbol,
    Toaster, rows,
};

/// Changes the trigger, or creates one if none is named.
#[server(prefix = "/fn", endpoint = "triggers/save", protocol = Call)]
pub(super) async fn save_trigger(project: String, trigger: Option<String>, input: TriggerInput) -> Outcome<Trigger> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.save_trigger(&caller, &project, trigger.as_deref(), input).await?)
}

#[server(prefix = "/fn", endpoint = "triggers/preview", protocol = Call)]
pub(super) async fn try_template(project: String, trial: TemplateTrial) -> Outcome<FilledTemplate> {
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
                        "A trigger creates a task when GitHub, GitLab, Alertmanager or any other system posts to it."
                    </Empty>
                </Show>
                <div>
                    <Button label="New trigger" symbol=Symbol::PLUS on_click=move || edit(dialogs, here, None) />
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
        let (Trigger { name, url, author, paused_reason, preset, assignee, .. }, deliveries) = item.get();
        let preset = preset.filter(|preset| preset.label() != name);
        view! {
            {heading(name, paused_reason)}
            {preset
                .map(|preset| {
                    view! {
                        " "
                        <Badge text=preset.label() />
                    }
                })}
            <small>
                <code>{url}</code>
                " · as "
                {author.display_name}
                {assignee.map(|assignee| format!(" · assigns to {}", assignee.display_name))}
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
                        form.send(rotate_trigger(project.clone(), id.clone()), move |new| show_setup(dialogs, new))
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
                <MenuItem label="Edit…" on_select=move || edit(dialogs, here, Some(trigger)) />
                <MenuItem label="Set up the sender…" on_select=move || show_setup(dialogs, trigger.get_untracked()) />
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
