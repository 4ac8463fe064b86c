//! The buttons above a list that save it as a view, and that change the view which it was opened as.

use leptos::prelude::*;
use leptos::task::spawn_local;
use muster_model::ErrorCode;
use muster_model::tasks::TaskFilter;
use muster_model::views::{NewView, SavedView, ViewChange, key_to_share};

use super::editor::{confirm_deleting, edit, save_new, update_view};
use super::{open_view, path_of};
use crate::address::Query;
use crate::data::{Changes, Data, Mutation};
use crate::frame::Frame;
use crate::projects::CurrentProject;
use crate::ui::{Button, Command, Dialogs, Menu, MenuItem, Symbol, Toaster, offer_commands};

const OVERTAKEN: &str =
    "Someone changed this view meanwhile. Reset shows their filters, and Update view now replaces them with yours.";

/// `filter` is the one in the address. Without `here`, the list spans projects.
#[component]
pub fn ViewActions(filter: Memo<TaskFilter>, #[prop(optional)] here: Option<CurrentProject>) -> impl IntoView {
    let (frame, query, dialogs) = (Data::<Frame>::of_frame(), Query::current(), Dialogs::current());
    let (toaster, changes, open) = (Toaster::current(), Changes::current(), open_view(frame, query));
    let may_share = here.map_or_else(|| frame.allows(key_to_share(false)), |here| here.allows(key_to_share(true)));
    let is_changed = Memo::new(move |_| open.get().is_some_and(|saved| saved.filter != tidied(filter.get())));
    let is_worth_saving = Memo::new(move |_| open.read().is_none() && filter.get() != TaskFilter::default());
    let is_open = Memo::new(move |_| open.read().is_some());
    let can_edit = Memo::new(move |_| open.get().is_some_and(|saved| saved.can_edit));
    let can_delete = Memo::new(move |_| open.get().is_some_and(|saved| saved.can_edit || saved.is_own));
    let href = move |saved: &SavedView| frame.href(&path_of(&frame.peek(), saved));

    // The view as it was when the reader's filters last agreed with it. Their changes are based on that version.
    let base = StoredValue::new(None::<SavedView>);
    Effect::new(move || {
        let (Some(now), mine) = (open.get(), tidied(filter.get())) else { return base.set_value(None) };
        match base.get_value().filter(|before| before.id == now.id && before.filter != now.filter) {
            // An untouched list follows what someone else has saved.
            Some(before) if before.filter == mine => query.replace_with(href(&now)),
            Some(_) if now.filter != mine => return,
            _ => {}
        }
        base.set_value(Some(now));
    });

    let save = move || {
        let draft = NewView {
            project_id: here.map(CurrentProject::id),
            filter: Some(filter.get_untracked()),
            ..NewView::default()
        };
        save_new(dialogs, frame, draft, may_share.get_untracked());
    };
    let update = move || {
        let Some(before) = base.get_value() else { return };
        let change =
            ViewChange { filter: Some(filter.get_untracked()), version: Some(before.version), ..ViewChange::default() };
        let mutation: Mutation<SavedView> = update_view(before.id.to_string(), change).into();
        spawn_local(async move {
            match mutation.send(changes).await {
                Ok(_) => toaster.say("The view is updated."),
                Err(failure) if failure.0.code == ErrorCode::StaleVersion => {
                    base.try_set_value(open.try_get_untracked().flatten());
                    toaster.warn(OVERTAKEN);
                    changes.note_everything();
                }
                Err(failure) => toaster.report(failure),
            }
        });
    };
    let reset = move || {
        if let Some(saved) = open.get_untracked() {
            query.replace_with(href(&saved));
        }
    };
    let delete = move || {
        if let Some(saved) = open.get_untracked() {
            confirm_deleting(dialogs, saved);
        }
    };
    let run = Callback::new(move |()| save());
    offer_commands(move || {
        let command = || Command { label: "Save this list as a view".to_owned(), keys: None, run };
        Vec::from_iter((is_worth_saving.get() || is_changed.get()).then(command))
    });

    view! {
        <Show when=move || is_worth_saving.get()>
            <Button label="Save view" symbol=Symbol::LAYERS on_click=save />
        </Show>
        <Show when=move || is_changed.get()>
            <Button label="Reset" tone="quiet" on_click=reset />
        </Show>
        <Show when=move || is_changed.get() && can_edit.get()>
            <Button label="Update view" on_click=update />
        </Show>
        <Show when=move || is_open.get()>
            <Menu id="view-menu" label="View options" class="button square">
                <MenuItem label="Save as a new view…" on_select=save />
                <Show when=move || can_edit.get()>
                    <MenuItem label="Edit view…" on_select=move || edit(dialogs, open, may_share.get_untracked()) />
                </Show>
                <Show when=move || can_delete.get()>
                    <MenuItem label="Delete view…" on_select=delete />
                </Show>
            </Menu>
        </Show>
    }
}

/// The server saves the words without the spaces around them.
fn tidied(filter: TaskFilter) -> TaskFilter {
    TaskFilter { q: filter.q.as_deref().map(|words| words.trim().to_owned()), ..filter }
}
