//! The dialogs that create and edit a task.

use leptos::prelude::*;
use muster_model::tasks::{NewTask, Priority, Task, TaskChange};
use muster_model::{ErrorCode, Keyed, Permission};

use super::answer::{ReadBack, TaskAnswer, topic_of};
use super::label_chip;
use crate::data::{Call, Fields, FormState, Mutation, Outcome, Topic};
use crate::members::{Candidates, MemberField};
use crate::projects::{CurrentProject, ProjectDetails};
use crate::ui::{
    Button, CancelButton, Choice, Dialogs, Field, Form, Select, Submit, Symbol, TextArea, Toaster, options_of,
};

/// Returns the new task's number.
#[server(prefix = "/fn", endpoint = "tasks/create", protocol = Call)]
async fn create_task(project: String, task: NewTask) -> Outcome<i64> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.create_task(&caller, &project, task).await?.number)
}

#[server(prefix = "/fn", endpoint = "tasks/update", protocol = Call)]
async fn post_change(task: String, change: TaskChange, read_back: Option<ReadBack>) -> TaskAnswer {
    let (muster, caller) = crate::data::requester()?;
    muster.update_task(&caller, &task, change).await?;
    Ok(super::answer::answer(&muster, &caller, &task, read_back).await)
}

pub(super) fn update_task(task: &Task, change: TaskChange) -> Mutation<()> {
    Mutation::answering(topic_of(task), post_change(task.id.to_string(), change, Some(ReadBack::Details)))
}

#[component]
pub fn NewTaskButton(here: CurrentProject) -> impl IntoView {
    let (dialogs, toaster, may_create) = (Dialogs::current(), Toaster::current(), here.allows(Permission::TaskCreate));
    let open = move || {
        let data = here.data.peek();
        dialogs.open("New task", move || {
            let (form, project) = (FormState::new("task"), data.project.id.to_string());
            let topic = Topic::new("task").in_project(&data.project.id);
            let (among, shared) = (Candidates::Project(project.clone()), shared_fields(form, &data, None));
            let create = move |fields: Fields| {
                let task = NewTask {
                    status: fields.optional("status"),
                    assignee_id: fields.optional("assignee_id"),
                    ..typed(&fields)
                };
                form.send(Mutation::about(topic.clone(), create_task(project.clone(), task)), move |number| {
                    dialogs.close();
                    toaster.say(format!("#{number} is created."));
                });
            };
            let statuses = vec![Choice::new("todo", "To do"), Choice::new("backlog", "Backlog")];
            view! {
                <Form form on_submit=create>
                    {shared}
                    <div class="field-row">
                        <Select form name="status" label="Status" choices=statuses />
                        <MemberField form name="assignee_id" label="Assignee" among />
                    </div>
                    <Submit form label="Create task">
                        <CancelButton />
                    </Submit>
                </Form>
            }
        });
    };
    view! {
        <Show when=move || may_create.get()>
            <Button label="New task" tone="primary" symbol=Symbol::PLUS on_click=open />
        </Show>
    }
}

/// Sends only the fields that were changed, with the version that they were changed from. If the task has moved on,
/// the form keeps what was typed, and saving again applies those fields to the newer version.
pub(super) fn edit(dialogs: Dialogs, here: CurrentProject, task: Memo<Task>) {
    let (data, opened) = (here.data.peek(), task.get_untracked());
    dialogs.open(format!("Edit #{}", opened.number), move || {
        let (form, opened) = (FormState::new("task"), opened.clone());
        let (version, shared) = (RwSignal::new(Some(opened.version)), shared_fields(form, &data, Some(&opened)));
        Effect::new(move || {
            if form.error.read().as_ref().is_some_and(|error| error.code == ErrorCode::StaleVersion) {
                version.set(None);
            }
        });
        let save = move |fields: Fields| {
            let change = TaskChange { version: version.get_untracked(), ..difference(&opened, typed(&fields)) };
            form.send(update_task(&opened, change), move |()| dialogs.close());
        };
        let theirs = move || {
            let now = task.try_get().filter(|_| version.read().is_none())?;
            Some(view! {
                <details class="notice">
                    <summary>"Their version. Saving again replaces only the fields that you changed."</summary>
                    <p>
                        <strong>{now.title}</strong>
                    </p>
                    <p class="as-typed">{now.description}</p>
                </details>
            })
        };
        view! {
            <Form form on_submit=save>
                {shared}
                {theirs}
                <Submit form label="Save task">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

fn shared_fields(form: FormState, data: &ProjectDetails, task: Option<&Task>) -> AnyView {
    let text = |part: fn(&Task) -> Option<String>| task.and_then(part).unwrap_or_default();
    let goals = [Choice::new("", "None")].into_iter().chain(data.goals.clone()).collect();
    let priority = task.map_or(Priority::Medium, |task| task.priority).key();
    let mut names: Vec<_> = data.labels.iter().map(|label| (label.name.clone(), Some(label.color.clone()))).collect();
    let held = task.map(|task| task.labels.clone()).unwrap_or_default();
    names.extend(
        held.iter()
            .filter(|name| data.labels.iter().all(|label| label.name != **name))
            .map(|name| (name.clone(), None)),
    );
    let has_labels = !names.is_empty();
    let tick = |(name, color): (String, Option<String>)| {
        view! {
            <label>
                <input type="checkbox" name="label" value=name.clone() checked=held.contains(&name) />
                {label_chip(name.clone(), color)}
            </label>
        }
    };
    let (ticks, may_add) =
        (names.into_iter().map(tick).collect_view(), data.project.permissions.contains(Permission::LabelManage));
    view! {
        <Field form name="title" label="Title" value=text(|task| Some(task.title.clone())) autofocus=true />
        <TextArea form name="description" label="Description" value=text(|task| task.description.clone()) rows=6 />
        <div class="field-row">
            <Select form name="priority" label="Priority" choices={options_of::<Priority>()} value=priority />
            <Field
                form
                name="due_date"
                label="Due"
                kind="date"
                optional=true
                value=text(|task| task.due_date.clone())
            />
            <Select
                form
                name="goal_id"
                label="Goal"
                choices=goals
                value=text(|task| task.goal_id.as_ref().map(ToString::to_string))
            />
        </div>
        {has_labels
            .then(|| {
                view! {
                    <fieldset class="label-picker">
                        <legend>"Labels"</legend>
                        {ticks}
                    </fieldset>
                }
            })}
        {may_add
            .then(|| {
                view! {
                    <Field
                        form
                        name="labels"
                        label="New labels"
                        optional=true
                        placeholder="Names, with commas between"
                    />
                }
            })}
    }
    .into_any()
}

fn typed(fields: &Fields) -> NewTask {
    NewTask {
        title: fields.text("title"),
        description: Some(fields.text("description").replace("\r\n", "\n")),
        priority: fields.optional("priority"),
        labels: Some([fields.ticked("label"), fields.list("labels")].concat()),
        due_date: fields.optional("due_date"),
        goal_id: fields.optional("goal_id"),
        ..Default::default()
    }
}

fn difference(opened: &Task, typed: NewTask) -> TaskChange {
    TaskChange {
        title: Some(typed.title).filter(|title| *title != opened.title),
        description: typed.description.filter(|text| Some(text) != opened.description.as_ref()),
        priority: typed.priority.filter(|priority| priority != opened.priority.key()),
        labels: typed.labels.filter(|labels| *labels != opened.labels),
        due_date: Some(typed.due_date).filter(|day| *day != opened.due_date),
        goal_id: Some(typed.goal_id).filter(|id| *id != opened.goal_id.as_ref().map(ToString::to_string)),
        ..Default::default()
    }
}
