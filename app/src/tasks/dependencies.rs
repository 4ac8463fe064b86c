//! The tasks that one task waits for.

use leptos::prelude::*;
use muster_model::tasks::Task;
use muster_model::{Keyed, Permission};

use super::status_mark;
use crate::data::{Call, Fields, FormState, Outcome};
use crate::projects::Here;
use crate::ui::{Button, CancelButton, Dialogs, Field, Form, Section, Submit, Symbol, Toaster, rows};

#[server(prefix = "/fn", endpoint = "tasks/link", protocol = Call)]
async fn add_dependencies(task: String, depends_on: Vec<String>) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.add_dependencies(&caller, &task, muster_model::tasks::NewDependencies { depends_on }).await.map(drop)?)
}

#[server(prefix = "/fn", endpoint = "tasks/unlink", protocol = Call)]
async fn remove_dependency(task: String, dependency: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.remove_dependency(&caller, &task, &dependency).await?)
}

#[component]
pub fn Dependencies(here: Here, task: Memo<Task>, needed: Memo<Vec<Task>>) -> impl IntoView {
    let (dialogs, toaster, may_link) = (Dialogs::current(), Toaster::current(), here.allows(Permission::TaskLink));
    let (id, has_none) = (move || task.read_untracked().id.to_string(), Memo::new(move |_| needed.read().is_empty()));
    let row = move |needed: Memo<Task>| {
        let number = needed.read_untracked().number;
        view! {
            <li>
                {move || status_mark(needed.read().status)}
                <a class="grow" href=here.href(&format!("/tasks/{number}"))>"#"{number}" "{move || needed.read().title.clone()}</a>
                <span class="muted">{move || needed.read().status.label()}</span>
                <Show when=move || may_link.get()>
                    <Button label="Remove" tone="quiet" on_click=move || toaster.attempt(remove_dependency(id(), number.to_string()), "") />
                </Show>
            </li>
        }
        .into_any()
    };
    view! {
        <Show when=move || may_link.get() || !has_none.get()>
            <Section title="Depends on">
                <div class="form">
                    <ul class="card-list task-rows" hidden=has_none>{rows(move || needed.get(), |task| task.id.to_string(), row)}</ul>
                    <Show when=move || may_link.get()>
                        <div><Button label="Add a dependency" symbol=Symbol::PLUS on_click=move || ask_which(dialogs, id()) /></div>
                    </Show>
                </div>
            </Section>
        </Show>
    }
}

fn ask_which(dialogs: Dialogs, task: String) {
    dialogs.open("Add a dependency", move || {
        let (form, task) = (FormState::new("dependency"), task.clone());
        let add = move |fields: Fields| form.send(add_dependencies(task.clone(), fields.list("depends_on")), move |()| dialogs.close());
        view! {
            <Form form on_submit=add>
                <Field form name="depends_on" label="Task numbers" placeholder="#12, #15" autofocus=true hint="This task cannot be claimed until those are finished." />
                <Submit form label="Add"><CancelButton /></Submit>
            </Form>
        }
    });
}
