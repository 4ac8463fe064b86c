//! One's workspaces, and creating another.

use leptos::prelude::*;
use muster_model::accounts::{Lobby as LobbyState, SignupMode};
use muster_model::members::MemberStatus;
use muster_model::workspaces::{Membership, NewWorkspace};

use crate::accounts::load_lobby;
use crate::address::{Query, redirect};
use crate::data::{Call, Data, FormState, Outcome, Topics, page};
use crate::roles::role_name;
use crate::ui::{Badge, Empty, Field, Lobby, PageHeader, PlainForm, Section, Submit, Symbol, Tile};

#[server(prefix = "/fn", endpoint = "forms/create_workspace", protocol = Call)]
async fn create_workspace(input: NewWorkspace) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    Ok(format!("/w/{}", muster.create_workspace(&caller, input).await?.slug))
}

/// The start page, which redirects each visitor to a page where they can do something.
#[component]
pub fn StartPage() -> impl IntoView {
    let onward = |lobby: Data<LobbyState>| {
        let lobby = lobby.peek();
        redirect(&match &lobby.me {
            None if !lobby.has_accounts && lobby.signup == SignupMode::Open => "/signup".to_owned(),
            None => "/login".to_owned(),
            Some(me) => match me.workspaces.iter().find(|workspace| workspace.status == MemberStatus::Active) {
                Some(workspace) => format!("/w/{}", workspace.slug),
                None => "/workspaces".to_owned(),
            },
        })
    };
    view! { <Lobby>{page(Topics::Never, load_lobby, onward)}</Lobby> }
}

#[component]
pub fn WorkspacesPage() -> impl IntoView {
    let query = Query::current();
    let content = move |lobby: Data<LobbyState>| {
        let Some(me) = lobby.peek().me.clone() else { return redirect(&query.sign_in_href()) };
        let list = match (me.workspaces.is_empty(), me.can_create_workspace) {
            (false, _) => {
                view! { <ul class="card-list">{me.workspaces.into_iter().map(row).collect_view()}</ul> }.into_any()
            }
            (true, true) => ().into_any(),
            (true, false) => view! {
                <Empty symbol=Symbol::PEOPLE title="You are not in any workspace">
                    "Ask an admin for an invitation link."
                </Empty>
            }
            .into_any(),
        };
        let lead = format!("Signed in as {}.", me.email);
        view! {
            <PageHeader title="Your workspaces" lead=move || lead.clone()>
                <a class="button" href="/account">
                    "Your account"
                </a>
                <PlainForm form=FormState::new("sign_out")>
                    <button class="button">"Sign out"</button>
                </PlainForm>
            </PageHeader>
            {list}
            {me.can_create_workspace.then(CreateForm)}
        }
        .into_any()
    };
    view! { <Lobby wide=true>{page(Topics::Never, load_lobby, content)}</Lobby> }
}

fn row(workspace: Membership) -> impl IntoView {
    let is_suspended = workspace.status == MemberStatus::Suspended;
    view! {
        <li>
            <Tile name=workspace.name.clone() />
            <a class="grow stretched" href=format!("/w/{}", workspace.slug) rel="external">
                {workspace.name}
            </a>
            {is_suspended.then(|| view! { <Badge text="Suspended" tone="warning" /> })}
            <span class="muted">{role_name(&workspace.role)}</span>
        </li>
    }
}

#[component]
fn CreateForm() -> impl IntoView {
    let form = FormState::new("create_workspace");
    view! {
        <Section title="Create a workspace" lead="You will be its owner. Nothing is shared between workspaces.">
            <PlainForm form>
                <Field form name="name" label="Workspace name" placeholder="Your team or company" />
                <Submit form label="Create workspace" plain=true />
            </PlainForm>
        </Section>
    }
}
