//! One's workspaces, and creating another.

use leptos::prelude::*;
use muster_model::accounts::{Lobby as LobbyState, SignupMode};
use muster_model::members::MemberStatus;
use muster_model::workspaces::{Membership, NewWorkspace};

use crate::accounts::load_lobby;
use crate::address::{Query, redirect};
use crate::data::{Call, Data, FormState, Outcome, Topics, page};

use crate::ui::{Badge, Empty, Field, Lobby, PageHeader, PlainForm, Section, Submit, Symbol, Tile};

#[server(prefix = "/fn", endpoint = "forms/create_workspace", protocol = Call)]
async fn create_workspace(input: NewWorkspace) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    Ok(format!("/w/{}", muster.create_workspace(&caller, input).await?.slug))
}

/// With the name of the reader's role in each of their workspaces. One who is shut out is not told a custom role's.
#[server(prefix = "/fn", endpoint = "accounts/workspaces", protocol = Call)]
async fn load_own_workspaces() -> Outcome<(LobbyState, Vec<String>)> {
    use muster_model::Keyed;

    let (muster, caller) = crate::data::requester()?;
    let (lobby, mut names) = (muster.lobby(&caller).await?, Vec::new());
    for place in lobby.me.iter().flat_map(|me| &me.workspaces) {
        let is_custom = muster_model::roles::SystemRole::from_key(&place.role).is_none();
        let ws = place.id.to_string();
        let roles =
            match is_custom && place.status == MemberStatus::Active && muster.meets_demands_of(&caller, &ws).await? {
                true => muster.own_membership(&caller, &ws).await?.custom_roles,
                false => Vec::new(),
            };
        let custom = roles.into_iter().find(|role| role.key == place.role);
        names.push(custom.map_or_else(|| crate::roles::role_name(&place.role), |role| role.name));
    }
    Ok((lobby, names))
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
    let content = move |own: Data<(LobbyState, Vec<String>)>| {
        let Some(me) = own.peek().0.me.clone() else { return redirect(&query.sign_in_href()) };
        let list = match (me.workspaces.is_empty(), me.can_create_workspace) {
            (false, _) => {
                view! { <ul class="card-list">{me.workspaces.into_iter().zip(own.peek().1.clone()).map(row).collect_view()}</ul> }.into_any()
            }
            (true, true) => ().into_any(),
            (true, false) => view! {
                <Empty symbol=Symbol::PEOPLE title="You are not in any workspace">
                    "Ask an admin for an invitation link. For a new workspace of your own, whoever hosts this server can give you a link, with "
                    <code>"muster bootstrap"</code>
                    "."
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
            {crate::admission::offers_to_join()}
            {me.can_create_workspace.then(CreateForm)}
        }
        .into_any()
    };
    view! { <Lobby wide=true>{page(Topics::Never, load_own_workspaces, content)}</Lobby> }
}

fn row((workspace, role): (Membership, String)) -> impl IntoView {
    let is_suspended = workspace.status == MemberStatus::Suspended;
    view! {
        <li>
            <Tile name=workspace.name.clone() />
            <a class="grow stretched" href=format!("/w/{}", workspace.slug) rel="external">
                {workspace.name}
            </a>
            {is_suspended.then(|| view! { <Badge text="Suspended" tone="warning" /> })}
            <span class="muted">{role}</span>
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
