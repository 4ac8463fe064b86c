//! One member of a project, with the controls that the reader may use on them.

use leptos::prelude::*;
use muster_model::members::MemberName;
use muster_model::projects::{AccessSource, ProjectMember};
use muster_model::{Keyed, Permission, Timestamp};

use super::role_ends::{ask_for_a_while, ask_for_the_end, ending};
use super::{CurrentProject, RoleHolder};
use crate::members::{identity, why_shut_out};
use crate::roles::{Grantable, role_name};
use crate::ui::{Badge, Button, Choice, Confirmation, Dialogs, Icon, Menu, MenuItem, Symbol, Toaster};

fn holder(member: Memo<ProjectMember>) -> RoleHolder {
    let ProjectMember { member_id, display_name, version, direct_role_expires_at: ends_at, .. } =
        member.get_untracked();
    RoleHolder { id: member_id.to_string(), name: display_name, version, ends_at }
}

/// `is_last_owner` is about the reader. A row that is for a past moment, `at`, has no controls.
pub(super) fn member_row(
    here: CurrentProject,
    roles: Memo<Grantable>,
    member: Memo<ProjectMember>,
    is_last_owner: Memo<bool>,
    at: Memo<Option<Timestamp>>,
) -> AnyView {
    let (toaster, dialogs, may_manage) =
        (Toaster::current(), Dialogs::current(), here.allows(Permission::ProjectMembers));
    let id = StoredValue::new(member.read_untracked().member_id.to_string());
    let is_me = member.read_untracked().member_id == here.frame.peek().own.member.id;
    // An admin's rights here cannot be changed from inside the project.
    let may_change = Memo::new(move |_| {
        at.read().is_none() && may_manage.get() && member.read().source != AccessSource::Administers
    });
    let role = move || member.read().role.label();
    let access = move || here.frame.member_href(&id.get_value().into(), &here.data.peek().project.id, at.get());

    let item = move |choice: Choice| {
        let checked = member.read().direct_role.map(Keyed::key) == Some(&choice.value);
        let chosen = choice.clone();
        let on_select = move || holder(member).give(toaster, dialogs, here, chosen.clone());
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
            <span class="muted source">{move || source(&member.read())} " " {move || ending(&member.read())}</span>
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
                        {move || roles.get().choices.into_iter().map(item).collect_view()}
                        {move || roles.read().menu_note()}
                    </Menu>
                </Show>
            </span>
            <span class="more">
                <Show when=move || at.read().is_none()>{actions_menu(here, roles, member, is_me, is_last_owner)}</Show>
            </span>
        </li>
    }
    .into_any()
}

fn actions_menu(
    here: CurrentProject,
    roles: Memo<Grantable>,
    member: Memo<ProjectMember>,
    is_me: bool,
    is_last_owner: Memo<bool>,
) -> impl IntoView {
    let (toaster, dialogs, may_manage) =
        (Toaster::current(), Dialogs::current(), here.allows(Permission::ProjectMembers));
    let has_direct_role = Memo::new(move |_| member.read().direct_role.is_some());
    let may_remove =
        Memo::new(move |_| !is_me && may_manage.get() && member.read().source != AccessSource::Administers);
    let clear = move || holder(member).clear(toaster, dialogs, here);
    let end_item = move || {
        let label = if member.read().direct_role_expires_at.is_some() { "Change the end…" } else { "Set an end…" };
        view! { <MenuItem label on_select=move || ask_for_the_end(dialogs, here, member) /> }
    };
    let label = Signal::derive(move || format!("Actions for {}", member.read().display_name));
    view! {
        <Show when=move || may_remove.get() || (has_direct_role.get() && (is_me || may_manage.get()))>
            <Menu id=format!("actions-{}", member.read_untracked().member_id) label>
                <Show when=move || may_remove.get()>
                    <MenuItem
                        label="Give a role for a while…"
                        description="Afterwards they have what they have now."
                        on_select=move || ask_for_a_while(dialogs, here, roles.get_untracked(), member)
                    />
                </Show>
                <Show when=move || {
                    !is_me && has_direct_role.get()
                }>
                    {end_item}
                    <MenuItem
                        label="Clear the project role"
                        description="Their workspace role applies again."
                        on_select=clear
                    />
                </Show>
                <Show when=move || is_me && is_last_owner.get()>
                    <div class="hint" role="menuitem" aria-disabled="true" tabindex="-1">
                        "You are this project's only owner. To leave it, make someone else an owner first."
                    </div>
                </Show>
                <Show when=move || may_remove.get() || (is_me && !is_last_owner.get())>
                    <MenuItem
                        label=if is_me { "Leave project…" } else { "Remove from project…" }
                        danger=true
                        on_select=move || confirm_removing(toaster, dialogs, here, holder(member), is_me)
                    />
                </Show>
            </Menu>
        </Show>
    }
}

pub(super) fn removed_row(here: CurrentProject, member: Memo<ProjectMember>) -> AnyView {
    let toaster = Toaster::current();
    let clear = move || holder(member).lift_removal(toaster, here);
    view! {
        <li>
            <div class="grow">{move || name_and_address(member.get(), false)}</div>
            <Button label="Lift the removal" on_click=clear />
        </li>
    }
    .into_any()
}

fn name_and_address(member: ProjectMember, is_me: bool) -> impl IntoView {
    let badge = why_shut_out(member.status, member.sponsor_status).map(|text| view! { <Badge text tone="warning" /> });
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
        (AccessSource::Team, _) if let Some(team) = &member.team => format!("Through the team {team}"),
        (source, _) => source.label().to_owned(),
    }
}

fn confirm_removing(toaster: Toaster, dialogs: Dialogs, here: CurrentProject, member: RoleHolder, is_me: bool) {
    let asked = if is_me {
        let consequences = "You give up your role here, and keep only what your workspace role gives.";
        Confirmation::new("Leave this project?", consequences, "Leave project")
    } else {
        Confirmation::new(
            format!("Remove {} from this project?", member.name),
            "They lose access to it at once.",
            "Remove",
        )
    };
    member.remove(toaster, dialogs, here, asked);
}
