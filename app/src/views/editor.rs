//! The dialogs that save, rename, share and delete a view.

use leptos::prelude::*;
use muster_model::views::{NewView, SavedView, ViewChange};

use super::path_of;
use crate::address::navigator;
use crate::data::{Call, Data, Fields, FormState, Outcome, Saved};
use crate::frame::Frame;
use crate::ui::{CancelButton, Checkbox, Confirmation, Dialogs, Field, Form, Submit};

#[server(prefix = "/fn", endpoint = "views/create", protocol = Call)]
async fn create_view(ws: String, input: NewView) -> Outcome<SavedView> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.create_view(&caller, &ws, input).await?)
}

#[server(prefix = "/fn", endpoint = "views/update", protocol = Call)]
pub async fn update_view(view: String, change: ViewChange) -> Outcome<SavedView> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.update_view(&caller, &view, change).await?)
}

#[server(prefix = "/fn", endpoint = "views/delete", protocol = Call)]
async fn delete_view(view: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.delete_view(&caller, &view).await?)
}

fn sharing(is_of_a_project: bool, is_shared: bool) -> AnyView {
    let hint = match is_of_a_project {
        true => "Everyone who can read this project sees it.",
        false => "Everyone in the workspace sees it, with the tasks that they can read.",
    };
    view! { <Checkbox name="shared" label="Shared" hint checked=is_shared /> }.into_any()
}

/// `draft` has the project and the filter.
pub(super) fn save_new(dialogs: Dialogs, frame: Data<Frame>, draft: NewView, may_share: bool) {
    dialogs.open("Save view", move || {
        let (form, navigate, draft) = (FormState::new("new_view"), navigator(), draft.clone());
        let choice = match may_share {
            true => sharing(draft.project_id.is_some(), false),
            false => {
                view! { <p class="muted">"Only you will see it. Your role cannot share views here."</p> }.into_any()
            }
        };
        let save = move |fields: Fields| {
            let input =
                NewView { name: fields.text("name"), shared: Some(fields.is_checked("shared")), ..draft.clone() };
            let navigate = navigate.clone();
            form.send(create_view(frame.workspace_id(), input), move |saved: SavedView| {
                dialogs.close();
                navigate(&frame.href(&path_of(&frame.peek(), &saved)));
            });
        };
        view! {
            <Form form on_submit=save>
                <Field form name="name" label="Name" hint="It keeps the filters, grouping and order." autofocus=true />
                {choice}
                <Submit form label="Save view">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

pub(super) fn edit(dialogs: Dialogs, live: Memo<Option<SavedView>>, may_share: bool) {
    let Some(first) = live.get_untracked() else { return };
    dialogs.open("Edit view", move || {
        let (id, name) = (first.id.to_string(), first.name.clone());
        let offers_sharing = first.is_own && (may_share || first.shared);
        let choice = offers_sharing.then(|| sharing(first.project_id.is_some(), first.shared));
        let form = FormState::new("view").editing(id.clone(), move || {
            let now = live.try_get().flatten()?;
            Some(Saved::at(now.version).text("name", now.name).flag("shared", now.shared))
        });
        let save = move |fields: Fields| {
            let shared = fields.changed_flag("shared").filter(|_| offers_sharing);
            let change = ViewChange { name: fields.changed("name"), shared, filter: None, version: form.version() };
            form.send(update_view(id.clone(), change), move |_: SavedView| dialogs.close());
        };
        view! {
            <Form form on_submit=save>
                <Field form name="name" label="Name" value=name autofocus=true />
                {choice}
                <Submit form label="Save view">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

/// The list keeps its filters afterwards, so the view can be saved again.
pub(super) fn confirm_deleting(dialogs: Dialogs, saved: SavedView) {
    let consequences = if saved.shared { "It goes for everyone. Its tasks stay." } else { "Its tasks stay." };
    let confirmation = Confirmation::new(format!("Delete the view {}?", saved.name), consequences, "Delete view");
    dialogs.confirm(confirmation, move || delete_view(saved.id.to_string()));
}
