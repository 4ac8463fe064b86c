//! Managing a project's labels.

use leptos::prelude::*;
use muster_model::Permission;
use muster_model::labels::{Label, LabelInput};

use super::CurrentProject;
use crate::data::{Call, Fields, FormState, Outcome, Saved};
use crate::tasks::label_chip;
use crate::ui::{Button, CancelButton, Confirmation, Dialogs, Field, Form, Section, Submit, Symbol, rows};

/// Changes the label, or creates one if none is named.
#[server(prefix = "/fn", endpoint = "labels/save", protocol = Call)]
async fn save_label(project: String, label: Option<String>, input: LabelInput) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    match label {
        Some(label) => muster.update_label(&caller, &project, &label, input).await?,
        None => muster.create_label(&caller, &project, input).await?,
    };
    Ok(())
}

#[server(prefix = "/fn", endpoint = "labels/delete", protocol = Call)]
async fn delete_label(project: String, label: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.delete_label(&caller, &project, &label).await?)
}

#[component]
pub fn Labels(here: CurrentProject) -> impl IntoView {
    let (dialogs, may_manage) = (Dialogs::current(), here.allows(Permission::LabelManage));
    let has_none = here.data.part(|data| data.labels.is_empty());
    let row = move |label: Memo<Label>| {
        view! {
            <li>
                <span class="grow">{move || label_chip(label.get().name, Some(label.get().color))}</span>
                <Show when=move || may_manage.get()>
                    <Button label="Edit" tone="quiet" on_click=move || edit(dialogs, here.id(), Some(label)) />
                    <Button
                        label="Delete"
                        tone="quiet"
                        on_click=move || confirm_deleting(dialogs, here.id(), label.get_untracked())
                    />
                </Show>
            </li>
        }
        .into_any()
    };
    view! {
        <Section title="Labels" lead="They sort tasks, and filter the board.">
            <div class="form">
                <ul class="card-list" hidden=has_none>
                    {rows(move || here.data.get().labels.clone(), |label| label.id.to_string(), row)}
                </ul>
                <Show when=move || may_manage.get()>
                    <div>
                        <Button label="New label" symbol=Symbol::PLUS on_click=move || edit(dialogs, here.id(), None) />
                    </div>
                </Show>
            </div>
        </Section>
    }
}

fn edit(dialogs: Dialogs, project: String, live: Option<Memo<Label>>) {
    dialogs.open(if live.is_some() { "Edit label" } else { "New label" }, move || {
        let label = live.and_then(|label| label.try_get_untracked());
        let (project, id) = (project.clone(), label.as_ref().map(|label| label.id.to_string()));
        let (name, color) =
            label.map_or_else(|| (String::new(), "#3e7bfa".to_owned()), |label| (label.name, label.color));
        let form = FormState::new("label").editing_row(id.clone().zip(live), |now| {
            Saved::at(now.version).text("name", now.name).text("color", now.color)
        });
        let save = move |fields: Fields| {
            let input =
                LabelInput { name: fields.changed("name"), color: fields.changed("color"), version: form.version() };
            form.send(save_label(project.clone(), id.clone(), input), move |()| dialogs.close());
        };
        view! {
            <Form form on_submit=save>
                <Field form name="name" label="Name" value=name autofocus=true />
                <Field form name="color" label="Colour" kind="color" value=color optional=true />
                <Submit form label="Save label">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

fn confirm_deleting(dialogs: Dialogs, project: String, label: Label) {
    let confirmation =
        Confirmation::new(format!("Delete the label {}?", label.name), "It is taken off every task.", "Delete label");
    dialogs.confirm(confirmation, move || delete_label(project.clone(), label.id.to_string()));
}
