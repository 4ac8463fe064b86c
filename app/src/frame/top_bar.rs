use leptos::prelude::*;
use muster_model::members::MemberKind;
use muster_model::workspaces::Membership;

use super::Frame;
use crate::data::{Data, FormState};
use crate::ui::{Avatar, Icon, Menu, PlainForm, Symbol, Tile};

#[component]
pub fn TopBar(frame: Data<Frame>) -> impl IntoView {
    view! {
        <header class="top-bar">
            <a class="skip-link" href="#content" rel="external">"Skip to the content"</a>
            <WorkspaceSwitcher frame />
            <span class="spacer"></span>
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
            <span class="truncate">{name}</span>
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
fn AccountMenu(frame: Data<Frame>) -> impl IntoView {
    let name = frame.part(|frame| frame.me.display_name.clone());
    let face = move || move || view! { <Avatar name=name.get() kind=MemberKind::Human small=true /> };
    view! {
        <Menu id="account-menu" label="Account" face eager=true>
            <a role="menuitem" href="/account">
                <span>"Your account" " "<small>{frame.peek().me.email.clone()}</small></span>
            </a>
            <hr />
            <PlainForm form=FormState::new("sign_out")>
                <button type="submit" role="menuitem">"Sign out"</button>
            </PlainForm>
        </Menu>
    }
}
