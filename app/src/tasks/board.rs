//! The board: a column for each status, loaded by pages.

use leptos::ev::DragEvent;
use leptos::prelude::*;
use muster_model::tasks::{Column, Task, TaskFilter, TaskStatus};
use muster_model::{Keyed, limits};

use super::actions::{Shown, TaskActions};
use super::answer::ChangedTask;
use super::card::card;
use super::editor::NewTaskButton;
use super::filters::{TaskFilters, from_address, is_filtered};
use super::{columns, status_mark};
use crate::address::{Query, project_param};
use crate::data::{Call, Data, Loader, Outcome, Topics};
use crate::projects::in_this_project;
use crate::ui::{Button, Empty, PageHeader, Symbol, rows};

#[server(prefix = "/fn", endpoint = "tasks/board", protocol = Call)]
async fn load_board(
    project: String,
    filter: TaskFilter,
    only: Vec<TaskStatus>,
    more: Vec<TaskStatus>,
) -> Outcome<Vec<Column>> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.board(&caller, &project, &filter, &only, &more).await?)
}

#[component]
pub fn BoardPage() -> impl IntoView {
    let (project, query, more) = (StoredValue::new(project_param()), Query::current(), RwSignal::new(Vec::new()));
    let load = move |only| load_board(project.get_value(), from_address(query), only, more.get());
    let loader = Loader::new(Topics::Only(&["task", "label", "membership"]), move || load(TaskStatus::ALL.to_vec()))
        .about(in_this_project(&["task", "label"]))
        .patching(move |board, events| {
            let request = load(columns::stale(&board, events)?);
            Some(Box::pin(async move { Ok(columns::with_fresh(&board, &request.await?)) }))
        })
        // Only the server can tell whether a changed task still passes a filter.
        .applying(
            move |board, changed: &ChangedTask| {
                columns::with_saved(board, &changed.task).filter(|_| !is_filtered(query))
            },
            ChangedTask::is_subject_of,
        )
        .overlaying(|board, edit| columns::with_edit(board, edit));
    loader.page(move |board: Data<Vec<Column>>| {
        let find = move |id| {
            board.try_get()?.iter().flat_map(|column| &column.tasks.items).find(|task| task.id == id).cloned()
        };
        let (task_actions, dragged) = (TaskActions::new(Shown::OnTheBoard, find), RwSignal::new(None));
        let here = task_actions.here;
        let is_empty = board.part(|columns| columns.iter().all(|column| column.count == 0));
        let column = move |status: &TaskStatus| {
            let status = *status;
            let column = board.part(move |columns| columns.iter().find(|column| column.status == status).cloned());
            view! { <BoardColumn status column task_actions dragged more /> }
        };
        view! {
            <PageHeader title=here.data.part(|data| data.project.name.clone())>
                <NewTaskButton here />
            </PageHeader>
            <TaskFilters here />
            <div class="board" role="group" aria-label="Board" tabindex="0" hidden=is_empty>
                {TaskStatus::ALL.iter().map(column).collect_view()}
            </div>
            <Show when=move || is_empty.get()>{move || no_tasks(is_filtered(query))}</Show>
        }
        .into_any()
    })
}

pub(super) fn no_tasks(is_filtered: bool) -> AnyView {
    match is_filtered {
        true => view! {
            <Empty symbol=Symbol::SEARCH title="No tasks match">
                "Try other words, or clear the filters."
            </Empty>
        }
        .into_any(),
        false => view! {
            <Empty symbol=Symbol::BOARD title="No tasks yet">
                "Whoever may create tasks here adds the first with New task."
            </Empty>
        }
        .into_any(),
    }
}

#[component]
fn BoardColumn(
    status: TaskStatus,
    column: Memo<Option<Column>>,
    task_actions: TaskActions,
    dragged: RwSignal<Option<Task>>,
    more: RwSignal<Vec<TaskStatus>>,
) -> impl IntoView {
    let count = Memo::new(move |_| column.read().as_ref().map_or(0, |column| column.count));
    let has_more = move || column.read().as_ref().is_some_and(|column| column.tasks.next_cursor.is_some());
    // The first of the reader's moves that would bring the dragged card here.
    let on_drop = Memo::new(move |_| {
        let task = dragged.get().filter(|task| task.status != status)?;
        task_actions.moves(&task).into_iter().find(|action| action.destination() == Some(status))
    });
    let allow = move |event: DragEvent| {
        if on_drop.get_untracked().is_some() {
            event.prevent_default();
        }
    };
    let drop = move |event: DragEvent| {
        event.prevent_default();
        if let (Some(task), Some(action)) = (dragged.get_untracked(), on_drop.get_untracked()) {
            task_actions.take(task, action);
        }
        dragged.set(None);
    };
    let class = move || {
        let is_aside = count.get() == 0
            && !matches!(status, TaskStatus::Todo | TaskStatus::InProgress | TaskStatus::Review | TaskStatus::Done);
        let drag = match on_drop.get() {
            Some(_) => " takes-it",
            None if dragged.read().as_ref().is_some_and(|task| task.status != status) => " refuses-it",
            None => "",
        };
        format!("column{}{drag}", if is_aside { " folded" } else { "" })
    };
    let tasks = move || column.get().map(|column| column.tasks.items).unwrap_or_default();
    view! {
        <section class=class aria-label=status.label() on:dragenter=allow on:dragover=allow on:drop=drop>
            <h2>
                {status_mark(status)}{status.label()}" "
                <span class="muted">
                    {move || count.get()}{move || (count.get() >= limits::COUNTED_TASKS).then_some("+")}
                </span>
            </h2>
            <ul>{rows(tasks, |task| task.id.to_string(), move |task| card(task_actions, task, dragged))}</ul>
            <Show when=has_more>
                <Button label="Show more" tone="quiet" on_click=move || more.write().push(status) />
            </Show>
        </section>
    }
}
