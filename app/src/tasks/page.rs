//! A task's own page.

use leptos::prelude::*;
use muster_model::activity::Activity;
use muster_model::comments::Comment;
use muster_model::inbox::ReadMarks;
use muster_model::tasks::Task;
use muster_model::tasks::machine::TaskAction;
use muster_model::{Page, Permission};
use serde::{Deserialize, Serialize};

use super::actions::{Mover, label};
use super::comments::Comments;
use super::dependencies::Dependencies;
use super::editor::edit;
use super::properties::Properties;
use crate::activity::Feed;
use crate::address::{Query, navigator, param, project_param};
use crate::data::{Call, Data, Outcome, Topics, page};
use crate::inbox::mark_read;
use crate::ui::{Button, Confirmation, Dialogs, Menu, MenuItem, PageHeader, Pager, Prose, Section, Toaster};

const HISTORY_CURSOR: &str = "history";
/// How many of the reader's moves get a button of their own.
const BUTTONS: usize = 2;

#[derive(Serialize, Deserialize)]
pub struct Dossier {
    task: Task,
    description_html: String,
    dependencies: Vec<Task>,
    comments: Page<Comment>,
    history: Page<Activity>,
}

#[server(prefix = "/fn", endpoint = "tasks/read", protocol = Call)]
async fn load_task(
    project: String,
    number: String,
    cursor: Option<String>,
    history_cursor: Option<String>,
) -> Outcome<Dossier> {
    let (muster, caller) = crate::data::requester()?;
    let at = |cursor| muster_model::Paging { cursor, limit: None };
    let task = muster.task_by_number(&caller, &project, &number).await?;
    let id = task.id.to_string();
    Ok(Dossier {
        description_html: muster_core::markdown::render(task.description.as_deref().unwrap_or_default()),
        dependencies: muster.dependencies(&caller, &id).await?.items,
        comments: muster.comments(&caller, &id, &at(cursor)).await?,
        history: muster.task_activity(&caller, &id, &at(history_cursor)).await?,
        task,
    })
}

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
        let (project, number) = (project.clone(), number.get());
        let load =
            move || load_task(project.clone(), number.clone(), query.get(Query::CURSOR), query.get(HISTORY_CURSOR));
        untrack(|| page(Topics::Only(&["task", "comment", "label", "goal", "membership"]), load, content))
    }
}

fn content(dossier: Data<Dossier>) -> AnyView {
    let (mover, task) = (Mover::current(), dossier.part(|dossier| dossier.task.clone()));
    let (here, toaster) = (mover.here, Toaster::current());
    let description = dossier.part(|dossier| dossier.description_html.clone());
    let unread = here.frame.part(|frame| frame.unread);
    Effect::new(move |before: Option<i64>| {
        let now = unread.get();
        if now > before.unwrap_or(0) {
            let marks = ReadMarks {
                workspace: Some(here.frame.workspace_id()),
                task_id: Some(task.read_untracked().id.to_string()),
            };
            toaster.attempt(mark_read(marks), "");
        }
        now
    });
    view! {
        <PageHeader title=Signal::derive(move || format!("#{} {}", task.read().number, task.read().title))>
            <Toolbar mover task />
        </PageHeader>
        <div class="task">
            <Properties mover task />
            <div>
                <Show when=move || !description.read().is_empty() fallback=|| view! { <p class="muted">"No description."</p> }>
                    <Prose html=description />
                </Show>
                <Dependencies here task needed=dossier.part(|dossier| dossier.dependencies.clone()) />
                <Comments here task_id=task.read_untracked().id.to_string() comments=dossier.part(|dossier| dossier.comments.clone()) />
                <Section title="History">
                    <Feed entries=dossier.part(|dossier| dossier.history.items.clone()) of_one_task=true />
                    <Pager name=HISTORY_CURSOR next=dossier.part(|dossier| dossier.history.next_cursor.clone()) />
                </Section>
            </div>
        </div>
    }
    .into_any()
}

#[component]
fn Toolbar(mover: Mover, task: Memo<Task>) -> impl IntoView {
    let (here, dialogs, navigate) = (mover.here, Dialogs::current(), StoredValue::new(navigator()));
    let (may_edit, may_delete) = (here.allows(Permission::TaskUpdate), here.allows(Permission::TaskDelete));
    let moves = Memo::new(move |_| {
        let mut moves = mover.moves(&task.read());
        moves.retain(|action| *action != TaskAction::Assign);
        let forward = |action: &&TaskAction| {
            !matches!(action, TaskAction::Block | TaskAction::Cancel | TaskAction::StartReview | TaskAction::Shelve)
        };
        let buttons: Vec<_> = moves.iter().filter(forward).take(BUTTONS).copied().collect();
        moves.retain(|action| !buttons.contains(action));
        (buttons, moves)
    });
    let button = move |(index, action): (usize, TaskAction)| {
        view! { <Button label=label(action) tone={if index == 0 { "primary" } else { "" }} on_click=move || mover.take(task.get_untracked(), action) /> }
    };
    let delete = move || {
        let (Task { id, number, .. }, board, navigate) = (task.get_untracked(), here.href(""), navigate.get_value());
        let confirmation = Confirmation::new(
            format!("Delete #{number}?"),
            "Its comments go with it. This cannot be undone.",
            "Delete task",
        );
        dialogs.confirm(confirmation, move || {
            let (request, board, navigate) = (delete_task(id.to_string()), board.clone(), navigate.clone());
            async move { request.await.map(|()| navigate(&board)) }
        });
    };
    view! {
        {move || moves.get().0.into_iter().enumerate().map(button).collect_view()}
        <Show when=move || may_edit.get()><Button label="Edit" on_click=move || edit(dialogs, here, task) /></Show>
        <Show when=move || may_delete.get() || !moves.read().1.is_empty()>
            <Menu id="task-menu" label="More actions" class="button square">
                {move || mover.menu_items(task, moves.get().1)}
                <Show when=move || may_delete.get()><MenuItem label="Delete…" danger=true on_select=delete /></Show>
            </Menu>
        </Show>
    }
}
