//! A link of the sidebar or of a switcher.

use leptos::prelude::*;

use super::Frame;

use crate::data::Data;
use crate::ui::{Icon, Symbol, Tile, rows};

#[derive(Clone, PartialEq)]
pub(super) struct NavLink {
    pub href: String,
    pub name: String,
    pub kind: Kind,
    /// The value of `aria-current`.
    pub current: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Page(Symbol),
    View,
    Project,
    ProjectInMenu,
    WorkspaceInMenu,
}

/// The first projects, and the one that the page is in. `here` is the page's path.
pub(super) fn projects(frame: Data<Frame>, here: &str, kind: Kind) -> Vec<NavLink> {
    let (inside, frame) = (frame.href("/p/"), frame.get());
    let open = here.strip_prefix(&inside).and_then(|rest| rest.split('/').next());
    let link = |(at, (_, slug, name)): (usize, (_, &str, &str))| {
        let current = (open == Some(slug)).then_some("true");
        (at < frame.projects.len() || current.is_some()).then(|| NavLink {
            href: format!("{inside}{slug}"),
            name: name.to_owned(),
            kind,
            current,
        })
    };
    frame.project_names().enumerate().filter_map(link).collect()
}

pub(super) fn nav_links(links: impl Fn() -> Vec<NavLink> + Send + Sync + 'static) -> AnyView {
    rows(links, |link| link.href.clone(), NavLink::view)
}

impl NavLink {
    fn view(row: Memo<Self>) -> AnyView {
        let (href, kind) = row.with_untracked(|row| (row.href.clone(), row.kind));
        let is_in_menu = matches!(kind, Kind::ProjectInMenu | Kind::WorkspaceInMenu);
        let name = Memo::new(move |_| row.read().name.clone());
        let label = move || match kind {
            Kind::Page(symbol) => view! {
                <Icon symbol />
                {name.get()}
            }
            .into_any(),
            Kind::View => view! { <bdi class="truncate">{name.get()}</bdi> }.into_any(),
            _ => view! {
                <Tile name=name.get() />
                <bdi class="truncate">{name.get()}</bdi>
            }
            .into_any(),
        };
        view! {
            <a
                href=href
                role=is_in_menu.then_some("menuitem")
                rel=(kind == Kind::WorkspaceInMenu).then_some("external")
                aria-current=move || row.read().current
            >
                {label}
                {move || (is_in_menu && row.read().current.is_some()).then(|| view! { <Icon symbol=Symbol::CHECK /> })}
            </a>
        }
        .into_any()
    }
}
