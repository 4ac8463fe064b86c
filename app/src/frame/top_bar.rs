use leptos::prelude::*;
use leptos_router::hooks::use_location;
use muster_model::members::MemberKind;
use muster_model::projects::Project;
use muster_model::workspaces::Membership;

use super::Frame;
use crate::address::is_inside;
use crate::data::{Data, FormState};
use crate::search::SearchButton;
use crate::ui::{Avatar, Dialogs, Icon, Menu, MenuItem, PlainForm, Symbol, Tile};

#[component]
pub fn TopBar(frame: Data<Frame>) -> impl IntoView {
    view! {
        <header class="top-bar">
            <a class="skip-link" href="#content" rel="external">"Skip to the content"</a>
            <WorkspaceSwitcher frame />
            <ProjectSwitcher frame />
            <span class="spacer"></span>
            <SearchButton frame />
            <InboxLink frame />
            <AccountMenu frame />
        </header>
    }
}

#[component]
fn WorkspaceSwitcher(frame: Data<Frame>) -> impl IntoView {
    let name = frame.part(|frame| frame.seat.workspace.name.clone());
    let workspaces = frame.part(|frame| frame.me.workspaces.clone());
    let can_create = frame.part(|frame| frame.me.can_create_workspace);
    let face = move || {
        view! {
            {move || view! { <Tile name=name.get() /> }}
            <bdi class="truncate">{name}</bdi>
            <Icon symbol=Symbol::CHEVRON />
        }
    };
    let link = move |workspace: Membership| {
        let is_current = workspace.id == frame.peek().seat.workspace.id;
        view! {
            <a role="menuitem" href=format!("/w/{}", workspace.slug) rel="external" aria-current=is_current.then_some("true")>
                <Tile name=workspace.name.clone() />
                <span class="truncate">{workspace.name}</span>
                {is_current.then(|| view! { <Icon symbol=Symbol::CHECK /> })}
            </a>
        }
    };
    let label = Signal::derive(move || format!("Workspace: {}", name.get()));
    view! {
        <Menu id="workspace-menu" label face class="button quiet switcher" eager=true>
            {move || workspaces.get().into_iter().map(link).collect_view()}
            <hr />
            <a role="menuitem" href="/workspaces">
                {move || if can_create.get() { "Create a workspace…" } else { "All workspaces" }}
            </a>
        </Menu>
    }
}

#[component]
fn ProjectSwitcher(frame: Data<Frame>) -> impl IntoView {
    let here = use_location().pathname;
    let is_current = move |project: &Project| is_inside(&here.read(), &frame.project_href(&project.id, ""));
    let projects = frame.part(|frame| frame.projects.clone());
    let name = Memo::new(move |_| {
        projects.read().iter().find(|project| is_current(project)).map(|project| project.name.clone())
    });
    let name = Signal::derive(move || name.get().unwrap_or_else(|| "Projects".to_owned()));
    let link = move |project: Project| {
        let is_current = is_current(&project);
        view! {
            <a role="menuitem" href=frame.project_href(&project.id, "") aria-current=is_current.then_some("true")>
                <Tile name=project.name.clone() />
                <span class="truncate">{project.name}</span>
                {is_current.then(|| view! { <Icon symbol=Symbol::CHECK /> })}
            </a>
        }
    };
    let face = move || view! { <bdi class="truncate">{name}</bdi><Icon symbol=Symbol::CHEVRON /> };
    view! {
        <span class="muted" aria-hidden="true">"/"</span>
        <Menu id="project-menu" label=Signal::derive(move || format!("Switch project: {}", name.get())) face class="button quiet switcher" eager=true>
            {move || projects.get().into_iter().map(link).collect_view()}
            <a role="menuitem" href=frame.href("/projects")>"All projects"</a>
        </Menu>
    }
}

#[component]
fn InboxLink(frame: Data<Frame>) -> impl IntoView {
    let unread = frame.part(|frame| frame.unread);
    view! {
        <a class="button quiet inbox-link" href=frame.href("/inbox") aria-label=move || format!("Inbox, {} unread", unread.get())>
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
            <a role="menuitem" href=frame.href("/members/me")>"Your access"</a>
            <MenuItem label="Keyboard shortcuts" on_select=move || super::shortcuts::show(dialogs) />
            <hr />
            <PlainForm form=FormState::new("sign_out")>
                <button type="submit" role="menuitem">"Sign out"</button>
            </PlainForm>
        </Menu>
    }
}
