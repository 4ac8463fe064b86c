//! The board: a column for each status, loaded by pages.

use leptos::ev::DragEvent;
use leptos::prelude::*;
use muster_model::ids::{Id, TaskId};
use muster_model::tasks::{Column, Task, TaskFilter, TaskStatus};
use muster_model::{Keyed, limits};
use wasm_bindgen::JsCast;
use web_sys::Element;

use super::actions::TaskActions;
use super::answer::ChangedTask;
use super::bulk::Bulk;
use super::card::card;
use super::filters::{TaskFilters, from_address, is_filtered, show_more};
use super::item::Item;
use super::keys::offer_for_many;
use super::new_task::NewTaskButton;
use super::out_of_sight::ColumnsOutOfSight;
use super::panel::with_panel;
use super::reordering::{Slot, slot_at};
use super::selection::Selection;
use super::selection_bar::SelectionBar;
use super::{columns, status_mark};
use crate::address::{Query, project_param};
use crate::browser::closest;
use crate::data::{Call, Data, Loader, Outcome, Topics};
use crate::projects::in_this_project;
use crate::ui::{Empty, PageHeader, Symbol, rows};

/// The parameter that names a column once for each further page of it.
const MORE: &str = "more";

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

#[server(prefix = "/fn", endpoint = "tasks/card", protocol = Call)]
async fn load_card(task: String) -> Outcome<Task> {
    let (muster, caller) = crate::data::requester()?;
    Ok(Task { description: None, ..muster.task(&caller, &task).await? })
}

#[component]
pub fn BoardPage() -> impl IntoView {
    let (project, query) = (StoredValue::new(project_param()), Query::current());
    let (filter, selection) = (from_address(query), Selection::new(query));
    let more = Memo::new(move |_| Vec::from_iter(query.list(MORE).iter().filter_map(|key| TaskStatus::from_key(key))));
    let load = move |only| load_board(project.get_value(), filter.get(), only, more.get());
    let loader = Loader::new(Topics::Only(&["task", "label", "membership"]), move || load(TaskStatus::ALL.to_vec()))
        .about(in_this_project(&["task", "label"]))
        .patching(move |board, events| {
            let request = load(columns::stale(&board, events)?);
            if let Some(edited) = columns::only_edited(&board, events).filter(|_| !is_filtered(query)) {
                return Some(Box::pin(async move {
                    match load_card(edited).await.ok().and_then(|task| columns::with_saved(&board, &task)) {
                        Some(board) => Ok(board),
                        None => Ok(columns::with_fresh(&board, &request.await?)),
                    }
                }));
            }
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
    let board = loader.page(move |board: Data<Vec<Column>>| {
        let find = move |id: &TaskId| columns::find(&board.try_get()?, id.as_str()).cloned();
        let (actions, dragged, node) = (TaskActions::beside(selection, find), RwSignal::new(None), NodeRef::new());
        let (here, bulk) = (actions.here, Bulk { actions, selection, filter });
        let is_empty = board.part(|columns| columns.iter().all(|column| column.count == 0));
        let has_more = board.part(|columns| columns.iter().any(|column| column.tasks.next_cursor.is_some()));
        let counts = board.part(|columns| columns.iter().map(|column| (column.status, column.count)).collect());
        let scrolled = Trigger::new();
        offer_for_many(actions, selection, bulk);
        let column = move |status: &TaskStatus| {
            let status = *status;
            let column = board.part(move |columns| columns.iter().find(|column| column.status == status).cloned());
            view! { <BoardColumn status column actions selection dragged /> }
        };
        view! {
            <PageHeader title=here.data.part(|data| data.project.name.clone())>
                <NewTaskButton here />
            </PageHeader>
            <TaskFilters here />
            <div class="board-frame" hidden=is_empty>
                <div
                    class="board"
                    role="group"
                    aria-label="Board"
                    tabindex="0"
                    data-scrolls="board"
                    node_ref=node
                    on:scroll=move |_| scrolled.notify()
                >
                    {TaskStatus::ALL.iter().map(column).collect_view()}
                </div>
                <ColumnsOutOfSight board=node counts opened=selection.opened scrolled />
            </div>
            <Show when=move || is_empty.get()>{move || no_tasks(is_filtered(query))}</Show>
            <SelectionBar bulk has_more />
        }
        .into_any()
    });
    with_panel(selection, board)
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
                {crate::imports::import_link()}
            </Empty>
        }
        .into_any(),
    }
}

#[component]
fn BoardColumn(
    status: TaskStatus,
    column: Memo<Option<Column>>,
    actions: TaskActions,
    selection: Selection,
    dragged: RwSignal<Option<Task>>,
) -> impl IntoView {
    let query = Query::current();
    let one_more = move || query.list(MORE).into_iter().chain([status.key().to_owned()]).collect::<Vec<_>>().join(",");
    let count = Memo::new(move |_| column.read().as_ref().map_or(0, |column| column.count));
    let has_more = move || column.read().as_ref().is_some_and(|column| column.tasks.next_cursor.is_some());
    let on_drop = Memo::new(move |_| {
        let task = dragged.get().filter(|task| task.status != status)?;
        actions.move_to(&task, status).ok()
    });
    let slot = RwSignal::new(None::<Slot>);
    let slot_under = move |event: &DragEvent| {
        let task = dragged.get().filter(|task| task.status == status && actions.may_reorder(task))?;
        slot_at(&column.read().as_ref()?.tasks.items, &task, f64::from(event.client_y()))
    };
    let allow = move |event: DragEvent| {
        let under = untrack(|| slot_under(&event));
        let is_taken = under.is_some() || on_drop.get_untracked().is_some();
        slot.maybe_update(|shown| std::mem::replace(shown, under.clone()) != under);
        if is_taken {
            event.prevent_default();
        }
    };
    let drop = move |event: DragEvent| {
        event.prevent_default();
        if let (Some(task), Some(action)) = (dragged.get_untracked(), on_drop.get_untracked()) {
            actions.take(task, action);
        } else if let (Some(task), Some(slot)) = (dragged.get_untracked(), slot.get_untracked()) {
            actions.reorder(&task, slot);
        }
        slot.set(None);
        dragged.set(None);
    };
    // This event also comes on the way from one card to the next.
    let leave = move |event: DragEvent| {
        let next = event.related_target().and_then(|target| target.dyn_into::<Element>().ok());
        if next.is_some_and(|next| closest(&next, ".column") != closest(&event_target::<Element>(&event), ".column")) {
            slot.set(None);
        }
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
        <section
            class=class
            aria-label=status.label()
            on:dragenter=allow
            on:dragover=allow
            on:dragleave=leave
            on:drop=drop
        >
            <h2>
                {status_mark(status)}{status.label()}" "
                <span class="muted">
                    {move || count.get()}{move || (count.get() >= limits::COUNTED_TASKS).then_some("+")}
                </span>
            </h2>
            <ul data-scrolls=status
                .key()>
                {rows(
                    tasks,
                    |task| task.id.to_string(),
                    move |task| card(Item { actions, selection, task }, dragged, slot),
                )}
            </ul>
            <Show when=has_more>{show_more(query, MORE, one_more)}</Show>
        </section>
    }
}
