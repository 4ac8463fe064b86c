//! One member in the list, with the controls that the reader may use on them.

use leptos::prelude::*;
use muster_model::members::{Member, MemberKind, MemberName, MemberStatus};
use muster_model::roles::SystemRole;
use muster_model::{Keyed, Permission};

use super::actions::{self, confirm_leaving};
use super::selection::Selection;
use crate::data::Data;
use crate::frame::Frame;
use crate::roles::{grantable, role_name};
use crate::ui::{Avatar, Badge, Choice, Dialogs, Icon, Menu, MenuItem, Symbol, Time, Toaster};

#[component]
pub(super) fn MemberRow(frame: Data<Frame>, member: Memo<Member>, selection: Selection) -> impl IntoView {
    let is_me = member.read_untracked().id == frame.peek().seat.member.id;
    let may = move |permission| {
        frame.part(move |Frame { seat, .. }| {
            let member = member.read();
            let is_within_ceiling = seat.roles_within_ceiling.contains(&member.role);
            seat.permissions.contains(permission) && is_within_ceiling && member.status != MemberStatus::Inactive
        })
    };
    let (may_assign, may_manage) = (may(Permission::RoleAssign), may(Permission::MemberManage));
    view! {
        <tr>
            <td class="pick" hidden=move || !selection.is_offered.get()>{selection.checkbox(Some(&member.read_untracked()))}</td>
            <th scope="row">{move || member_link(frame, member.get())}<div class="narrow-only ending">{move || ending(&member.read())}</div></th>
            <td class="wide-only muted">{member.read_untracked().kind.label()}</td>
            <td>
                <Show when=move || may_assign.get() fallback=move || view! { <span class="role">{move || role_name(&member.read().role)}</span> }>
                    <RolePicker frame member />
                </Show>
            </td>
            <td class="wide-only">{move || status_badge(member.read().status)}{move || ending(&member.read())}</td>
            <td class="wide-only muted">{move || view! { <Time at=member.read().joined_at /> }}</td>
            <td class="row-actions">
                <Show when=move || is_me || may_manage.get()><MemberMenu frame member is_me /></Show>
            </td>
        </tr>
    }
}

fn ending(member: &Member) -> Option<impl IntoView + use<>> {
    let at = member.expires_at.filter(|_| member.status != MemberStatus::Inactive)?;
    Some(view! { <small>"Ends "<Time at /></small> })
}

/// A member's identity, leading to their access page.
pub fn member_link(frame: Data<Frame>, member: Member) -> impl IntoView {
    let Member { id, kind, display_name, sponsor_name, email, email_verified, status, .. } = member;
    let (href, is_me) = (frame.href(&format!("/members/{id}")), id == frame.peek().seat.member.id);
    let doubt = (frame.peek().seat.has_mail && email_verified == Some(false))
        .then(|| view! { <Badge text="Unverified" tone="warning" /> });
    let badge =
        (status != MemberStatus::Active).then(|| view! { <span class="narrow-only">{status_badge(status)}</span> });
    view! { <a class="plain" href=href>{identity(MemberName { id, kind, display_name, sponsor_name }, email, is_me, (doubt, badge).into_any())}</a> }
}

/// An avatar, a name with its badges, and below it the address or the sponsor.
pub fn identity(member: MemberName, email: Option<String>, is_me: bool, badge: AnyView) -> impl IntoView {
    let second_line = member.sponsor_name.map(|sponsor| format!("Acts for {sponsor}")).or(email);
    view! {
        <div class="identity">
            <Avatar name=member.display_name.clone() kind=member.kind />
            <div>
                <span class="name">
                    <bdi class="truncate">{member.display_name}</bdi>" "
                    {is_me.then(|| view! { <Badge text="You" /> })}
                    {(member.kind == MemberKind::Agent).then(|| view! { <Badge text="Agent" tone="accent" /> })}
                    {badge}
                </span>
                <small class="truncate">{second_line}</small>
            </div>
        </div>
    }
}

fn status_badge(status: MemberStatus) -> impl IntoView {
    let tone = match status {
        MemberStatus::Active => "good",
        MemberStatus::Suspended => "warning",
        MemberStatus::Inactive => "",
    };
    view! { <Badge text=status.label() tone /> }
}

#[component]
fn RolePicker(frame: Data<Frame>, member: Memo<Member>) -> impl IntoView {
    let (toaster, dialogs) = (Toaster::current(), Dialogs::current());
    let role = Memo::new(move |_| member.read().role.clone());
    let choices = frame.part(move |frame| grantable(frame, member.read().kind == MemberKind::Agent));
    let item = move |choice: Choice| {
        let (checked, key) = (choice.value == role.get(), choice.value);
        let on_select = move || actions::change_role(toaster, dialogs, frame, member.get_untracked(), key.clone());
        view! { <MenuItem label=choice.label description=choice.description checked on_select /> }
    };
    let label = Signal::derive(move || format!("Role of {}: {}", member.read().display_name, role_name(&role.get())));
    let face = move || view! { <span class="truncate">{move || role_name(&role.get())}</span> <Icon symbol=Symbol::CHEVRON /> };
    view! {
        <Menu id=format!("role-{}", member.read_untracked().id) label face class="button quiet">
            {move || choices.get().into_iter().map(item).collect_view()}
        </Menu>
    }
}

#[component]
fn MemberMenu(frame: Data<Frame>, member: Memo<Member>, is_me: bool) -> impl IntoView {
    let (toaster, dialogs) = (Toaster::current(), Dialogs::current());
    let is_suspended = Memo::new(move |_| member.read().status == MemberStatus::Suspended);
    let items = move || {
        if is_me {
            return view! { <MenuItem label="Leave workspace…" danger=true on_select=move || confirm_leaving(dialogs, frame) /> }.into_any();
        }
        let restore = move || actions::restore(toaster, frame, member.get_untracked());
        let expire = move || actions::ask_for_expiry(dialogs, frame, member.get_untracked());
        let suspend = move || actions::confirm_suspending(toaster, dialogs, frame, member.get_untracked());
        let remove = move || actions::confirm_removing(toaster, dialogs, frame, member.get_untracked());
        view! {
            {match is_suspended.get() {
                true => view! { <MenuItem label="Restore" on_select=restore /> }.into_any(),
                false => view! { <MenuItem label="Suspend…" on_select=suspend /> }.into_any(),
            }}
            {(member.read().role != SystemRole::Owner.key()).then(|| view! { <MenuItem label="Set when access ends…" on_select=expire /> })}
            <MenuItem label="Remove…" danger=true on_select=remove />
        }
        .into_any()
    };
    let label = Signal::derive(move || format!("Actions for {}", member.read().display_name));
    let id = member.read_untracked().id.to_string();
    let access = frame.href(&format!("/members/{id}"));
    view! { <Menu id=format!("actions-{id}") label><a role="menuitem" href=access.clone()>"See access"</a>{items}</Menu> }
}
