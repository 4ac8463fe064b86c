//! The one way from a refusal to a request.

use leptos::prelude::*;
use leptos_router::hooks::use_location;
use muster_model::permissions::Scope;
use muster_model::{Error, ErrorCode, Permission};

use super::asking;
use crate::ui::{Button, Dialogs};

/// The project is read from the address, since a toast or a dialog has none of the page's context. Outside a project
/// nothing is offered.
#[component]
pub fn RequestAccess(
    /// The permission that the reader was found to lack.
    #[prop(optional)]
    missing: Option<Permission>,
    #[prop(optional)] tone: &'static str,
) -> impl IntoView {
    let (dialogs, path) = (Dialogs::current(), use_location().pathname.get_untracked());
    let project = crate::public::project_of_path(&path);
    project.map(|project| {
        view! { <Button label="Request access" tone on_click=move || asking::open(dialogs, project.clone(), missing) /> }
    })
}

/// The offer that follows an error, if a role in the project would have prevented it.
pub fn offer_after(error: &Error, tone: &'static str) -> Option<ViewFn> {
    let is_for_a_role = |key: &Permission| error.code == ErrorCode::InsufficientRole && key.scope() == Scope::Project;
    let missing = error.details.permission.filter(is_for_a_role)?;
    Some(ViewFn::from(move || view! { <RequestAccess missing tone /> }))
}
