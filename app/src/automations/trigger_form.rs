//! A trigger's form. Choosing a sender fills it in, and a sample delivery shows what it would do.

use leptos::prelude::*;
use muster_model::automations::{FilledTemplate, TaskTemplate, TemplateTrial, Trigger, TriggerFilter, TriggerInput};
use muster_model::trigger_presets::TriggerPreset;
use muster_model::{Keyed, Permission};

use super::senders::{sample, show_setup};
use super::triggers::{save_trigger, try_template};
use super::{changed_template, template_fields, template_in, with_template};
use crate::data::{Fields, FormState, Preview, Saved};
use crate::members::{Candidates, MemberField};
use crate::projects::CurrentProject;
use crate::ui::{CancelButton, Checkbox, Choice, Dialogs, Field, Form, RadioCards, Submit, TextArea};

const OTHER: &str = "other";

fn senders() -> Vec<Choice> {
    let choice = |preset: &TriggerPreset| {
        let what = if preset.has_pull_requests() { "Issues and pull requests" } else { "A task for each incident" };
        Choice::new(preset.key(), preset.label()).described(what)
    };
    let other = Choice::new(OTHER, "Other").described("Any JSON or form");
    TriggerPreset::ALL.iter().map(choice).chain([other]).collect()
}

fn example() -> TaskTemplate {
    let description = Some("{{payload.issue.body}}".into());
    TaskTemplate { title: "{{payload.issue.title}}".into(), description, ..Default::default() }
}

fn filters_in(fields: &Fields) -> Vec<TriggerFilter> {
    let filter = |line: &str| {
        let (subject, values) = line.split_once('=').unwrap_or((line, ""));
        let values = values.split(',').map(str::trim).filter(|value| !value.is_empty());
        TriggerFilter::on(subject.trim(), values.map(str::to_owned).collect())
    };
    fields.text("filters").lines().filter(|line| !line.trim().is_empty()).map(filter).collect()
}

fn saved(trigger: Trigger) -> Saved {
    let own = Saved::at(trigger.version)
        .text("preset", trigger.preset.map_or(OTHER, Keyed::key))
        .text("name", trigger.name)
        .text("filters", TriggerFilter::as_lines(&trigger.filters))
        .text("repeat_key", trigger.repeat_key.unwrap_or_default())
        .text("assignee_id", trigger.assignee_id.map(|id| id.to_string()).unwrap_or_default())
        .flag("link_pull_requests", trigger.link_pull_requests)
        .flag("complete_on_merge", trigger.complete_on_merge);
    with_template(own, trigger.task)
}

/// A name that the reader typed stays.
fn fill_for_the_sender(fields: &Fields) {
    let (preset, name) = (TriggerPreset::from_key(&fields.text("preset")), fields.text("name"));
    if name.is_empty() || TriggerPreset::ALL.iter().any(|preset| preset.label() == name) {
        fields.fill("name", preset.map_or("", Keyed::label));
    }
    let task = preset.map_or_else(example, TriggerPreset::task);
    fields.fill("task.title", &task.title);
    fields.fill("task.description", &task.description.unwrap_or_default());
    fields.fill("filters", &TriggerFilter::as_lines(&preset.map(TriggerPreset::filters).unwrap_or_default()));
    fields.fill("repeat_key", preset.map_or("", TriggerPreset::repeat_key));
    fields.fill("link_pull_requests", if preset.is_some_and(TriggerPreset::has_pull_requests) { "on" } else { "" });
    fields.fill("payload", sample(preset));
}

/// With a new sender everything is sent, since the server would fill in what is left out.
fn input_in(fields: &Fields, present: Option<TaskTemplate>) -> TriggerInput {
    let (preset, is_new) = (TriggerPreset::from_key(&fields.text("preset")), fields.is_changed("preset"));
    let links = preset.is_some_and(TriggerPreset::has_pull_requests) && fields.is_checked("link_pull_requests");
    let status = present.as_ref().and_then(|task| task.status.clone());
    TriggerInput {
        name: fields.changed("name"),
        task: if is_new {
            Some(TaskTemplate { status, ..template_in(fields) })
        } else {
            changed_template(fields, present)
        },
        preset: is_new.then(|| preset.map(|preset| preset.key().to_owned())),
        filters: (is_new || fields.is_changed("filters")).then(|| filters_in(fields)),
        repeat_key: (is_new || fields.is_changed("repeat_key")).then(|| fields.optional("repeat_key")),
        assignee_id: fields.changed_optional("assignee_id"),
        link_pull_requests: Some(links),
        complete_on_merge: Some(links && fields.is_checked("complete_on_merge")),
        ..Default::default()
    }
}

fn outcome_of_the_sample(FilledTemplate { title, description, missing, skipped }: FilledTemplate) -> AnyView {
    if let Some(reason) = skipped {
        return view! {
            <small>"This delivery would be skipped"</small>
            <p>{reason}</p>
        }
        .into_any();
    }
    let missing =
        (!missing.is_empty()).then(|| view! { <small>"Missing, and left empty: "{missing.join(", ")}</small> });
    view! {
        <small>"The task that this delivery would create"</small>
        <strong>{title}</strong>
        {missing}
        <p class="as-typed">{description}</p>
    }
    .into_any()
}

pub(super) fn edit(dialogs: Dialogs, here: CurrentProject, row: Option<Memo<Trigger>>) {
    let (project, trigger) = (here.id(), row.map(|row| row.get_untracked()));
    let may_assign = here.data.peek().project.permissions.contains(Permission::TaskAssign);
    dialogs.open(if trigger.is_some() { "Edit trigger" } else { "New trigger" }, move || {
        let (saved_in, asked_in, now) = (project.clone(), project.clone(), trigger.as_ref());
        let (id, preset) = (now.map(|one| one.id.to_string()), now.and_then(|one| one.preset));
        let (name, task) = now.map_or_else(|| (String::new(), example()), |one| (one.name.clone(), one.task.clone()));
        let filters = now.map(|one| TriggerFilter::as_lines(&one.filters)).unwrap_or_default();
        let repeat_key = now.and_then(|one| one.repeat_key.clone()).unwrap_or_default();
        let (links, completes) = now.map(|one| (one.link_pull_requests, one.complete_on_merge)).unwrap_or_default();
        let form = FormState::new("trigger").editing_row(id.clone().zip(row), saved);
        let ask = move |fields: Fields| {
            let (task, filters) = (template_in(&fields), Some(filters_in(&fields)));
            try_template(asked_in.clone(), TemplateTrial { task, filters, payload: fields.text("payload") })
        };
        let preview = Preview::of(ask, outcome_of_the_sample);
        let save = move |fields: Fields| {
            let present = row.and_then(|row| row.try_get_untracked()).map(|now| now.task);
            let input = TriggerInput { version: form.version(), ..input_in(&fields, present) };
            form.send(save_trigger(saved_in.clone(), id.clone(), input), move |saved| {
                if saved.secret.is_some() { show_setup(dialogs, saved) } else { dialogs.close() }
            });
        };
        // A draft or a colleague's change also sets the sender, and brings its own fields.
        let choose = move |event: leptos::ev::Event| {
            if let Some(fields) = form.typing.node.get_untracked().filter(|_| event.is_trusted()).and_then(Fields::of) {
                fill_for_the_sender(&fields);
            }
        };
        // Someone who may not assign can still take the assignee off, and so save the trigger.
        let (present, among) = (now.and_then(|one| one.assignee.clone()), Candidates::WorkersOf(project.clone()));
        let has_an_assignee_field = may_assign || present.is_some();
        view! {
            <div class="wide trigger-form" on:input=move |_| preview.refresh()>
                <Form form on_submit=save>
                    <div on:change=choose>
                        <RadioCards
                            name="preset"
                            label="Sender"
                            choices=senders()
                            value=preset.map_or(OTHER, Keyed::key)
                        />
                    </div>
                    <Field form name="name" label="Name" value=name autofocus=true />
                    <TextArea
                        form
                        name="filters"
                        label="Only when"
                        value=filters
                        rows=2
                        hint="Optional. A header or a field on each line, such as payload.action = opened, reopened. All lines must hold."
                    />
                    {template_fields(
                        form,
                        task,
                        "Here and in the title, {{payload.a.b}} stands for that part of the delivery.",
                    )}
                    <div class="field-row">
                        {has_an_assignee_field
                            .then(|| view! { <MemberField form name="assignee_id" label="Assignee" among present /> })}
                        <Field
                            form
                            name="repeat_key"
                            label="One task for each"
                            value=repeat_key
                            optional=true
                            hint="Optional. A field such as {{payload.issue.id}}."
                        />
                    </div>
                    <div class="form pull-request-switches">
                        <Checkbox
                            name="link_pull_requests"
                            label="Link pull requests"
                            hint="To the task whose key is in the branch or the title."
                            checked=links
                        />
                        <Checkbox
                            name="complete_on_merge"
                            label="Complete the task on a merge"
                            hint="Only in this project, and never where a person must approve work."
                            checked=completes
                        />
                    </div>
                    <TextArea
                        form
                        name="payload"
                        label="Sample delivery"
                        value=sample(preset)
                        rows=2
                        hint="Only for the preview below, which tries no header. It is not saved."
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
