//! One member in the list, with the controls that the reader may use on them.

use std::collections::BTreeMap;

use leptos::prelude::*;
use muster_model::demands::Shortfall;
use muster_model::members::{Member, MemberKind, MemberStatus};
use muster_model::roles::SystemRole;
use muster_model::{Keyed, Permission};

use super::actions::{self, confirm_leaving};
use super::identity::MemberLink;
use super::selection::Selection;
use crate::data::Data;
use crate::frame::Frame;
use crate::roles::{Grantable, role_name};
use crate::ui::{Choice, Dialogs, Icon, Menu, MenuItem, Symbol, Time, Toaster};

#[derive(Clone, PartialEq)]
struct MemberRow {
    link: MemberLink,
    role_name: String,
    may_assign: bool,
    may_manage: bool,
}

impl MemberRow {
    fn new(frame: &Frame, member: Member, shortfall: Option<Shortfall>) -> Self {
        let own = &frame.own;
        let is_in_reach = member.status != MemberStatus::Inactive && own.roles_within_ceiling.contains(&member.role);
        Self {
            role_name: role_name(&member.role),
            link: MemberLink::new(frame, member, shortfall),
            may_assign: is_in_reach && own.permissions.contains(Permission::RoleAssign),
            may_manage: is_in_reach && own.permissions.contains(Permission::MemberManage),
        }
    }

    fn id(&self) -> String {
        self.link.member.id.to_string()
    }
}

pub(super) fn member_row(
    frame: Data<Frame>,
    selection: Selection,
    shortfalls: Memo<BTreeMap<String, Shortfall>>,
    member: Memo<Member>,
) -> AnyView {
    let row = Memo::new(move |_| {
        let member = member.get();
        let shortfall = shortfalls.read().get(&member.id.to_string()).copied();
        MemberRow::new(&frame.get(), member, shortfall)
    });
    let ending = move || {
        let end = member.with(|member| member.expires_at.filter(|_| member.status != MemberStatus::Inactive));
        end.map(|at| view! { <small>"Ends "<Time at /></small> })
    };
    let first = member.get_untracked();
    view! {
        <tr>
            <td class="pick" hidden=move || !selection.is_offered.get()>
                {selection.checkbox(Some(&first))}
            </td>
            <th scope="row">
                {move || row.read().link.clone().view()}<div class="narrow-only membership-end">{ending}</div>
            </th>
            <td class="wide-only muted">{first.kind.label()}</td>
            <td>
                <Show
                    when=move || row.read().may_assign
                    fallback=move || view! { <span class="role">{move || row.read().role_name.clone()}</span> }
                >
                    <RolePicker row />
                </Show>
            </td>
            <td class="wide-only">{move || row.read().link.status_badge()}{ending}</td>
            <td class="wide-only muted">{move || view! { <Time at=member.read().joined_at /> }}</td>
            <td class="wide-only muted">{move || last_active(&row.read().link)}</td>
            <td class="row-actions">
                <Show when=move || row.with(|row| row.link.is_me || row.may_manage)>
                    <MemberMenu row />
                </Show>
            </td>
        </tr>
    }
    .into_any()
}

/// The reader's own visit is recorded only after the page is made.
fn last_active(link: &MemberLink) -> AnyView {
    match link.member.last_active_at {
        _ if link.is_me => "now".into_any(),
        Some(at) => view! { <Time at /> }.into_any(),
        None => "never".into_any(),
    }
}

#[component]
fn RolePicker(row: Memo<MemberRow>) -> impl IntoView {
    let label =
        Signal::derive(move || row.with(|row| format!("Role of {}: {}", row.link.member.display_name, row.role_name)));
    let face = move || {
        view! {
            <span class="truncate">{move || row.read().role_name.clone()}</span>
            <Icon symbol=Symbol::CHEVRON />
        }
    };
    view! {
        <Menu id=format!("role-{}", row.read_untracked().id()) label face class="button quiet">
            <RoleItems row />
        </Menu>
    }
}

#[component]
fn RoleItems(row: Memo<MemberRow>) -> impl IntoView {
    let (frame, toaster, dialogs) = (Data::<Frame>::of_frame(), Toaster::current(), Dialogs::current());
    let member = move || row.read_untracked().link.member.clone();
    let role = Memo::new(move |_| row.read().link.member.role.clone());
    let roles = frame.part(move |frame| Grantable::in_workspace(frame, member().kind == MemberKind::Agent));
    let item = move |choice: Choice| {
        let (checked, key) = (choice.value == role.get(), choice.value);
        let on_select = move || actions::change_role(toaster, dialogs, frame, member(), key.clone());
        view! { <MenuItem label=choice.label description=choice.description checked on_select /> }
    };
    move || (roles.get().choices.into_iter().map(item).collect_view(), roles.read().menu_note())
}

#[component]
fn MemberMenu(row: Memo<MemberRow>) -> impl IntoView {
    let label = Signal::derive(move || format!("Actions for {}", row.read().link.member.display_name));
    view! {
        <Menu id=format!("actions-{}", row.read_untracked().id()) label>
            <a role="menuitem" href=row.read_untracked().link.href.clone()>
                "See access"
            </a>
            <ActionItems row />
        </Menu>
    }
}

#[component]
fn ActionItems(row: Memo<MemberRow>) -> impl IntoView {
    let (frame, toaster, dialogs) = (Data::<Frame>::of_frame(), Toaster::current(), Dialogs::current());
    if row.read_untracked().link.is_me {
        let leave = move || confirm_leaving(toaster, dialogs, frame);
        return view! { <MenuItem label="Leave workspace…" danger=true on_select=leave /> }.into_any();
    }
    let member = move || row.read_untracked().link.member.clone();
    let live = Memo::new(move |_| row.read().link.member.clone());
    let is_suspended = Memo::new(move |_| row.read().link.member.status == MemberStatus::Suspended);
    // Suspending and restoring share one menu item, so that it keeps the focus when the status changes.
    let toggle = move || match is_suspended.get_untracked() {
        true => actions::restore(toaster, frame, member()),
        false => actions::confirm_suspending(toaster, dialogs, frame, member()),
    };
    view! {
        {move || {
            view! { <MenuItem label=if is_suspended.get() { "Restore" } else { "Suspend…" } on_select=toggle /> }
        }}
        <Show when=move || row.read().link.member.role != SystemRole::Owner.key()>
            <MenuItem label="Set when access ends…" on_select=move || actions::ask_for_expiry(dialogs, frame, live) />
        </Show>
        <MenuItem
            label="Remove…"
            danger=true
            on_select=move || actions::confirm_removing(toaster, dialogs, frame, member())
        />
    }
    .into_any()
}
