//! Tasks as rows.

use leptos::prelude::*;
use muster_model::tasks::{Task, TaskFilter};
use muster_model::{Keyed, Page};

use super::board::no_tasks;
use super::editor::NewTaskButton;
use super::filters::{TaskFilters, from_address, is_filtered};
use super::marks::{assignee_mark, details, priority_mark, status_mark};
use crate::address::{Query, project_param};
use crate::data::{Call, Data, Loader, Outcome, Topics};
use crate::frame::Frame;
use crate::projects::{CurrentProject, ProjectDetails, in_this_project};
use crate::ui::{PageHeader, Pager, rows};

#[server(prefix = "/fn", endpoint = "tasks/list", protocol = Call)]
async fn load_tasks(project: String, filter: TaskFilter, cursor: Option<String>) -> Outcome<Page<Task>> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.tasks(&caller, &project, &filter, &muster_model::Paging { cursor, limit: None }).await?)
}

#[component]
pub fn ListPage() -> impl IntoView {
    let (project, query) = (project_param(), Query::current());
    let load = move || load_tasks(project.clone(), from_address(query), query.get(Query::CURSOR));
    let loader = Loader::new(Topics::Only(&["task", "label", "membership"]), load);
    loader.about(in_this_project(&["task", "label"])).page(move |list: Data<Page<Task>>| {
        let (here, tasks) = (CurrentProject::current(), list.part(|list| list.items.clone()));
        view! {
            <PageHeader title="Tasks">
                <NewTaskButton here />
            </PageHeader>
            <TaskFilters here for_list=true />
            <Show when=move || !tasks.read().is_empty() fallback=move || move || no_tasks(is_filtered(query))>
                <TaskRows tasks />
            </Show>
            <Pager next=list.part(|list| list.next_cursor.clone()) />
        }
        .into_any()
    })
}

#[component]
pub fn TaskRows(tasks: Memo<Vec<Task>>, #[prop(optional)] across_projects: bool) -> impl IntoView {
    let (frame, project) = (Data::<Frame>::of_frame(), use_context::<Data<ProjectDetails>>());
    let row = move |task: Memo<Task>| {
        let Task { project_id, number, .. } = task.get_untracked();
        let href = frame.project_href(&project_id, &format!("/tasks/{number}"));
        view! {
            <li>
                {move || priority_mark(task.read().priority)} <span class="muted number">"#"{number}</span>
                <span class="status" title=move || task.read().status.label()>
                    {move || status_mark(task.read().status)}
                    <span class="visually-hidden">{move || task.read().status.label()}</span>
                </span> <a class="grow stretched" href=href>
                    {move || task.read().title.clone()}
                </a> <span class="details wide-only">{move || details(&task.read(), project)}</span>
                {across_projects
                    .then(|| {
                        view! {
                            <span class="muted truncate in-project">{move || frame.project_name(&project_id)}</span>
                        }
                    })} {move || assignee_mark(task.read().assignee.clone())}
            </li>
        }
        .into_any()
    };
    view! { <ul class="card-list task-rows">{rows(move || tasks.get(), |task| task.id.to_string(), row)}</ul> }
}
