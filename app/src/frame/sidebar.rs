use std::ops::Range;

use leptos::prelude::*;
use leptos_router::hooks::use_location;
use muster_model::Permission;

use super::Frame;
use super::nav_link::{Kind, NavLink, nav_links, projects};
use crate::address::is_inside;
use crate::data::Data;
use crate::ui::Symbol;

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

/// How many of `PAGES` stand above the list of projects.
const PROJECTS_AFTER: usize = 2;

#[component]
pub fn Sidebar(frame: Data<Frame>) -> impl IntoView {
    let here = use_location().pathname;
    let pages = move |among: Range<usize>| {
        nav_links(move || {
            let (held, here) = (frame.get().own.permissions, here.read());
            let shown =
                PAGES[among.clone()].iter().filter(|(.., needs)| needs.is_none_or(|needed| held.contains(needed)));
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
            <div class="projects wide-only">{nav_links(move || projects(frame, &here.read(), Kind::Project))}</div>
            {pages(PROJECTS_AFTER..PAGES.len())}
        </nav>
    }
}
