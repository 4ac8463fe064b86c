//! A project's tabs: those of daily work, and under Settings a second row with the rest.

use leptos::prelude::*;
use leptos_router::hooks::use_location;
use muster_model::Permission;

use super::CurrentProject;
use crate::address::is_inside;

/// The path within the project, and the name.
type Tab = (&'static str, &'static str);

const DAILY: [Tab; 5] =
    [("", "Board"), ("/tasks", "List"), ("/goals", "Goals"), ("/knowledge", "Knowledge"), ("/queue", "Queue")];
const SETTINGS: [Tab; 6] = [
    ("/settings", "General"),
    ("/members", "Members"),
    ("/automation", "Automation"),
    ("/import", "Import"),
    ("/activity", "Activity"),
    ("/audit", "Audit"),
];

pub(super) fn tabs(here: CurrentProject) -> AnyView {
    let (path, may_audit) = (use_location().pathname, here.allows(Permission::ProjectAudit));
    let is_at = move |rest: &str| {
        let path = path.read().replacen(&here.href("/knowledge-history/"), &here.href("/knowledge/"), 1);
        if rest.is_empty() { path == here.href("") } else { is_inside(&path, &here.href(rest)) }
    };
    let is_in_settings = Memo::new(move |_| SETTINGS.iter().any(|(rest, _)| is_at(rest)));
    let tab = move |(rest, name): Tab| {
        view! {
            <a href=here.href(rest) aria-current=move || is_at(rest).then_some("page")>
                {name}
            </a>
        }
    };
    let settings =
        move || SETTINGS.into_iter().filter(|(rest, _)| *rest != "/audit" || may_audit.get()).map(tab).collect_view();
    view! {
        <nav class="tabs" aria-label="Project">
            {DAILY.into_iter().map(tab).collect_view()}
            <a href=here.href("/settings") aria-current=move || is_in_settings.get().then_some("true")>
                "Settings"
            </a>
            <Show when=move || is_in_settings.get()>
                <div class="further">{settings}</div>
            </Show>
        </nav>
    }
    .into_any()
}
