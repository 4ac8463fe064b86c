//! The ways to the import's page from the rest of a project.

use leptos::prelude::*;
use muster_model::Permission;

use crate::address::navigator;
use crate::data::Data;
use crate::projects::{CurrentProject, ProjectDetails};
use crate::ui::{Command, offer_commands};

/// The first permission that importing takes and the reader lacks.
pub(super) fn missing_permission(here: CurrentProject) -> Memo<Option<Permission>> {
    here.data.part(|data| {
        [Permission::ProjectUpdate, Permission::TaskCreate]
            .into_iter()
            .find(|permission| !data.project.permissions.contains(*permission))
    })
}

/// For the palette, on every page of a project.
pub fn offer_import_in(here: CurrentProject) {
    let (missing, navigate) = (missing_permission(here), navigator());
    let run = Callback::new(move |()| navigate(&here.href("/import")));
    let command = move || Command { label: "Import tasks".to_owned(), keys: None, run };
    offer_commands(move || Vec::from_iter(missing.get().is_none().then(command)));
}

/// A sentence for a project without tasks. Outside a project it is empty.
pub fn import_link() -> AnyView {
    if use_context::<Data<ProjectDetails>>().and_then(|project| untrack(|| project.try_get())).is_none() {
        return ().into_any();
    }
    let here = CurrentProject::current();
    let missing = missing_permission(here);
    view! {
        <Show when=move || {
            missing.get().is_none()
        }>
            " Or " <a href=here.href("/import")>"import tasks"</a>
            " from Linear, Jira, Trello, GitHub or a spreadsheet."
        </Show>
    }
    .into_any()
}
