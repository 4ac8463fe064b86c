use leptos::prelude::*;
use leptos_router::hooks::use_location;
use muster_model::Permission;

use super::Frame;
use crate::data::Data;
use crate::ui::{Icon, Symbol};

/// Each page's path within the workspace, and the permission without which its link is hidden.
const PAGES: [(&str, &str, Symbol, Option<Permission>); 5] = [
    ("", "Home", Symbol::HOME, None),
    ("/members", "Members", Symbol::PEOPLE, Some(Permission::MemberRead)),
    ("/roles", "Roles", Symbol::SHIELD, Some(Permission::MemberRead)),
    ("/audit", "Audit log", Symbol::LOG, Some(Permission::AuditRead)),
    ("/settings", "Settings", Symbol::SETTINGS, None),
];

#[component]
pub fn Sidebar(frame: Data<Frame>) -> impl IntoView {
    let here = use_location().pathname;
    let link = move |(path, label, symbol, needs): (&'static str, &'static str, Symbol, Option<Permission>)| {
        let is_shown = frame.part(move |frame| needs.is_none_or(|needed| frame.seat.permissions.contains(needed)));
        let current = move || (here.get() == frame.href(path)).then_some("page");
        move || {
            is_shown.get().then(|| view! { <a href=frame.href(path) aria-current=current><Icon symbol />{label}</a> })
        }
    };
    view! { <nav class="sidebar" aria-label="Workspace">{PAGES.map(link).into_iter().collect_view()}</nav> }
}
