use leptos::prelude::*;
use leptos_router::hooks::use_location;
use muster_model::views::SavedView;
use muster_model::workspaces::AgentAtWork;

use super::Frame;
use super::nav_link::{Kind, NavLink, nav_links, projects};
use super::places::{
    ADMINISTRATION, AGENTS, ALL_TASKS, INBOX, MEMBERS, MY_WORK, PROJECTS, Place, SETTINGS, VIEWS, trail_to,
};
use crate::address::{Query, is_inside};
use crate::data::Data;
use crate::ui::{Avatar, Icon, rows};
use crate::views::{open_view, path_of};

/// The others are on the page of views, and in the palette.
const MOST_VIEWS: usize = 12;

#[component]
pub fn Sidebar(frame: Data<Frame>) -> impl IntoView {
    let (here, further) = (use_location().pathname, frame.part(|frame| frame.further_projects.len()));
    let (has_views, open) = (frame.part(|frame| !frame.views.is_empty()), open_view(frame, Query::current()));
    let current = move |href: &str, path: &str| match *here.read() == href {
        true => Some("page"),
        false => (!path.is_empty() && is_inside(&here.read(), href)).then_some("true"),
    };
    let pages = move |places: &'static [Place]| {
        nav_links(move || {
            let held = frame.get().own.permissions;
            let link = |place: &Place| {
                let href = frame.href(place.path);
                NavLink {
                    // A view that spans projects is at the address of all tasks, and is marked in its stead.
                    current: current(&href, place.path).filter(|_| open.read().is_none()),
                    href,
                    name: place.name.to_owned(),
                    kind: Kind::Page(place.symbol),
                }
            };
            places.iter().filter(|place| place.is_for(held)).map(link).collect()
        })
    };
    let is_in_settings = Memo::new(move |_| {
        here.read().strip_prefix(&frame.href("")).is_some_and(|path| trail_to(path).first() == Some(&SETTINGS.name))
    });
    let views = move || {
        let (all, open) = (frame.get(), open.get().map(|saved| saved.id));
        let link = |(at, saved): (usize, &SavedView)| {
            let current = (Some(&saved.id) == open.as_ref()).then_some("page");
            (at < MOST_VIEWS || current.is_some()).then(|| NavLink {
                href: frame.href(&path_of(&all, saved)),
                name: saved.name.clone(),
                kind: Kind::View,
                current,
            })
        };
        all.views.iter().enumerate().filter_map(link).collect::<Vec<_>>()
    };
    let unread = frame.part(|frame| frame.unread);
    view! {
        <nav class="sidebar" aria-label="Workspace">
            <a
                class="wide-only"
                href=frame.href(INBOX.path)
                aria-label=move || format!("Inbox, {} unread", unread.get())
                aria-current=move || current(&frame.href(INBOX.path), INBOX.path)
            >
                <Icon symbol=INBOX.symbol />
                <span class="grow">{INBOX.name}</span>
                {move || (unread.get() > 0).then(|| view! { <span class="count">{unread.get()}</span> })}
            </a>
            {pages(&[MY_WORK, AGENTS])}
            <div class="under at-work wide-only">
                {rows(
                    move || frame.get().agents_at_work.clone(),
                    |work| work.task.id.to_string(),
                    move |work| at_work(frame, work),
                )}
            </div>
            {pages(&[ALL_TASKS])}
            <Show when=move || {
                has_views.get()
            }>{pages(&[VIEWS])} <div class="under wide-only">{nav_links(views)}</div></Show>
            {pages(&[PROJECTS])}
            <div class="under wide-only">
                {nav_links(move || projects(frame, &here.read(), Kind::Project))}
                {move || {
                    (further.get() > 0)
                        .then(|| {
                            view! {
                                <a class="muted" href=frame.href(PROJECTS.path)>
                                    {format!("{} more…", further.get())}
                                </a>
                            }
                        })
                }}
            </div>
            {pages(&[MEMBERS, SETTINGS])}
            <Show when=move || is_in_settings.get()>
                <div class="under">{pages(&ADMINISTRATION)}</div>
            </Show>
        </nav>
    }
}

fn at_work(frame: Data<Frame>, work: Memo<AgentAtWork>) -> AnyView {
    let task = work.get_untracked().task;
    let line = move || {
        let AgentAtWork { agent, task, is_waiting } = work.get();
        let sponsor = agent.sponsor_name.map(|sponsor| format!(", for {sponsor}")).unwrap_or_default();
        view! {
            <Avatar name=agent.display_name.clone() kind=agent.kind small=true />
            <span class="grow" title=format!("{}{sponsor}: {}", agent.display_name, task.title)>
                <bdi class="truncate">{agent.display_name.clone()}</bdi>
                <span class="visually-hidden">{sponsor.clone()}", works on "</span>
                <small class=if is_waiting { "visually-hidden" } else { "truncate" }>{task.title.clone()}</small>
                {is_waiting.then(|| view! { <small class="truncate waits">" Waits for an answer"</small> })}
            </span>
        }
    };
    view! { <a href=frame.project_href(&task.project_id, &format!("/tasks/{}", task.number))>{line}</a> }.into_any()
}
