//! The dialogs that create and edit a task.

use leptos::prelude::*;
use muster_model::tasks::{NewTask, Priority, Task, TaskChange};
use muster_model::{Keyed, Permission};

use super::answer::{ReadBack, TaskAnswer, topic_of};
use super::label_chip;
use crate::data::{Call, Fields, FormState, Mutation, Outcome, Saved, Topic};
use crate::members::{Candidates, MemberField};
use crate::projects::{CurrentProject, ProjectDetails};
use crate::ui::{
    Button, CancelButton, Choice, Dialogs, Field, Form, Select, Submit, Symbol, TextArea, Toaster, options_of,
};

/// Marks a box for a label that the page knows only by its name. Other boxes hold ids, which outlast a renaming.
const BY_NAME: &str = "name:";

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
            let (among, shared) = (Candidates::Project(project.clone()), shared_fields(form, here, None));
            let create = move |fields: Fields| {
                let task = NewTask {
                    title: fields.text("title"),
                    description: Some(fields.text("description")),
                    priority: fields.optional("priority"),
                    labels: Some(labels_in(&fields, here)),
                    due_date: fields.optional("due_date"),
                    goal_id: fields.optional("goal_id"),
                    status: fields.optional("status"),
                    assignee_id: fields.optional("assignee_id"),
                    reviewer_id: None,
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

pub(super) fn edit(dialogs: Dialogs, here: CurrentProject, task: Memo<Task>) {
    let opened = task.get_untracked();
    dialogs.open(format!("Edit #{}", opened.number), move || {
        let present = move || Some(saved(task.try_get()?, &*here.data.try_get()?));
        let (form, opened) = (FormState::new("task").editing(opened.id.to_string(), present), opened.clone());
        let shared = shared_fields(form, here, Some(&opened));
        let save = move |fields: Fields| {
            let has_other_labels = fields.is_changed("label") || fields.is_changed("labels");
            let change = TaskChange {
                version: form.version(),
                title: fields.changed("title"),
                description: fields.changed("description"),
                priority: fields.changed("priority"),
                labels: has_other_labels.then(|| labels_in(&fields, here)),
                due_date: fields.changed_optional("due_date"),
                goal_id: fields.changed_optional("goal_id"),
                status: None,
                reviewer_id: None,
            };
            form.send(update_task(&opened, change), move |()| dialogs.close());
        };
        view! {
            <Form form on_submit=save>
                {shared}
                <Submit form label="Save task">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

fn saved(task: Task, data: &ProjectDetails) -> Saved {
    Saved::at(task.version)
        .text("title", task.title)
        .text("description", task.description.unwrap_or_default())
        .text("priority", task.priority.key())
        .text("due_date", task.due_date.unwrap_or_default())
        .text("goal_id", task.goal_id.map(|id| id.to_string()).unwrap_or_default())
        .ticks("label", task.labels.iter().map(|name| box_value(name, data)))
}

fn box_value(name: &str, data: &ProjectDetails) -> String {
    let label = data.labels.iter().find(|label| label.name == name);
    label.map_or_else(|| format!("{BY_NAME}{name}"), |label| label.id.to_string())
}

/// By the names that they have now. One that was deleted meanwhile is left out.
fn labels_in(fields: &Fields, here: CurrentProject) -> Vec<String> {
    let data = here.data.peek();
    let name_of = |value: String| match value.strip_prefix(BY_NAME) {
        Some(name) => Some(name.to_owned()),
        None => data.labels.iter().find(|label| label.id.to_string() == value).map(|label| label.name.clone()),
    };
    fields.ticks_over_saved("label").into_iter().filter_map(name_of).chain(fields.list("labels")).collect()
}

fn shared_fields(form: FormState, here: CurrentProject, task: Option<&Task>) -> AnyView {
    let data = here.data.peek();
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
                <input type="checkbox" name="label" value=box_value(&name, &data) checked=held.contains(&name) />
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
