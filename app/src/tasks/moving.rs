//! Moving a task to another project, and leading on from the address that it had.

use leptos::prelude::*;
use muster_model::ids::ProjectId;
use muster_model::tasks::{Task, TaskMove};
use muster_model::{Error, ErrorCode, Permission};

use super::actions::TaskActions;
use super::answer::topic_of;
use crate::data::{Call, Fields, FormState, Mutation, Outcome};
use crate::ui::{CancelButton, Choice, Form, MOVED_TO, Picker, Submit};

#[server(prefix = "/fn", endpoint = "tasks/move", protocol = Call)]
async fn move_task(task: String, input: TaskMove) -> Outcome<Task> {
    let (muster, caller) = crate::data::requester()?;
    let moved = muster.move_task(&caller, &task, input).await.map_err(|error| match error.code {
        ErrorCode::StaleVersion => {
            error.code.saying("This task changed meanwhile, so it was not moved. Look at it again.")
        }
        _ => error,
    })?;
    Ok(Task { description: None, ..moved })
}

/// Adds the way on to the error of a task that was not found, if it has moved to where the caller can read it.
#[cfg(feature = "ssr")]
pub(super) async fn with_the_way_on(
    (muster, caller): (&muster_core::Muster, &muster_core::Caller),
    project: &str,
    number: &str,
    error: Error,
) -> Error {
    let (Some((ws, slug)), Ok(number), ErrorCode::NotFound) = (project.split_once('/'), number.parse(), error.code)
    else {
        return error;
    };
    let Ok(path) = muster.page_of_a_moved_task(caller, ws, slug, number).await else { return error };
    let mut moved = ErrorCode::NotFound.saying("This task has moved to another project.");
    moved.details.fields.insert(MOVED_TO.to_owned(), path);
    moved
}

/// For a reader who cannot open the project at all. The error leads on, if `path` was the address of a task in it.
pub async fn moved_from(project: String, path: String) -> Option<Error> {
    let number = path.rsplit_once("/tasks/")?.1.to_owned();
    let error = super::details::load_task(project, number, None, None, None).await.err()?.0;
    let leads_on = error.code == ErrorCode::NotFound && error.details.fields.contains_key(MOVED_TO);
    leads_on.then_some(error)
}

pub(super) fn pick_project(actions: TaskActions, task: Task) {
    let frame = actions.here.frame.peek();
    // The frame knows the reader's rights in its first projects only. The dialog explains a refusal in any other.
    let first = frame.projects.iter().filter(|project| project.permissions.contains(Permission::TaskCreate));
    let first = first.map(|project| Choice::new(project.id.to_string(), &project.name).described(&project.key));
    let further = frame.further_projects.iter().map(|(id, _, name)| Choice::new(id.to_string(), name));
    let own = task.project_id.to_string();
    let choices: Vec<_> = first.chain(further).filter(|choice| choice.value != own).collect();
    if choices.is_empty() {
        return actions.toaster.warn("There is no other project in which you may create tasks.");
    }
    let picker = Picker::new(format!("Move {} to which project?", task.key), choices);
    actions.pickers.open(picker, None, move |project, _| confirm(actions, task.clone(), project));
}

fn confirm(actions: TaskActions, task: Task, project: Choice) {
    let TaskActions { dialogs, .. } = actions;
    dialogs.open(format!("Move {} to {}?", task.key, project.label), move || {
        let (form, mut consequences) = (FormState::new("move"), consequences(&task, &project.label));
        let (task, project_id) = (task.clone(), ProjectId::from(project.value.clone()));
        if actions.here.frame.peek().projects.iter().any(|one| one.id == project_id && one.is_public) {
            consequences.insert(0, format!("{} is public, so anyone will be able to see this task.", project.label));
        }
        let submit = move |_: Fields| form.send(request(actions, &task, &project_id), move |()| dialogs.close());
        view! {
            <Form form on_submit=submit>
                <ul class="consequences">
                    {consequences.into_iter().map(|line| view! { <li>{line}</li> }).collect_view()}
                </ul>
                <Submit form label="Move task">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

/// The task's own page follows it by itself. Beside a board or a list, it is closed.
fn request(actions: TaskActions, task: &Task, project_id: &ProjectId) -> Mutation<()> {
    let (task, tasks) = (task.clone(), actions.here.frame.project_href(project_id, "/tasks"));
    let input = TaskMove { project_id: project_id.to_string(), version: Some(task.version) };
    Mutation::about(topic_of(&task), async move {
        let moved = move_task(task.id.to_string(), input).await?;
        if crate::browser::first_in_page(".panel").is_some() {
            actions.leave(&task);
        }
        let href = format!("{tasks}/{}", moved.number);
        let said = format!("{} is now {}. ", task.key, moved.key);
        actions.toaster.offer(said, move || view! { <a href=href.clone()>"Open it"</a> });
        Ok(())
    })
}

fn consequences(task: &Task, project: &str) -> Vec<String> {
    let lines = [
        Some(format!("It gets a new key. Links to {} lead on for those who can read {project}.", task.key)),
        Some(format!("Its comments, files and past runs go with it, and are shown to the readers of {project}.")),
        (task.sub_tasks.total > 0).then(|| "All the tasks under it go along.".to_owned()),
        task.parent.as_ref().map(|parent| format!("It is no longer a sub-task of {}.", parent.key)),
        task.lease_expires_at.map(|_| "The agent that is working on it is stopped.".to_owned()),
        Some("Goals, and dependencies on tasks that stay here, are left behind.".to_owned()),
        (task.assignee.is_some() || task.reviewer.is_some())
            .then(|| format!("An assignee or reviewer who has no access to {project} is taken off it.")),
    ];
    lines.into_iter().flatten().collect()
}
