//! The dialog that creates a task, from any page.

use std::sync::Arc;

use leptos::prelude::*;
use leptos::task::spawn_local;
use leptos_router::hooks::use_location;
use muster_model::ids::ProjectId;
use muster_model::tasks::{Estimate, NewTask};
use muster_model::{Keyed, Permission};

use super::actions::own_name;
use super::markdown_field::MarkdownField;
use super::new_task_files::WithFiles;
use super::property::Property;
use crate::address::Query;
use crate::attachments::Attaching;
use crate::data::{Call, Data, Fields, FormState, Mutation, Outcome, Topic};
use crate::frame::Frame;
use crate::projects::{CurrentProject, ProjectDetails, load_project};
use crate::ui::{
    Button, CancelButton, Choice, Command, Dialogs, Field, Form, Picker, PickerField, Pickers, Submit, Symbol, Toaster,
    offer_with_keys,
};

/// Returns the new task's number.
#[server(prefix = "/fn", endpoint = "tasks/create", protocol = Call)]
pub(super) async fn create_task(project: String, task: NewTask) -> Outcome<i64> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.create_task(&caller, &project, task).await?.number)
}

#[component]
pub fn NewTaskButton(here: CurrentProject) -> impl IntoView {
    let (dialogs, may_create) = (Dialogs::current(), here.allows(Permission::TaskCreate));
    let query = Query::current();
    view! {
        <Show when=move || may_create.get()>
            <Button
                label="New task"
                tone="primary"
                symbol=Symbol::PLUS
                on_click=move || open_in(dialogs, here, query)
            />
        </Show>
    }
}

/// For every page of a project.
pub fn offer_new_task_in(here: CurrentProject) {
    let (dialogs, may_create) = (Dialogs::current(), here.allows(Permission::TaskCreate));
    let query = Query::current();
    let run = Callback::new(move |()| open_in(dialogs, here, query));
    offer_with_keys(move || command(may_create.get(), run));
}

/// For the pages outside any project. It asks in which, if there is a choice.
pub fn offer_new_task(frame: Data<Frame>) {
    let (dialogs, pickers, path) = (Dialogs::current(), Pickers::current(), use_location().pathname);
    // The frame knows the reader's rights in its first projects only. The dialog explains a refusal in any other.
    let projects = frame.part(|frame| {
        let first = frame.projects.iter().filter(|project| project.permissions.contains(Permission::TaskCreate));
        let first = first.map(|project| Choice::new(project.id.to_string(), &project.name).described(&project.key));
        let further = frame.further_projects.iter().map(|(id, _, name)| Choice::new(id.to_string(), name));
        first.chain(further).collect::<Vec<_>>()
    });
    let open = move |project: Choice, _| open(dialogs, frame, project.value.into(), None, None);
    let run = Callback::new(move |()| match &projects.get_untracked()[..] {
        [only] => open(only.clone(), true),
        several => pickers.open(Picker::new("New task in which project?", several.to_vec()), None, open),
    });
    offer_with_keys(move || command(!path.read().starts_with(&frame.href("/p/")) && !projects.read().is_empty(), run));
}

fn command(is_offered: bool, run: Callback<()>) -> Vec<Command> {
    Vec::from_iter(is_offered.then(|| Command { label: "New task".to_owned(), keys: Some("C"), run }))
}

/// A task that is made while one goal is shown starts in that goal, or it would vanish from the page.
fn open_in(dialogs: Dialogs, here: CurrentProject, query: Query) {
    let data = here.data.peek();
    let goal =
        untrack(|| query.path().split_once("/goals/").map(|(_, id)| id.to_owned()).or_else(|| query.get("goal")));
    open(dialogs, here.frame, data.project.id.clone(), Some(data), goal);
}

/// Without `known`, the title can be typed while the project's labels, goals and members are loaded.
fn open(
    dialogs: Dialogs,
    frame: Data<Frame>,
    project: ProjectId,
    known: Option<Arc<ProjectDetails>>,
    goal: Option<String>,
) {
    dialogs.open("New task", move || {
        let (form, toaster, details) = (FormState::new("task"), Toaster::current(), RwSignal::new(known.clone()));
        let (id, place) = (project.clone(), format!("In {}", frame.project_name(&project)));
        if known.is_none() {
            let request = load_project(project.to_string());
            spawn_local(async move {
                match request.await {
                    Ok(loaded) => drop(details.try_set(Some(Arc::new(loaded)))),
                    Err(failure) => form.note_refused(failure.0),
                }
            });
        }
        let (files, with_files) = (Attaching::new(form, details.into(), None), WithFiles::current());
        let create = move |fields: Fields| {
            let (topic, task, waiting) = (Topic::new("task").in_project(&id), new_task(&fields), files.waiting());
            let may_edit = details
                .get_untracked()
                .is_some_and(|details| details.project.permissions.contains(Permission::TaskUpdate));
            let request = match waiting.is_empty() {
                true => Mutation::about(topic, create_task(id.to_string(), task)),
                false => with_files.create(topic, id.to_string(), task, waiting, may_edit),
            };
            let tasks = frame.project_href(&id, "/tasks");
            form.send(request, move |number| {
                let key = details.get_untracked().map(|details| format!("{}-{number}", details.project.key));
                let created = format!("{} is created. ", key.unwrap_or_else(|| format!("#{number}")));
                dialogs.close();
                toaster.offer(created, move || view! { <a href=format!("{tasks}/{number}")>"Open it"</a> });
            });
        };
        let (project, goal) = (project.to_string(), goal.clone());
        view! {
            <Form form on_submit=create>
                <p class="muted">{place}</p>
                <Field form name="title" label="Title" autofocus=true />
                <MarkdownField form name="description" label="Description" project rows=6 files />
                <div class="new-task">
                    {move || {
                        details.get().map(|details| untrack(|| properties(form, frame, &details, goal.as_deref())))
                    }}
                </div>
                <Submit form label="Create task">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

fn new_task(fields: &Fields) -> NewTask {
    NewTask {
        title: fields.text("title"),
        description: Some(fields.text("description")),
        priority: fields.optional("priority"),
        labels: Some(fields.ticked("labels")),
        due_date: fields.optional("due_date"),
        estimate: Estimate::parse(&fields.text("estimate")).map(Estimate::number),
        goal_id: fields.optional("goal_id"),
        status: fields.optional("status"),
        assignee_id: fields.optional("assignee_id"),
        ..Default::default()
    }
}

fn properties(form: FormState, frame: Data<Frame>, details: &ProjectDetails, goal: Option<&str>) -> AnyView {
    use muster_model::tasks::{Priority, TaskStatus};

    let me = Choice::of_member(own_name(&frame.peek()));
    let open_goals = Property::Goal.picker(details, me.clone()).choices;
    let goal = goal.filter(|goal| open_goals.iter().any(|choice| choice.value == *goal)).unwrap_or_default();
    let field = |property: Property, name: &'static str, first: Option<&str>| {
        let mut picker = property.picker(details, me.clone()).with_chosen(first.map(str::to_owned));
        if property == Property::Status {
            picker
                .choices
                .retain(|choice| [TaskStatus::Backlog.key(), TaskStatus::Todo.key()].contains(&&*choice.value));
        }
        view! { <PickerField form name label=property.name() picker=Signal::stored(picker) /> }
    };
    view! {
        {field(Property::Status, "status", Some(TaskStatus::Todo.key()))}
        {field(Property::Priority, "priority", Some(Priority::Medium.key()))}
        {field(Property::Assignee, "assignee_id", Some(""))}
        {field(Property::Labels, "labels", None)}
        {field(Property::Goal, "goal_id", Some(goal))}
        {field(Property::Due, "due_date", Some(""))}
        {field(Property::Estimate, "estimate", Some(""))}
    }
    .into_any()
}
