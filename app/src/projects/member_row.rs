//! One member of a project, with the controls that the reader may use on them.

use leptos::prelude::*;
use muster_model::members::{MemberName, MemberStatus};
use muster_model::projects::{AccessSource, ProjectMember};
use muster_model::{Keyed, Permission};

use super::CurrentProject;
use crate::address::leave_for;
use crate::data::{Call, Outcome};
use crate::members::identity;
use crate::roles::role_name;
use crate::ui::{Badge, Button, Choice, Confirmation, Dialogs, Icon, Menu, MenuItem, Symbol, Toaster};

/// Gives the member a direct role in the project, or clears it if no role is given.
#[server(prefix = "/fn", endpoint = "project_members/set_role", protocol = Call)]
pub async fn set_project_role(project: String, member: String, role: Option<String>) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    let change = muster_model::projects::ProjectMemberChange { role: Some(role), version: None };
    Ok(muster.update_project_member(&caller, &project, &member, change).await.map(drop)?)
}

#[server(prefix = "/fn", endpoint = "project_members/remove", protocol = Call)]
pub async fn remove_project_member(project: String, member: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.remove_project_member(&caller, &project, &member).await?)
}

pub(super) fn member_row(here: CurrentProject, roles: Memo<Vec<Choice>>, member: Memo<ProjectMember>) -> AnyView {
    let (toaster, may_manage) = (Toaster::current(), here.allows(Permission::ProjectMembers));
    let id = StoredValue::new(member.read_untracked().member_id.to_string());
    let is_me = member.read_untracked().member_id == here.frame.peek().own.member.id;
    // An admin's rights here cannot be changed from inside the project.
    let may_change = Memo::new(move |_| may_manage.get() && member.read().source != AccessSource::Administers);
    let role = move || member.read().role.label();
    let access = format!("/members/{}?project={}", id.get_value(), here.data.peek().project.slug);
    let access =
        (is_me || here.frame.peek().own.permissions.contains(Permission::MemberRead)).then(|| here.frame.href(&access));

    let item = move |choice: Choice| {
        let checked = member.read().direct_role.map(Keyed::key) == Some(&choice.value);
        let success = format!("{} now has the role {}.", member.read().display_name, choice.label);
        let on_select = move || {
            toaster.attempt(set_project_role(here.id(), id.get_value(), Some(choice.value.clone())), success.clone())
        };
        view! { <MenuItem label=choice.label description=choice.description checked on_select /> }
    };
    let label = Signal::derive(move || format!("Role of {}: {}", member.read().display_name, role()));
    view! {
        <li>
            <div class="grow">
                <a class="plain" href=access>
                    {move || name_and_address(member.get(), is_me)}
                </a>
            </div>
            <span class="muted source">{move || source(&member.read())}</span>
            <span class="role">
                <Show when=move || may_change.get() fallback=move || role>
                    <Menu
                        id=format!("role-{}", id.get_value())
                        label
                        face=move || {
                            view! {
                                {role}
                                <Icon symbol=Symbol::CHEVRON />
                            }
                        }
                        class="button quiet"
                    >
                        {move || roles.get().into_iter().map(item).collect_view()}
                    </Menu>
                </Show>
            </span>
            <span class="more">{actions_menu(here, member, is_me)}</span>
        </li>
    }
    .into_any()
}

fn actions_menu(here: CurrentProject, member: Memo<ProjectMember>, is_me: bool) -> impl IntoView {
    let (toaster, dialogs, may_manage) =
        (Toaster::current(), Dialogs::current(), here.allows(Permission::ProjectMembers));
    let has_direct_role = Memo::new(move |_| member.read().direct_role.is_some());
    let may_remove =
        Memo::new(move |_| !is_me && may_manage.get() && member.read().source != AccessSource::Administers);
    let clear = move || {
        let ProjectMember { member_id, display_name, .. } = member.get_untracked();
        toaster.attempt(
            set_project_role(here.id(), member_id.to_string(), None),
            format!("{display_name} no longer has a role of their own here."),
        );
    };
    let label = Signal::derive(move || format!("Actions for {}", member.read().display_name));
    view! {
        <Show when=move || may_remove.get() || (has_direct_role.get() && (is_me || may_manage.get()))>
            <Menu id=format!("actions-{}", member.read_untracked().member_id) label>
                <Show when=move || !is_me && has_direct_role.get()>
                    <MenuItem
                        label="Clear the project role"
                        description="Their workspace role applies again."
                        on_select=clear
                    />
                </Show>
                <Show when=move || may_remove.get() || is_me>
                    <MenuItem
                        label=if is_me { "Leave project…" } else { "Remove from project…" }
                        danger=true
                        on_select=move || confirm_removing(dialogs, here, member.get_untracked(), is_me)
                    />
                </Show>
            </Menu>
        </Show>
    }
}

pub(super) fn removed_row(here: CurrentProject, member: Memo<ProjectMember>) -> AnyView {
    let toaster = Toaster::current();
    let clear = move || {
        let request = set_project_role(here.id(), member.read_untracked().member_id.to_string(), None);
        toaster.attempt(request, "Their workspace role applies here again.");
    };
    view! {
        <li>
            <div class="grow">{move || name_and_address(member.get(), false)}</div>
            <Button label="Lift the removal" on_click=clear />
        </li>
    }
    .into_any()
}

fn name_and_address(member: ProjectMember, is_me: bool) -> impl IntoView {
    let badge = (member.status == MemberStatus::Suspended).then(|| view! { <Badge text="Suspended" tone="warning" /> });
    let ProjectMember { member_id: id, kind, display_name, sponsor_name, email, .. } = member;
    identity(MemberName { id, kind, display_name, sponsor_name }, email, is_me, badge.into_any())
}

fn source(member: &ProjectMember) -> String {
    if let Some(because) = &member.because {
        return because.clone();
    }
    let workspace_role = role_name(&member.workspace_role);
    match (member.source, member.direct_role) {
        (AccessSource::Administers, Some(direct)) => format!("Workspace {workspace_role}, and {} here", direct.label()),
        (AccessSource::Administers | AccessSource::Workspace, _) => format!("From the workspace role {workspace_role}"),
        (source, _) => source.label().to_owned(),
    }
}

fn confirm_removing(dialogs: Dialogs, here: CurrentProject, member: ProjectMember, is_me: bool) {
    let (project, home) = (here.id(), here.frame.href(""));
    let confirmation = if is_me {
        let consequences = "You give up your role here, and keep only what your workspace role gives.";
        Confirmation::new("Leave this project?", consequences, "Leave project")
    } else {
        let consequences = "They lose access to it at once, and the tasks that they claimed return to the queue.";
        Confirmation::new(format!("Remove {} from this project?", member.display_name), consequences, "Remove")
    };
    dialogs.confirm(confirmation, move || {
        let (request, home) = (remove_project_member(project.clone(), member.member_id.to_string()), home.clone());
        async move {
            request.await.map(|()| {
                if is_me {
                    leave_for(&home)
                }
            })
        }
    });
}
