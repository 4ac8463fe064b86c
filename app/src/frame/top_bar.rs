use leptos::prelude::*;
use leptos_router::hooks::use_location;
use muster_model::members::MemberKind;
use muster_model::workspaces::Membership;

use super::Frame;
use super::nav_link::{Kind, NavLink, nav_links, projects};
use super::places::trail_to;
use crate::data::{Data, FormState};
use crate::search::SearchButton;
use crate::ui::{Avatar, Dialogs, Icon, Menu, MenuItem, PlainForm, Symbol, Tile};

#[component]
pub fn TopBar(frame: Data<Frame>) -> impl IntoView {
    view! {
        <header class="top-bar">
            <a class="skip-link" href="#content" rel="external">
                "Skip to the content"
            </a>
            <WorkspaceSwitcher frame />
            <Breadcrumbs frame />
            <span class="spacer"></span>
            <SearchButton frame />
            <InboxLink frame />
            <AccountMenu frame />
        </header>
    }
}

#[component]
fn WorkspaceSwitcher(frame: Data<Frame>) -> impl IntoView {
    let name = frame.part(|frame| frame.own.workspace.name.clone());
    let can_create = frame.part(|frame| frame.me.can_create_workspace);
    let face = move || {
        view! {
            {move || view! { <Tile name=name.get() /> }}
            <bdi class="truncate">{name}</bdi>
            <Icon symbol=Symbol::CHEVRON />
        }
    };
    let workspaces = move || {
        let Frame { own, me, .. } = &*frame.get();
        let link = |workspace: &Membership| NavLink {
            href: format!("/w/{}", workspace.slug),
            name: workspace.name.clone(),
            kind: Kind::WorkspaceInMenu,
            current: (workspace.id == own.workspace.id).then_some("true"),
        };
        me.workspaces.iter().map(link).collect()
    };
    let label = Signal::derive(move || format!("Workspace: {}", name.get()));
    view! {
        <Menu id="workspace-menu" label face class="button quiet switcher" eager=true>
            {nav_links(workspaces)}
            <hr />
            <a role="menuitem" href="/workspaces">
                {move || if can_create.get() { "Create a workspace…" } else { "All workspaces" }}
            </a>
        </Menu>
    }
}

/// Where the reader is: a page of the workspace, or a project and perhaps one of its tasks.
#[component]
fn Breadcrumbs(frame: Data<Frame>) -> impl IntoView {
    let here = use_location().pathname;
    let path = Memo::new(move |_| here.read().strip_prefix(&frame.href("")).unwrap_or_default().to_owned());
    let is_in_project = Memo::new(move |_| path.read().starts_with("/p/"));
    let names = move || {
        let (path, frame) = (path.get(), frame.get());
        let task = || {
            let (slug, number) = path.strip_prefix("/p/")?.split_once("/tasks/")?;
            let key =
                frame.projects.iter().find(|project| project.slug == slug).map(|project| format!("{}-", project.key));
            Some(format!("{}{}", key.as_deref().unwrap_or("#"), number.parse::<i64>().ok()?))
        };
        let names = trail_to(&path).into_iter().map(str::to_owned).chain(task());
        names.map(|name| view! { <span class="crumb">{name}</span> }).collect_view()
    };
    view! {
        <Show when=move || is_in_project.get()>
            <ProjectSwitcher frame />
        </Show>
        {names}
    }
}

#[component]
fn ProjectSwitcher(frame: Data<Frame>) -> impl IntoView {
    let here = use_location().pathname;
    let links = Memo::new(move |_| projects(frame, &here.read(), Kind::ProjectInMenu));
    let name = Signal::derive(move || {
        links.read().iter().find(|link| link.current.is_some()).map_or("Projects", |link| &link.name).to_owned()
    });
    let face = move || {
        view! {
            <bdi class="truncate">{name}</bdi>
            <Icon symbol=Symbol::CHEVRON />
        }
    };
    view! {
        <span class="muted" aria-hidden="true">
            "/"
        </span>
        <Menu
            id="project-menu"
            label=Signal::derive(move || format!("Switch project: {}", name.get()))
            face
            class="button quiet switcher"
            eager=true
        >
            {nav_links(move || links.get())}
            <a role="menuitem" href=frame.href("/projects")>
                "All projects"
            </a>
        </Menu>
    }
}

#[component]
fn InboxLink(frame: Data<Frame>) -> impl IntoView {
    let unread = frame.part(|frame| frame.unread);
    view! {
        <a
            class="button quiet inbox-link"
            href=frame.href("/inbox")
            aria-label=move || format!("Inbox, {} unread", unread.get())
        >
            <Icon symbol=Symbol::INBOX />
            {move || (unread.get() > 0).then(|| view! { <span class="count">{unread.get()}</span> })}
        </a>
    }
}

#[component]
fn AccountMenu(frame: Data<Frame>) -> impl IntoView {
    let (name, dialogs) = (frame.part(|frame| frame.me.display_name.clone()), Dialogs::current());
    let face = move || move || view! { <Avatar name=name.get() kind=MemberKind::Human small=true /> };
    view! {
        <Menu id="account-menu" label="Account" face eager=true>
            <a role="menuitem" href="/account">
                <span>"Your account" " "<small>{frame.peek().me.email.clone()}</small></span>
            </a>
            <a role="menuitem" href="/account/security">
                "Sign-in and security"
            </a>
            <a role="menuitem" href=frame.href("/members/me")>
                "Your access"
            </a>
            <MenuItem label="Keyboard shortcuts" on_select=move || super::shortcuts::show(dialogs) />
            <hr />
            <PlainForm form=FormState::new("sign_out")>
                <button type="submit" role="menuitem">
                    "Sign out"
                </button>
            </PlainForm>
        </Menu>
    }
}
