//! A project's tasks as rows.

use leptos::prelude::*;
use muster_model::ids::Id;
use muster_model::tasks::{Task, TaskFilter, TaskGrouping};
use muster_model::{Keyed, Page};

use super::actions::TaskActions;
use super::answer::ChangedTask;
use super::board::no_tasks;
use super::bulk::Bulk;
use super::deleted::RecentlyDeletedButton;
use super::export::export_link;
use super::filters::{TaskFilters, from_address, is_filtered, show_more};
use super::groups::{Line, lines};
use super::item::Item;
use super::keys::offer_for_many;
use super::new_task::NewTaskButton;
use super::panel::with_panel;
use super::property::Property;
use super::relatives::affects_relatives;
use super::selection::{OPENED, Selection};
use super::selection_bar::SelectionBar;
use crate::address::{Query, project_param};
use crate::data::{Call, Data, Edit, Loader, Outcome, Topics};
use crate::projects::in_this_project;
use crate::ui::{PageHeader, Pager, rows};
use crate::views::{ViewActions, list_title};

/// The parameter that says how many pages are shown together.
pub(super) const PAGES: &str = "pages";
/// Beyond these, the list goes on from a cursor.
pub(super) const MOST_PAGES: usize = 20;

#[server(prefix = "/fn", endpoint = "tasks/list", protocol = Call)]
pub(super) async fn load_tasks(
    project: String,
    filter: TaskFilter,
    cursor: Option<String>,
    pages: Option<usize>,
) -> Outcome<Page<Task>> {
    let (muster, caller) = crate::data::requester()?;
    let mut list = Page { items: Vec::<Task>::new(), next_cursor: cursor };
    for _ in 0..pages.unwrap_or(1).clamp(1, MOST_PAGES) {
        let paging = muster_model::Paging { cursor: list.next_cursor, limit: None };
        let mut page = muster.tasks(&caller, &project, &filter, &paging).await?;
        // A task that changed between two reads can be on both pages.
        page.items.retain(|task| list.items.iter().all(|earlier| earlier.id != task.id));
        list.items.extend(page.items);
        list.next_cursor = page.next_cursor;
        if list.next_cursor.is_none() {
            break;
        }
    }
    Ok(list)
}

#[component]
pub fn ListPage() -> impl IntoView {
    let (project, query) = (project_param(), Query::current());
    let (filter, selection) = (from_address(query), Selection::new(query));
    let pages = Memo::new(move |_| query.get(PAGES).and_then(|pages| pages.parse().ok()).unwrap_or(1));
    // While a task is open, the cursor is that of its comments.
    let cursor = Memo::new(move |_| query.get(Query::CURSOR).filter(|_| query.get(OPENED).is_none()));
    let load = move || load_tasks(project.clone(), filter.get(), cursor.get(), Some(pages.get()));
    let loader = Loader::new(Topics::Only(&["task", "label", "membership"]), load)
        .about(in_this_project(&["task", "label"]))
        // Only the server can tell whether a changed task still passes a filter, and where it belongs in an order.
        .applying(
            move |list, changed: &ChangedTask| {
                with_saved(list, &changed.task).filter(|_| filter.get() == TaskFilter::default())
            },
            ChangedTask::is_subject_of,
        )
        .overlaying(with_edit);
    let list = loader.page(move |list: Data<Page<Task>>| {
        let find = move |id: &_| list.try_get()?.items.iter().find(|task| task.id == *id).cloned();
        let actions = TaskActions::beside(selection, find);
        let (here, bulk) = (actions.here, Bulk { actions, selection, filter });
        let (is_empty, has_more) =
            (list.part(|list| list.items.is_empty()), list.part(|list| list.next_cursor.is_some()));
        offer_for_many(actions, selection, bulk);
        let lines = move || {
            let grouping = filter.read().group.as_deref().and_then(TaskGrouping::from_key);
            lines(&list.get().items, grouping, &here.data.get().goals)
        };
        let is_longest = Memo::new(move |_| pages.get() >= MOST_PAGES);
        let more = move || {
            (has_more.get() && !is_longest.get())
                .then(|| show_more(query, PAGES, move || (pages.get() + 1).to_string()))
        };
        let next = Signal::derive(move || list.get().next_cursor.clone().filter(|_| is_longest.get()));
        view! {
            <PageHeader title=list_title("Tasks")>
                <ViewActions filter here />
                {export_link(format!("projects/{}/tasks", here.id()), filter, is_empty)}
                <RecentlyDeletedButton here />
                <NewTaskButton here />
            </PageHeader>
            <TaskFilters here for_list=true />
            <ul class="card-list task-rows" hidden=is_empty>
                {rows(lines, Line::key, move |line| row(actions, selection, line))}
            </ul>
            <Show when=move || is_empty.get()>{move || no_tasks(is_filtered(query))}</Show>
            <div class="pager">{more}</div>
            <Show when=move || selection.opened.get().is_none()>
                <Pager next />
            </Show>
            <SelectionBar bulk has_more />
        }
        .into_any()
    });
    with_panel(selection, list)
}

/// `None` if other rows may have changed too, because they wait for this task or are related to it.
fn with_saved(list: &Page<Task>, saved: &Task) -> Option<Page<Task>> {
    let before = list.items.iter().find(|task| task.id == saved.id)?;
    let is_alone = before.status.is_finished() == saved.status.is_finished() && !affects_relatives(before, saved);
    is_alone.then(|| with_task(list, saved))
}

fn with_edit(list: &Page<Task>, edit: &Edit<Task>) -> Option<Page<Task>> {
    let mut list = with_task(list, &edit.made_to(list.items.iter().find(|task| task.id.as_str() == edit.id)?));
    super::reordering::rearrange(&mut list.items, edit);
    Some(list)
}

fn with_task(list: &Page<Task>, changed: &Task) -> Page<Task> {
    list.clone().map(|task| if task.id == changed.id { changed.clone() } else { task })
}

fn row(actions: TaskActions, selection: Selection, line: Memo<Line>) -> AnyView {
    let Line::Task(first) = line.get_untracked() else { return heading(line) };
    let id = first.id.to_string();
    let task = Memo::new(move |_| if let Line::Task(task) = line.get() { *task } else { (*first).clone() });
    let item = Item { actions, selection, task };
    view! {
        <li
            class="task-row"
            class:current=item.is_current()
            data-focus-within=id
            on:focusin=move |_| item.make_current()
        >
            {item.tick()}
            {item.property(Property::Priority)}
            {item.key()}
            {item.property(Property::Status)}
            <div class="grow">{item.title()}</div>
            {item.details()}
            {item.property(Property::Assignee)}
            {item.menu()}
        </li>
    }
    .into_any()
}

pub(super) fn heading(line: Memo<Line>) -> AnyView {
    let heading = move || match line.get() {
        Line::Heading { name, count, .. } => Some(view! {
            <bdi>{name}</bdi>
            " "
            <span class="muted">{count}</span>
        }),
        Line::Task(_) => None,
    };
    view! {
        <li class="group">
            <h2>{heading}</h2>
        </li>
    }
    .into_any()
}
