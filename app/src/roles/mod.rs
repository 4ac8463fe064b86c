//! What each role allows, in plain words.

mod builder;
mod companions;
mod grantable;

pub use builder::GROUPS;
pub use companions::{ASK_FOR_IT, missing_companion};
pub use grantable::Grantable;
use leptos::prelude::*;
use muster_model::permissions::Scope;
use muster_model::roles::{ProjectRole, Role, RoleInUse, SystemRole};
use muster_model::{Keyed, Permission, Permissions};

use crate::address::param;
use crate::data::{Call, Data, Outcome, Topics, page};
use crate::frame::Frame;
use crate::history::{AccessExport, may_export};
use crate::ui::{Badge, Button, Dialogs, Icon, PageHeader, Section, Symbol, counted, rows};

#[server(prefix = "/fn", endpoint = "roles/list", protocol = Call)]
async fn load_roles(ws: String) -> Outcome<Vec<RoleInUse>> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.roles(&caller, &ws).await?.items)
}

/// The present name of a workspace role. A custom one is known only inside a workspace's pages, and not in dialogs.
pub fn role_name(key: &str) -> String {
    let custom = || workspace_role(&*use_context::<Data<Frame>>()?.try_get()?, key).map(|role| role.name);
    let system = SystemRole::from_key(key).map(|role| role.label().to_owned());
    system.or_else(custom).unwrap_or_else(|| "A custom role".to_owned())
}

/// A custom role may have the key of a project role, so the two kinds never share a lookup.
pub fn project_role_name(key: &str) -> String {
    ProjectRole::from_key(key).map_or(key, |role| role.label()).to_owned()
}

pub fn workspace_role(frame: &Frame, key: &str) -> Option<Role> {
    SystemRole::from_key(key)
        .map(Role::from)
        .or_else(|| frame.own.custom_roles.iter().find(|role| role.key == key).cloned())
}

#[component]
pub fn RolesPage() -> impl IntoView {
    let ws = param("ws");
    page(
        Topics::Only(&["role", "membership", "agent", "invitation"]),
        move || load_roles(ws.get()),
        |roles: Data<Vec<RoleInUse>>| {
            let frame = Data::<Frame>::of_frame();
            let (dialogs, may_manage) = (Dialogs::current(), frame.allows(Permission::RoleManage));
            let may_export = may_export(frame);
            let create = move || builder::open(dialogs, frame, all(roles), None);
            // An assistant's rights are its sponsor's, so a column of ticks would mislead.
            let of_workspace = move || {
                let roles = roles.get();
                let fixed = roles.iter().map(|used| &used.role).filter(|role| !role.is(SystemRole::Inherit));
                fixed.map(|role| (role.name.clone(), role.permissions)).collect::<Vec<_>>()
            };
            let of_projects = ProjectRole::ALL.iter().filter(|role| **role != ProjectRole::None);
            let of_projects = of_projects.map(|role| (role.label().to_owned(), role.permissions())).collect();
            view! {
                <PageHeader
                    title="Roles"
                    lead=|| {
                        "Every member holds one workspace role. You can grant a role only if you hold all that it allows."
                    }
                >
                    <Show when=move || may_manage.get()>
                        <Button label="New role" tone="primary" symbol=Symbol::PLUS on_click=create />
                    </Show>
                </PageHeader>
                <ul class="role-cards">
                    {rows(move || roles.get().to_vec(), |role| role.id.clone(), move |role| card(frame, roles, role))}
                </ul>
                <Show when=move || may_export.get()>
                    <AccessExport />
                </Show>
                <Section title="In the workspace">
                    {move || grid(Scope::Workspace, "Workspace permissions", of_workspace())}
                </Section>
                <Section
                    title="In projects open to the workspace"
                    lead="What a workspace role gives to someone who holds no role in the project itself."
                >
                    {move || grid(Scope::Project, "Project permissions by workspace role", of_workspace())}
                </Section>
                <Section
                    title="Project roles"
                    lead="A role in one project replaces what the workspace role gives there, except for owners and admins."
                >
                    {grid(Scope::Project, "Project permissions by project role", of_projects)}
                </Section>
            }
        .into_any()
        },
    )
}

fn all(roles: Data<Vec<RoleInUse>>) -> Vec<Role> {
    roles.peek().iter().map(|used| used.role.clone()).collect()
}

fn card(frame: Data<Frame>, roles: Data<Vec<RoleInUse>>, used: Memo<RoleInUse>) -> AnyView {
    let (dialogs, key) = (Dialogs::current(), used.read_untracked().id.clone());
    let (sees_members, holders) = (frame.allows(Permission::MemberRead), frame.href(&format!("/members?role={key}")));
    let is_beyond_me = frame.part(move |Frame { own, .. }| {
        !used.read().system
            && own.permissions.contains(Permission::RoleManage)
            && !own.roles_within_ceiling.contains(&used.read().id)
    });
    let is_mine = frame.part(move |frame| frame.own.member.role == used.read().id);
    let may_change = frame.part(move |Frame { own, .. }| {
        !used.read().system
            && own.permissions.contains(Permission::RoleManage)
            && own.roles_within_ceiling.contains(&used.read().id)
    });
    view! {
        <li>
            <strong>{move || used.get().role.name}</strong>
            " "
            {(!used.read_untracked().system)
                .then(|| {
                    view! {
                        <Badge text="Custom" />
                        " "
                    }
                })}
            {move || is_mine.get().then(|| view! { <Badge text="Your role" tone="accent" /> })}
            <p>{move || used.get().role.description}</p>
            <p>
                <a
                    class=move || (!sees_members.get()).then_some("plain")
                    href=move || sees_members.get().then(|| holders.clone())
                >
                    {move || counted(used.read().member_count, "member", "members")}
                </a>
            </p>
            <Show when=move || is_beyond_me.get()>
                <p class="hint">"It allows more than you hold, so you cannot change it."</p>
            </Show>
            <Show when=move || may_change.get()>
                <div class="actions">
                    <Button label="Edit" on_click=move || builder::open(dialogs, frame, Vec::new(), Some(used)) />
                    <Button
                        label="Delete"
                        tone="quiet"
                        on_click=move || builder::confirm_deleting(dialogs, frame, all(roles), used.get_untracked())
                    />
                </div>
            </Show>
        </li>
    }
    .into_any()
}

fn grid(scope: Scope, label: &'static str, roles: Vec<(String, Permissions)>) -> AnyView {
    let cell = |is_held: bool| match is_held {
        true => view! {
            <td>
                <Icon symbol=Symbol::CHECK />
                <span class="visually-hidden">"Yes"</span>
            </td>
        }
        .into_any(),
        false => view! {
            <td>
                <span class="visually-hidden">"No"</span>
            </td>
        }
        .into_any(),
    };
    let row = |permission: Permission| {
        view! {
            <tr>
                <th scope="row" title=permission.key()>
                    {permission.label()}
                </th>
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
