//! What each role allows, in plain words.

use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use muster_model::permissions::Scope;
use muster_model::roles::{ProjectRole, Role, SystemRole};
use muster_model::{Keyed, Permission, Permissions};

use crate::address::param;
use crate::data::{Data, Outcome, Topics, page};
use crate::frame::Frame;
use crate::ui::{Badge, Choice, Icon, PageHeader, Section, Symbol};

#[server(prefix = "/fn", endpoint = "roles/list", input = Json)]
async fn load_roles(ws: String) -> Outcome<Vec<Role>> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.roles(&caller, &ws).await?.items)
}

pub fn role_name(key: &str) -> String {
    SystemRole::from_key(key)
        .map(Keyed::label)
        .or(ProjectRole::from_key(key).map(Keyed::label))
        .unwrap_or(key)
        .to_owned()
}

/// The roles that the reader may give to a person or to an agent.
pub fn grantable(frame: &Frame, to_agent: bool) -> Vec<Choice> {
    use SystemRole::*;
    let suitable: &[SystemRole] =
        if to_agent { &[Admin, Member, Agent, Inherit, Viewer, Guest] } else { &[Owner, Admin, Member, Viewer, Guest] };
    let roles = suitable.iter().filter(|role| frame.seat.roles_within_ceiling.iter().any(|key| key == role.key()));
    roles.map(|role| Choice::new(role.key(), role.label()).described(role.description())).collect()
}

/// The project roles that someone who holds `held` may give.
pub fn grantable_in_project(held: Permissions) -> Vec<Choice> {
    let roles = ProjectRole::GRANTABLE.into_iter().filter(|role| role.permissions().without(held).is_empty());
    roles.map(|role| Choice::new(role.key(), role.label()).described(role.description())).collect()
}

#[component]
pub fn RolesPage() -> impl IntoView {
    let ws = param("ws");
    page(
        Topics::Only(&["role"]),
        move || load_roles(ws.get()),
        |roles: Data<Vec<Role>>| {
            let frame = Data::<Frame>::of_frame();
            let mine = frame.part(|frame| frame.seat.member.role.clone());
            let card = move |role: &Role| {
                view! {
                    <li>
                        <strong>{role.name.clone()}</strong>" "
                        {(role.key == mine.get()).then(|| view! { <Badge text="Your role" tone="accent" /> })}
                        <p>{role.description.clone()}</p>
                    </li>
                }
            };
            // An assistant's rights are its sponsor's, so a column of ticks would mislead.
            let of_workspace = move || {
                let roles = roles.get();
                let fixed = roles.iter().filter(|role| !role.is(SystemRole::Inherit));
                fixed.map(|role| (role.name.clone(), role.permissions)).collect::<Vec<_>>()
            };
            let of_projects = ProjectRole::ALL.iter().filter(|role| **role != ProjectRole::None);
            let of_projects = of_projects.map(|role| (role.label().to_owned(), role.permissions())).collect();
            view! {
            <PageHeader
                title="Roles"
                lead=|| "Every member holds one workspace role. You can grant a role only if you hold all that it allows."
            />
            <ul class="role-cards">{move || roles.get().iter().map(card).collect_view()}</ul>
            <Section title="In the workspace">{move || grid(Scope::Workspace, "Workspace permissions", of_workspace())}</Section>
            <Section
                title="In projects open to the workspace"
                lead="What a workspace role gives to someone who holds no role in the project itself."
            >
                {move || grid(Scope::Project, "Project permissions by workspace role", of_workspace())}
            </Section>
            <Section title="Project roles" lead="A role in one project replaces what the workspace role gives there, except for owners and admins.">
                {grid(Scope::Project, "Project permissions by project role", of_projects)}
            </Section>
        }
        .into_any()
        },
    )
}

fn grid(scope: Scope, label: &'static str, roles: Vec<(String, Permissions)>) -> AnyView {
    let cell = |is_held: bool| match is_held {
        true => view! { <td><Icon symbol=Symbol::CHECK /><span class="visually-hidden">"Yes"</span></td> }.into_any(),
        false => view! { <td><span class="visually-hidden">"No"</span></td> }.into_any(),
    };
    let row = |permission: Permission| {
        view! {
            <tr>
                <th scope="row" title=permission.key()>{permission.label()}</th>
                {roles.iter().map(|(_, held)| cell(held.contains(permission))).collect_view()}
            </tr>
        }
    };
    view! {
        <div class="table-frame" tabindex="0" role="group" aria-label=label>
            <table class="table grid">
                <thead>
                    <tr>
                        <th scope="col">"Permission"</th>
                        {roles.iter().map(|(name, _)| view! { <th scope="col">{name.clone()}</th> }).collect_view()}
                    </tr>
                </thead>
                <tbody>{Permissions::all_in(scope).iter().map(row).collect_view()}</tbody>
            </table>
        </div>
    }
    .into_any()
}
