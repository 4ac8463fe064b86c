//! The tasks of all the projects that the reader may see, as one list.

use leptos::prelude::*;
use muster_model::tasks::{Task, TaskFilter, TaskGrouping};
use muster_model::views::{FilterChoices, HIDDEN, MOST_CHOICES};
use muster_model::{Keyed, Page, Permission};

use super::across::{row_across, step_through_rows};
use super::board::no_tasks;
use super::export::export_link;
use super::filters::{ListOrder, NAMES, from_address, is_filtered, show_more};
use super::groups::{Line, lines};
use super::list::{MOST_PAGES, PAGES, heading};
use super::property::{priority_picker, status_picker};
use crate::address::{Query, param};
use crate::data::{Call, Data, Outcome, Topics, page};
use crate::frame::Frame;
use crate::members::{Candidates, find_members};
use crate::ui::{Choice, FilterBar, PageHeader, Pager, Picker, PickerFilter, SearchFilter, rows};
use crate::views::{ViewActions, list_title};

type AllTasks = (Page<Task>, FilterChoices);

#[server(prefix = "/fn", endpoint = "tasks/all", protocol = Call)]
async fn load_all_tasks(ws: String, filter: TaskFilter, cursor: Option<String>, pages: usize) -> Outcome<AllTasks> {
    use muster_model::ids::GoalId;
    use muster_model::{Paging, limits};

    let (muster, caller) = crate::data::requester()?;
    let wanted = pages.clamp(1, MOST_PAGES) * limits::DEFAULT_PAGE_SIZE as usize;
    let mut list = Page { items: Vec::<Task>::new(), next_cursor: cursor };
    // Each read sorts all that passes the filter, so they are few and long.
    for start in (0..wanted).step_by(limits::MAX_PAGE_SIZE as usize) {
        let paging = Paging { cursor: list.next_cursor, limit: Some((wanted - start) as u32) };
        let mut more = muster.workspace_tasks(&caller, &ws, &filter, &paging).await?;
        // A task that changed between two reads can be on both pages.
        more.items.retain(|task| list.items.iter().all(|earlier| earlier.id != task.id));
        list.items.extend(more.items);
        list.next_cursor = more.next_cursor;
        if list.next_cursor.is_none() {
            break;
        }
    }
    let mut goals: Vec<GoalId> = list.items.iter().filter_map(|task| task.goal_id.clone()).collect();
    goals.extend(filter.goal.unwrap_or_default().split(',').map(|id| GoalId::from(id.to_owned())).take(wanted));
    let choices = muster.filter_choices(&caller, &ws, &goals).await?;
    Ok((list, choices))
}

#[component]
pub fn AllTasksPage() -> impl IntoView {
    let (ws, query) = (param("ws"), Query::current());
    let filter = from_address(query);
    let pages = Memo::new(move |_| query.get(PAGES).and_then(|pages| pages.parse::<usize>().ok()).unwrap_or(1));
    let cursor = Memo::new(move |_| query.get(Query::CURSOR));
    page(
        Topics::Only(&["task", "label", "goal", "project", "project_role", "team", "role", "membership"]),
        move || load_all_tasks(ws.get(), filter.get(), cursor.get(), pages.get()),
        move |data: Data<AllTasks>| {
            let frame = Data::<Frame>::of_frame();
            step_through_rows();
            let goals = Memo::new(move |_| {
                let all = data.get();
                let goals = all.1.goals.iter();
                goals
                    .map(|(id, project, title)| {
                        Choice::new(id.to_string(), title).described(frame.project_name(project))
                    })
                    .collect::<Vec<_>>()
            });
            let lines = move || {
                let grouping = filter.read().group.as_deref().and_then(TaskGrouping::from_key);
                lines(&data.get().0.items, grouping, &goals.get())
            };
            let is_empty = data.part(|all| all.0.items.is_empty());
            let has_more = data.part(|all| all.0.next_cursor.is_some());
            let is_longest = Memo::new(move |_| pages.get() >= MOST_PAGES);
            let more = move || {
                (has_more.get() && !is_longest.get())
                    .then(|| show_more(query, PAGES, move || (pages.get() + 1).to_string()))
            };
            let next = Signal::derive(move || data.get().0.next_cursor.clone().filter(|_| is_longest.get()));
            view! {
                <PageHeader title=list_title("All tasks")>
                    <ViewActions filter />
                    {export_link(format!("workspaces/{}/tasks", frame.workspace_id()), filter, is_empty)}
                </PageHeader>
                {filters(frame, data, goals)}
                <ul class="card-list task-rows" hidden=is_empty>
                    {rows(lines, Line::key, move |line| row(frame, line))}
                </ul>
                <Show when=move || is_empty.get()>{move || no_tasks(is_filtered(query))}</Show>
                <div class="pager">{more}</div>
                <Pager next />
            }
            .into_any()
        },
    )
}

fn filters(frame: Data<Frame>, data: Data<AllTasks>, goals: Memo<Vec<Choice>>) -> AnyView {
    let query = Query::current();
    // The reader is told that a view names more than they can see, and can take that out.
    let with_hidden = move |name: &str, mut choices: Vec<Choice>| {
        if query.list(name).iter().any(|value| value == HIDDEN) {
            choices.push(Choice::new(HIDDEN, "Unavailable").described("Deleted, or in a project that you cannot read"));
        }
        choices
    };
    let assignees = Signal::derive(move || {
        let mut choices = vec![Choice::new("me", "Me"), Choice::new("none", "Nobody")];
        for member in data.get().0.items.iter().filter_map(|task| task.assignee.clone()).map(Choice::of_member) {
            if choices.iter().all(|known| known.value != member.value) {
                choices.push(member);
            }
        }
        let (picker, ws) = (Picker::new("Assignee", choices), frame.workspace_id());
        match frame.get().own.permissions.contains(Permission::MemberRead) {
            true => picker.finding(move |q| find_members(Candidates::Workspace(ws.clone()), q)),
            false => picker,
        }
    });
    let labels = Signal::derive(move || {
        let names: Vec<_> = data.get().1.labels.iter().map(|name| Choice::new(name, name)).collect();
        let is_cut = names.len() as i64 >= MOST_CHOICES;
        let picker = Picker::new("Labels", with_hidden("label", names));
        if is_cut { picker.making(|words| vec![Choice::new(words, words)]) } else { picker }
    });
    let goals = Signal::derive(move || {
        let choices = [Choice::new("none", "No goal")].into_iter().chain(goals.get()).collect();
        Picker::new("Goal", with_hidden("goal", choices))
    });
    view! {
        <FilterBar names=&NAMES>
            <SearchFilter label="Search tasks" />
            <PickerFilter name="status" label="Status" picker=Signal::derive(status_picker) />
            <PickerFilter name="assignee" label="Assignee" picker=assignees />
            <PickerFilter name="priority" label="Priority" picker=Signal::derive(priority_picker) />
            <PickerFilter name="label" label="Label" picker=labels />
            <PickerFilter name="goal" label="Goal" picker=goals />
            <ListOrder />
        </FilterBar>
    }
    .into_any()
}

fn row(frame: Data<Frame>, line: Memo<Line>) -> AnyView {
    let Line::Task(first) = line.get_untracked() else { return heading(line) };
    let task = Memo::new(move |_| if let Line::Task(task) = line.get() { *task } else { (*first).clone() });
    row_across(frame, task, false)
}
