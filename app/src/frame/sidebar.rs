use leptos::prelude::*;
use leptos_router::hooks::use_location;
use muster_model::Permission;

use super::Frame;
use crate::address::is_inside;
use crate::data::Data;
use crate::ui::{Icon, Symbol, Tile, rows};
use muster_model::projects::Project;

/// Each page's path within the workspace, and the permission without which its link is hidden.
const PAGES: [(&str, &str, Symbol, Option<Permission>); 8] = [
    ("", "My work", Symbol::HOME, None),
    ("/projects", "Projects", Symbol::BOARD, None),
    ("/members", "Members", Symbol::PEOPLE, Some(Permission::MemberRead)),
    ("/agents", "Agents", Symbol::AGENT, None),
    ("/teams", "Teams", Symbol::TEAM, Some(Permission::MemberRead)),
    ("/roles", "Roles", Symbol::SHIELD, Some(Permission::MemberRead)),
    ("/audit", "Audit log", Symbol::LOG, Some(Permission::AuditRead)),
    ("/settings", "Settings", Symbol::SETTINGS, None),
];

/// How many of those stand above the list of projects.
const PROJECTS_AFTER: usize = 2;

#[component]
pub fn Sidebar(frame: Data<Frame>) -> impl IntoView {
    let here = use_location().pathname;
    let project_link = move |project: Memo<Project>| {
        let href = move || frame.href(&format!("/p/{}", project.read().slug));
        let name = move || project.read().name.clone();
        view! {
            <a href=href aria-current=move || is_inside(&here.read(), &href()).then_some("true")>
                {move || view! { <Tile name=name() /> }}<bdi class="truncate">{name}</bdi>
            </a>
        }
        .into_any()
    };
    let link = move |(path, label, symbol, needs): (&'static str, &'static str, Symbol, Option<Permission>)| {
        let is_shown = frame.part(move |frame| needs.is_none_or(|needed| frame.seat.permissions.contains(needed)));
        let current = move || match here.get() == frame.href(path) {
            true => Some("page"),
            false => (!path.is_empty() && is_inside(&here.read(), &frame.href(path))).then_some("true"),
        };
        move || {
            is_shown.get().then(|| view! { <a href=frame.href(path) aria-current=current><Icon symbol />{label}</a> })
        }
    };
    view! { <nav class="sidebar" aria-label="Workspace">
        {PAGES[..PROJECTS_AFTER].iter().copied().map(link).collect_view()}
        <div class="projects wide-only">{rows(move || frame.get().projects.clone(), |project| project.id.to_string(), project_link)}</div>
        {PAGES[PROJECTS_AFTER..].iter().copied().map(link).collect_view()}
    </nav> }
}
