//! The tasks that were deleted lately, and can still be restored.

use leptos::prelude::*;
use muster_model::tasks::DeletedTask;
use muster_model::{Page, Permission};

use crate::data::{Call, Data, Loader, Mutation, Outcome, Topic, Topics};
use crate::projects::CurrentProject;
use crate::ui::{Button, Dialogs, Time, Toaster, rows};

#[server(prefix = "/fn", endpoint = "tasks/deleted", protocol = Call)]
async fn load_deleted(project: String, cursor: Option<String>) -> Outcome<Page<DeletedTask>> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.deleted_tasks(&caller, &project, &muster_model::Paging { cursor, limit: None }).await?)
}

#[server(prefix = "/fn", endpoint = "tasks/restore", protocol = Call)]
async fn restore_task(task: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.restore_task(&caller, &task).await.map(drop)?)
}

#[component]
pub fn RecentlyDeletedButton(here: CurrentProject) -> impl IntoView {
    let (dialogs, may_restore) = (Dialogs::current(), here.allows(Permission::TaskDelete));
    let open = move || {
        let project = here.id();
        dialogs.open("Recently deleted", move || {
            let (project, cursor) = (project.clone(), RwSignal::new(None));
            let loader = Loader::new(Topics::Only(&["task"]), move || load_deleted(project.clone(), cursor.get()));
            let failed = |error: muster_model::Error| {
                view! {
                    <p class="notice danger" role="alert">
                        {error.message}
                    </p>
                }
                .into_any()
            };
            loader.show(move |deleted| list(deleted, cursor), failed)
        });
    };
    view! {
        <Show when=move || may_restore.get()>
            <Button label="Recently deleted" tone="quiet" on_click=open />
        </Show>
    }
}

fn list(deleted: Data<Page<DeletedTask>>, cursor: RwSignal<Option<String>>) -> AnyView {
    let (toaster, is_empty) = (Toaster::current(), deleted.part(|page| page.items.is_empty()));
    let row = move |task: Memo<DeletedTask>| {
        let DeletedTask { id, key, title, restorable_until, .. } = task.get_untracked();
        let restored = format!("{key} is restored.");
        let restore = move || {
            toaster.attempt(Mutation::about(Topic::new("task"), restore_task(id.to_string())), restored.clone())
        };
        view! {
            <li>
                <span class="grow">{key}" "{title}<small>"Gone for good "<Time at=restorable_until /></small></span>
                <Button label="Restore" on_click=restore />
            </li>
        }
        .into_any()
    };
    view! {
        <div class="form">
            <ul class="card-list" hidden=is_empty>
                {rows(move || deleted.get().items.clone(), |task| task.id.to_string(), row)}
            </ul>
            <Show when=move || is_empty.get()>
                <p class="muted">"There is no task to restore."</p>
            </Show>
            <Show when=move || deleted.get().next_cursor.is_some()>
                <Button label="Earlier ones" on_click=move || cursor.set(deleted.peek().next_cursor.clone()) />
            </Show>
        </div>
    }
    .into_any()
}
