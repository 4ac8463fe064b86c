//! A task's parent and its sub-tasks.

use leptos::html;
use leptos::prelude::*;
use muster_model::ids::{Id, TaskId};
use muster_model::tasks::{NewTask, Task, TaskChange, TaskFilter, TaskStatus};
use muster_model::{Keyed, Page, Permission};
use web_sys::Element;

use super::actions::TaskActions;
use super::editing::{Setting, editable};
use super::list::load_tasks;
use super::marks::in_brief;
use super::new_task::create_task;
use super::property::Property;
use crate::browser::first_in_page;
use crate::data::{Fields, FormState, Found, Mutation, Outcome, Topic};
use crate::projects::CurrentProject;
use crate::ui::{Button, Choice, Field, Form, Icon, Picker, Section, Submit, Symbol, hydrated, rows};

const BRANCH: Symbol = Symbol("M4 2.5v5a3 3 0 003 3h6M10.5 8l2.5 2.5-2.5 2.5");

/// Whether this change to a task shows on its parent or its sub-tasks too.
pub(super) fn affects_relatives(before: &Task, after: &Task) -> bool {
    before.parent_id != after.parent_id
        || (after.parent_id.is_some() && before.status != after.status)
        || (after.sub_tasks.total > 0 && before.title != after.title)
}

/// How many of a task's sub-tasks are done, as a ring that fills.
pub(super) fn progress_mark(task: &Task) -> Option<AnyView> {
    let (done, wanted) = (task.sub_tasks.done, task.sub_tasks.wanted());
    if wanted == 0 {
        return None;
    }
    let (name, filled) = (format!("Sub-tasks: {done} of {wanted} done"), format!("{} 100", done * 100 / wanted));
    let mark = view! {
        <span class="label sub-task-progress" role="img" aria-label=name.clone() title=name.clone()>
            <svg viewBox="0 0 16 16" aria-hidden="true">
                <circle cx="8" cy="8" r="6" />
                <circle cx="8" cy="8" r="6" pathLength="100" stroke-dasharray=filled />
            </svg>
            {format!("{done}/{wanted}")}
        </span>
    };
    Some(mark.into_any())
}

/// On a card or in a row.
pub(super) fn parent_mark(task: &Task) -> Option<AnyView> {
    let parent = task.parent.clone()?;
    let name = format!("Sub-task of {} {}", parent.key, parent.title);
    let mark = view! {
        <span class="label" role="img" aria-label=name.clone() title=name.clone()>
            <Icon symbol=BRANCH />
            {parent.key}
        </span>
    };
    Some(mark.into_any())
}

/// Above a sub-task's title.
pub(super) fn parent_crumb(here: CurrentProject, task: Memo<Task>) -> AnyView {
    let parent = Memo::new(move |_| task.read().parent.clone());
    let crumb = move || {
        let parent = parent.get()?;
        Some(view! {
            <p class="parent-crumb">
                "Sub-task of "
                <a href=here.href(&format!("/tasks/{}", parent.number))>{parent.key}" "<bdi>{parent.title}</bdi></a>
            </p>
        })
    };
    crumb.into_any()
}

/// Finds the project's tasks by their words or numbers. A choice's value is a number.
pub(super) fn task_picker(title: String, choices: Vec<Choice>, project: String, except: Option<TaskId>) -> Picker {
    Picker::new(title, choices).finding(move |words| find_tasks(project.clone(), words, except.clone()))
}

async fn find_tasks(project: String, words: String, except: Option<TaskId>) -> Outcome<Found> {
    let page = load_tasks(project, TaskFilter { q: Some(words), ..Default::default() }, None, None).await?;
    let others = page.items.into_iter().filter(|task| Some(&task.id) != except.as_ref());
    let choices = others.map(|task| Choice::new(task.number.to_string(), task.title).described(task.key)).collect();
    Ok(Found { choices, is_cut: page.next_cursor.is_some() })
}

pub(super) fn pick_parent(actions: TaskActions, task: Task, beside: Option<&Element>) {
    let present = task.parent.clone().map(|it| Choice::new(it.number.to_string(), it.title).described(it.key));
    let chosen = present.as_ref().map(|choice| choice.value.clone()).unwrap_or_default();
    let choices = [Choice::new("", "No parent")].into_iter().chain(present).collect();
    let picker = task_picker(format!("Parent of {}", task.key), choices, actions.here.id(), Some(task.id.clone()));
    actions.pickers.open(picker.with_chosen([chosen]), beside, move |choice, _| {
        let parent_id = Some(Some(choice.value).filter(|number| !number.is_empty()));
        actions.toaster.attempt(actions.update(&task, TaskChange { parent_id, ..Default::default() }), "");
    });
}

/// The parent among a task's properties.
pub(super) fn parent_property(actions: TaskActions, task: Memo<Task>) -> AnyView {
    let (may_set, hydrated) = (actions.here.allows(Permission::TaskUpdate), hydrated());
    let (node, key) = (NodeRef::<html::Button>::new(), Memo::new(move |_| Some(task.get().parent?.key)));
    let words = move || key.get().unwrap_or_else(|| "None".to_owned());
    let class = move || if key.read().is_some() { "property" } else { "property missing" };
    let pick = move |_| pick_parent(actions, task.get_untracked(), node.get_untracked().as_deref().map(|node| &**node));
    let view = move || match may_set.get() {
        true => view! {
            <button
                type="button"
                class=class
                node_ref=node
                aria-haspopup="dialog"
                aria-label=move || format!("Parent: {}", words())
                title="Set the parent (Shift P)"
                disabled=move || !hydrated.get()
                on:click=pick
            >
                {words}
            </button>
        }
        .into_any(),
        false => view! { <span class=class>{words}</span> }.into_any(),
    };
    view.into_any()
}

#[component]
pub fn SubTasks(actions: TaskActions, task: Memo<Task>, parts: Memo<Page<Task>>) -> impl IntoView {
    let (here, is_adding) = (actions.here, RwSignal::new(false));
    let may_add = here.allows(Permission::TaskCreate);
    let has_none = Memo::new(move |_| parts.read().items.is_empty());
    let progress = move || {
        let counts = task.read().sub_tasks;
        let (done, wanted) = (counts.done, counts.wanted());
        (wanted > 0).then(|| {
            view! {
                <label class="sub-tasks-done">
                    <progress value=done max=wanted></progress>
                    {format!("{done} of {wanted} done")}
                </label>
            }
        })
    };
    let whole_list = move || {
        let href = here.href(&format!("/tasks?parent_id={}", task.read().number));
        let words = format!("Show all {} in the list", task.read().sub_tasks.total);
        parts.read().next_cursor.is_some().then(|| view! { <a href=href>{words}</a> })
    };
    let adding = move || match (may_add.get(), is_adding.get()) {
        (false, _) => ().into_any(),
        (true, true) => untrack(|| quick_add(here, task, is_adding)),
        (true, false) => view! {
            <div class="add-sub-task">
                <Button label="Add a sub-task" symbol=Symbol::PLUS on_click=move || is_adding.set(true) />
            </div>
        }
        .into_any(),
    };
    view! {
        <Show when=move || may_add.get() || !has_none.get()>
            <Section title="Sub-tasks">
                <div class="form">
                    {progress} <ul class="card-list task-rows" hidden=has_none>
                        {rows(move || parts.get().items, |part| part.id.to_string(), move |part| row(actions, part))}
                    </ul> {whole_list} {adding}
                </div>
            </Section>
        </Show>
    }
}

fn row(actions: TaskActions, task: Memo<Task>) -> AnyView {
    let property = move |property: Property| editable(actions, task, property, Setting::Part, in_brief);
    let href = actions.here.href(&format!("/tasks/{}", task.read_untracked().number));
    view! {
        <li class="task-row">
            {property(Property::Status)} <span class="muted number">{move || task.read().key.clone()}</span>
            <div class="grow">
                <a class="stretched" href=href>
                    {move || task.read().title.clone()}
                </a>
            </div> {move || progress_mark(&task.read())} {property(Property::Assignee)}
        </li>
    }
    .into_any()
}

/// It stays open for the next one. A sub-task starts with its parent's priority and goal, and in the backlog if that is.
fn quick_add(here: CurrentProject, parent: Memo<Task>, is_open: RwSignal<bool>) -> AnyView {
    let form = FormState::new("sub-task");
    let add = move |fields: Fields| {
        let parent = parent.get_untracked();
        let task = NewTask {
            title: fields.text("title"),
            parent_id: Some(parent.id.as_str().to_owned()),
            priority: Some(parent.priority.key().to_owned()),
            status: (parent.status == TaskStatus::Backlog).then(|| parent.status.key().to_owned()),
            // A finished parent may be in a sprint that has ended.
            goal_id: parent.goal_id.filter(|_| !parent.status.is_finished()).map(|id| id.to_string()),
            ..Default::default()
        };
        let request = Mutation::about(Topic::new("task").in_project(&parent.project_id), create_task(here.id(), task));
        form.send(request, move |_| fields.clear());
    };
    let close = move || {
        is_open.set(false);
        request_animation_frame(|| _ = first_in_page(".add-sub-task button").map(|button| button.focus()));
    };
    let close_on_escape = move |event: leptos::ev::KeyboardEvent| {
        if event.key() == "Escape" {
            event.stop_propagation();
            close();
        }
    };
    Effect::new(move || {
        if form.typing.node.get().is_some() {
            let _ = first_in_page("#sub-task-title").map(|field| field.focus());
        }
    });
    view! {
        <div class="quick-add" on:keydown=close_on_escape>
            <Form form on_submit=add>
                <Field form name="title" label="New sub-task" />
                <Submit form label="Add">
                    <Button label="Close" tone="quiet" on_click=close />
                </Submit>
            </Form>
        </div>
    }
    .into_any()
}
