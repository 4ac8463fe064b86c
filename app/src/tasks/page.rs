//! A task's own page.

use leptos::prelude::*;
use muster_model::Permission;
use muster_model::tasks::Task;
use muster_model::tasks::machine::TaskAction;

use super::actions::{Shown, TaskActions, label};
use super::comments::Comments;
use super::dependencies::Dependencies;
use super::description::Description;
use super::details::{HISTORY_CURSOR, TaskDetails, loader};
use super::editor::edit;
use super::ending::confirm_deleting;
use super::properties::Properties;
use crate::activity::Feed;
use crate::address::{Query, navigator, param, project_param};
use crate::data::{Call, Data, Outcome};
use crate::inbox::{FollowControl, mark_while_seen};
use crate::ui::{Button, Dialogs, Menu, MenuItem, PageHeader, Pager, Section, Toaster};

/// How many of the reader's moves get a button of their own.
const BUTTONS: usize = 2;

#[server(prefix = "/fn", endpoint = "tasks/delete", protocol = Call)]
async fn delete_task(task: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.delete_task(&caller, &task).await?)
}

/// Another task gets a page of its own, so that a half-written comment does not move to it.
#[component]
pub fn TaskPage() -> impl IntoView {
    let (project, number, query) = (project_param(), param("number"), Query::current());
    move || {
        let number = number.get();
        untrack(|| loader(project.clone(), number, query).page(content))
    }
}

fn content(details: Data<TaskDetails>) -> AnyView {
    let task = details.part(|details| details.task.clone());
    let task_actions = TaskActions::new(Shown::OnItsPage, move |_| task.try_get());
    let here = task_actions.here;
    let description = details.part(|details| details.description_html.clone());
    mark_while_seen(here.frame, task.read_untracked().id.clone());
    view! {
        <PageHeader title=Signal::derive(move || format!("#{} {}", task.read().number, task.read().title))>
            <Toolbar task_actions task />
        </PageHeader>
        <div class="task">
            <Properties task_actions task />
            <div>
                <Description task html=description may_edit=here.allows(Permission::TaskUpdate) />
                <Dependencies here task needed=details.part(|details| details.dependencies.clone()) />
                <Comments
                    here
                    task_id=task.read_untracked().id.clone()
                    comments=details.part(|details| details.comments.clone())
                />
                <FollowControl task=task.read_untracked().id.clone() />
                <Section title="History">
                    <Feed entries=details.part(|details| details.history.items.clone()) of_one_task=true />
                    <Pager name=HISTORY_CURSOR next=details.part(|details| details.history.next_cursor.clone()) />
                </Section>
            </div>
        </div>
    }
    .into_any()
}

#[component]
fn Toolbar(task_actions: TaskActions, task: Memo<Task>) -> impl IntoView {
    let (here, dialogs, navigate) = (task_actions.here, Dialogs::current(), StoredValue::new(navigator()));
    let toaster = Toaster::current();
    let (may_edit, may_delete) = (here.allows(Permission::TaskUpdate), here.allows(Permission::TaskDelete));
    let moves = Memo::new(move |_| {
        let mut moves = task_actions.moves(&task.read());
        moves.retain(|action| *action != TaskAction::Assign);
        let forward = |action: &&TaskAction| {
            !matches!(action, TaskAction::Block | TaskAction::Cancel | TaskAction::StartReview | TaskAction::Shelve)
        };
        let buttons: Vec<_> = moves.iter().filter(forward).take(BUTTONS).copied().collect();
        moves.retain(|action| !buttons.contains(action));
        (buttons, moves)
    });
    let button = move |(index, action): (usize, TaskAction)| {
        view! {
            <Button
                label=label(action)
                tone={if index == 0 { "primary" } else { "" }}
                on_click=move || task_actions.take(task.get_untracked(), action)
            />
        }
    };
    let delete = move || {
        let (task, board, navigate) = (task.get_untracked(), here.href(""), navigate.get_value());
        let id = task.id.to_string();
        confirm_deleting(toaster, dialogs, here, &task, move || {
            let (request, board, navigate) = (delete_task(id.clone()), board.clone(), navigate.clone());
            async move { request.await.map(|()| navigate(&board)) }.into()
        });
    };
    view! {
        {move || moves.get().0.into_iter().enumerate().map(button).collect_view()}
        <Show when=move || may_edit.get()>
            <Button label="Edit" on_click=move || edit(dialogs, here, task) />
        </Show>
        <Show when=move || may_delete.get() || !moves.read().1.is_empty()>
            <Menu id="task-menu" label="More actions" class="button square">
                {move || task_actions.menu_items(task, moves.get().1)}
                <Show when=move || may_delete.get()>
                    <MenuItem label="Delete…" danger=true on_select=delete />
                </Show>
            </Menu>
        </Show>
    }
}
