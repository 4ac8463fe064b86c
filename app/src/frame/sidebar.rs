use std::ops::Range;

use leptos::prelude::*;
use leptos_router::hooks::use_location;
use muster_model::Permission;

use super::Frame;
use super::nav_link::{Kind, NavLink, nav_links, projects};
use crate::address::is_inside;
use crate::data::Data;
use crate::ui::Symbol;

/// Each page's path within the workspace, and the permissions of which its link needs one.
const PAGES: [(&str, &str, Symbol, &[Permission]); 8] = [
    ("", "My work", Symbol::HOME, &[]),
    ("/projects", "Projects", Symbol::BOARD, &[]),
    ("/members", "Members", Symbol::PEOPLE, crate::members::KEYS_OF_THE_PAGE),
    ("/agents", "Agents", Symbol::AGENT, &[]),
    ("/teams", "Teams", Symbol::TEAM, &[Permission::MemberRead, Permission::TeamManage]),
    ("/roles", "Roles", Symbol::SHIELD, &[Permission::MemberRead, Permission::RoleManage]),
    ("/audit", "Audit log", Symbol::LOG, &[Permission::AuditRead]),
    ("/settings", "Settings", Symbol::SETTINGS, &[]),
];

/// How many of `PAGES` stand above the list of projects.
const PROJECTS_AFTER: usize = 2;

#[component]
pub fn Sidebar(frame: Data<Frame>) -> impl IntoView {
    let (here, further) = (use_location().pathname, frame.part(|frame| frame.further_projects.len()));
    let pages = move |among: Range<usize>| {
        nav_links(move || {
            let (held, here) = (frame.get().own.permissions, here.read());
            let shown = PAGES[among.clone()]
                .iter()
                .filter(|(.., needs)| needs.is_empty() || needs.iter().any(|key| held.contains(*key)));
            let link = |&(path, label, symbol, _): &(&str, &str, Symbol, _)| {
                let href = frame.href(path);
                let current = match *here == href {
                    true => Some("page"),
                    false => (!path.is_empty() && is_inside(&here, &href)).then_some("true"),
                };
                NavLink { href, name: label.to_owned(), kind: Kind::Page(symbol), current }
            };
            shown.map(link).collect()
        })
    };
    view! {
        <nav class="sidebar" aria-label="Workspace">
            {pages(0..PROJECTS_AFTER)}
            <div class="projects wide-only">
                {nav_links(move || projects(frame, &here.read(), Kind::Project))}
                {move || {
                    (further.get() > 0)
                        .then(|| {
                            view! {
                                <a class="muted" href=frame.href("/projects")>
                                    {format!("{} more…", further.get())}
                                </a>
                            }
                        })
                }}
            </div>
            {pages(PROJECTS_AFTER..PAGES.len())}
        </nav>
    }
}
