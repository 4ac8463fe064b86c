//! The tasks that one task waits for, and those that wait for it.

use leptos::prelude::*;
use muster_model::tasks::{Task, TaskStatus};
use muster_model::{Keyed, Permission};

use super::answer::{ReadBack, TaskAnswer, topic_of};
use super::status_mark;
use crate::data::{Call, Fields, FormState, Mutation};
use crate::projects::CurrentProject;
use crate::ui::{Button, CancelButton, Dialogs, Field, Form, Section, Submit, Symbol, Toaster, rows};

#[server(prefix = "/fn", endpoint = "tasks/link", protocol = Call)]
async fn add_dependencies(task: String, depends_on: Vec<String>, read_back: Option<ReadBack>) -> TaskAnswer {
    let (muster, caller) = crate::data::requester()?;
    muster.add_dependencies(&caller, &task, muster_model::tasks::NewDependencies { depends_on }).await?;
    Ok(super::answer::answer(&muster, &caller, &task, read_back).await)
}

#[server(prefix = "/fn", endpoint = "tasks/unlink", protocol = Call)]
async fn remove_dependency(task: String, dependency: String, read_back: Option<ReadBack>) -> TaskAnswer {
    let (muster, caller) = crate::data::requester()?;
    muster.remove_dependency(&caller, &task, &dependency).await?;
    Ok(super::answer::answer(&muster, &caller, &task, read_back).await)
}

fn link(task: &Task, numbers: Vec<String>) -> Mutation<()> {
    Mutation::answering(topic_of(task), add_dependencies(task.id.to_string(), numbers, Some(ReadBack::Dependencies)))
}

fn unlink(task: &Task, number: i64) -> Mutation<()> {
    let request = remove_dependency(task.id.to_string(), number.to_string(), Some(ReadBack::Dependencies));
    Mutation::answering(topic_of(task), request)
}

#[component]
pub fn Dependencies(
    here: CurrentProject,
    task: Memo<Task>,
    needed: Memo<Vec<Task>>,
    waiting: Memo<Vec<Task>>,
) -> impl IntoView {
    let (dialogs, toaster, may_link) = (Dialogs::current(), Toaster::current(), here.allows(Permission::TaskLink));
    let has_none = Memo::new(move |_| needed.read().is_empty());
    let row = move |needed: Memo<Task>| {
        let number = needed.read_untracked().number;
        view! {
            <li>
                {linked(here, needed)} <Show when=move || may_link.get()>
                    <Button
                        label="Remove"
                        tone="quiet"
                        on_click=move || toaster.attempt(unlink(&task.read_untracked(), number), "")
                    />
                </Show>
            </li>
        }
        .into_any()
    };
    let reason = move || {
        let needed = needed.read();
        let open: Vec<_> = needed.iter().filter(|one| !one.status.is_finished()).map(|one| one.key.as_str()).collect();
        let is_held = !open.is_empty() && matches!(task.read().status, TaskStatus::Backlog | TaskStatus::Todo);
        let text = format!("It waits for {}, and cannot be claimed or started until then.", open.join(", "));
        is_held.then(|| view! { <p class="notice warning">{text}</p> })
    };
    let waiting_row = move |task| view! { <li>{linked(here, task)}</li> }.into_any();
    view! {
        <Show when=move || may_link.get() || !has_none.get()>
            <Section title="Depends on">
                <div class="form">
                    {reason} <ul class="card-list task-rows" hidden=has_none>
                        {rows(move || needed.get(), |task| task.id.to_string(), row)}
                    </ul> <Show when=move || may_link.get()>
                        <div>
                            <Button
                                label="Add a dependency"
                                symbol=Symbol::PLUS
                                on_click=move || ask_which(dialogs, task.get_untracked())
                            />
                        </div>
                    </Show>
                </div>
            </Section>
        </Show>
        <Show when=move || !waiting.read().is_empty()>
            <Section title="Holds back">
                <ul class="card-list task-rows">
                    {rows(move || waiting.get(), |task| task.id.to_string(), waiting_row)}
                </ul>
            </Section>
        </Show>
    }
}

fn linked(here: CurrentProject, task: Memo<Task>) -> AnyView {
    view! {
        {move || status_mark(task.read().status)}
        <a class="grow" href=here.href(&format!("/tasks/{}", task.read_untracked().number))>
            {move || format!("{} {}", task.read().key, task.read().title)}
        </a>
        <span class="muted">{move || task.read().status.label()}</span>
    }
    .into_any()
}

fn ask_which(dialogs: Dialogs, task: Task) {
    dialogs.open("Add a dependency", move || {
        let (form, task) = (FormState::new("dependency"), task.clone());
        let add = move |fields: Fields| form.send(link(&task, fields.list("depends_on")), move |()| dialogs.close());
        view! {
            <Form form on_submit=add>
                <Field
                    form
                    name="depends_on"
                    label="Task numbers"
                    placeholder="#12, #15"
                    autofocus=true
                    hint="This task cannot be claimed until those are finished."
                />
                <Submit form label="Add">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}
