//! A task, open beside the board or the list.

use leptos::prelude::*;
use muster_model::Error;

use super::actions::TaskActions;
use super::details::{TaskDetails, loader};
use super::page::content;
use super::selection::Selection;
use crate::address::{Query, project_param};
use crate::data::{Data, DraftsOf};
use crate::ui::{Icon, MOVED_TO, Symbol};

/// Puts the open task beside `tasks`. It has a loader of its own, so that it loads only for what concerns it.
pub(super) fn with_panel(selection: Selection, tasks: AnyView) -> AnyView {
    let (project, query) = (project_param(), Query::current());
    let panel = move || {
        let number = selection.opened.get()?;
        let details = untrack(|| {
            loader(project.clone(), number.to_string(), query).show(move |details| opened(selection, details), failed)
        });
        let close = move |event: leptos::ev::MouseEvent| {
            event.prevent_default();
            selection.close_panel();
        };
        let make_current = move |_| selection.current.set(untrack(|| selection.task_in_panel()).map(|task| task.id));
        Some(view! {
            <section class="panel" aria-label="Open task" tabindex="-1" on:focusin=make_current>
                <a
                    class="button quiet square close"
                    aria-label="Close the task"
                    title="Close (Esc)"
                    href=move || selection.href_opening("")
                    on:click=close
                >
                    <Icon symbol=Symbol::CLOSE />
                </a>
                {details}
            </section>
        })
    };
    view! {
        <div class="split">
            <div class="tasks">{tasks}</div>
            {panel}
        </div>
    }
    .into_any()
}

fn opened(selection: Selection, details: Data<TaskDetails>) -> AnyView {
    let task = details.part(|details| details.task.clone());
    let actions = TaskActions::beside(selection, move |id| details.try_get()?.find(id));
    let own_page = actions.here.href(&format!("/tasks/{}", task.read_untracked().number));
    provide_context(DraftsOf(own_page.clone()));
    Effect::new(move || {
        selection.in_panel.set(Some(task));
        let id = task.read_untracked().id.clone();
        selection.current.maybe_update(|current| current.is_none() && current.replace(id).is_none());
    });
    view! {
        <a class="button quiet own-page" href=own_page>
            {move || task.read().key.clone()}
            <Icon symbol=Symbol::EXPAND />
            <span class="visually-hidden">" on its own page"</span>
        </a>
        {content(actions, details, false, true.into())}
    }
    .into_any()
}

fn failed(error: Error) -> AnyView {
    let way_on = error.details.fields.get(MOVED_TO).cloned().map(|href| {
        view! {
            " "
            <a href=href>"Open it there"</a>
        }
    });
    view! {
        <p class="notice" role="alert">
            {error.message}
            {way_on}
        </p>
    }
    .into_any()
}
