//! Renaming a task where its title stands.

use leptos::ev::KeyboardEvent;
use leptos::prelude::*;
use muster_model::tasks::{Task, TaskChange};
use wasm_bindgen::JsCast;
use web_sys::HtmlInputElement;

use super::actions::{TaskActions, showing};
use crate::data::{Fields, FormState, Saved};
use crate::ui::{Button, Field, Form, Submit};

/// `close` takes the form off the page. What was typed stays as a draft until the server has it.
pub(super) fn title_form(
    actions: TaskActions,
    task: Memo<Task>,
    name: &'static str,
    close: impl Fn() + Copy + Send + Sync + 'static,
) -> AnyView {
    let Task { id, title, .. } = task.get_untracked();
    let present = move || task.try_get().map(|now| Saved::at(now.version).text("title", now.title));
    let form = FormState::new(name).editing(id.to_string(), present);
    let rename = move |fields: Fields| {
        let (seen, title) = (task.get_untracked(), fields.text("title").trim().to_owned());
        if title.is_empty() {
            return form.error.set(Some(muster_model::Error::invalid("title", "Enter a title.")));
        }
        // The form is behind only if someone else renamed the task while this was typed.
        if form.version().is_some_and(|version| version < seen.version) {
            return form.note_refused(muster_model::ErrorCode::StaleVersion.into());
        }
        if title != seen.title {
            let change = TaskChange { version: Some(seen.version), title: Some(title.clone()), ..Default::default() };
            let mutation = showing(actions.update(&seen, change), &seen, move |task| task.title.clone_from(&title));
            actions.toaster.attempt(form.leave_to(mutation), "");
        }
        close();
    };
    let close_on_escape = move |event: KeyboardEvent| {
        if event.key() == "Escape" {
            close();
        }
    };
    let discard = move || {
        form.typing.discard();
        close();
    };
    Effect::new(move || {
        let field = form.typing.node.get().and_then(|form| form.query_selector("input").ok()?);
        if let Some(field) = field.map(JsCast::unchecked_into::<HtmlInputElement>) {
            let _ = field.focus();
            field.select();
        }
    });
    view! {
        <div class="renaming" on:keydown=close_on_escape>
            <Form form on_submit=rename>
                <Field form name="title" label="Title" value=title />
                <Submit form label="Rename" tone="">
                    <Button label="Cancel" tone="quiet" on_click=discard />
                </Submit>
            </Form>
        </div>
    }
    .into_any()
}
