//! The invitations that nobody has accepted yet.

use leptos::prelude::*;
use muster_model::invitations::{Delivery, Invitation, InvitationStatus, InvitedTo};
use muster_model::{Keyed, Page};

use super::InviteScope;
use super::invite::show_link;
use crate::data::{Call, Outcome};
use crate::roles::role_name;
use crate::ui::{Badge, Button, Confirmation, Dialogs, Empty, Icon, Pager, Section, Symbol, Time, Toaster, rows};

/// The address parameter that pages this list, apart from the list of members above it.
pub const INVITATIONS_CURSOR: &str = "invitations";

#[server(prefix = "/fn", endpoint = "invitations/resend", protocol = Call)]
async fn resend_invitation(to: InvitedTo, invitation: String) -> Outcome<Invitation> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.resend_invitation(&caller, &to, &invitation).await?)
}

#[server(prefix = "/fn", endpoint = "invitations/revoke", protocol = Call)]
async fn revoke_invitation(to: InvitedTo, invitation: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.revoke_invitation(&caller, &to, &invitation).await?)
}

#[component]
pub fn PendingInvitations(invite_scope: InviteScope, invitations: Memo<Page<Invitation>>) -> impl IntoView {
    let is_empty = Memo::new(move |_| invitations.read().items.is_empty());
    view! {
        <Section title="Pending invitations">
            <ul class="card-list" hidden=is_empty>
                {rows(
                    move || invitations.get().items,
                    |invitation| invitation.id.to_string(),
                    move |invitation| row(invite_scope, invitation),
                )}
            </ul>
            <Show when=move || is_empty.get()>
                <Empty symbol=Symbol::MAIL title="No pending invitations">
                    "Choose Invite to bring in a colleague."
                </Empty>
            </Show>
            <Pager name=INVITATIONS_CURSOR next=Signal::derive(move || invitations.get().next_cursor) />
        </Section>
    }
}

fn row(invite_scope: InviteScope, invitation: Memo<Invitation>) -> AnyView {
    let (toaster, dialogs) = (Toaster::current(), Dialogs::current());
    let may_manage =
        Memo::new(move |_| invite_scope.roles.read().iter().any(|role| role.value == invitation.read().role));
    let resend = move || {
        let request = resend_invitation(invite_scope.to.get_value(), invitation.read_untracked().id.to_string());
        toaster.attempt(async move { request.await.map(|renewed| show_link(dialogs, renewed)) }, "");
    };
    let revoke = move || {
        let (to, Invitation { id, email, .. }) = (invite_scope.to.get_value(), invitation.get_untracked());
        let title = email.map_or_else(
            || "Revoke this invitation?".to_owned(),
            |email| format!("Revoke the invitation for {email}?"),
        );
        let request = move || revoke_invitation(to.clone(), id.to_string());
        let confirmation = Confirmation::new(title, "Its link stops working at once.", "Revoke");
        dialogs.confirm(confirmation, toaster.saying("The invitation is revoked.".to_owned(), request));
    };
    view! {
        <li>
            {move || summary(invitation.get())} <Show when=move || may_manage.get()>
                <div class="actions">
                    <Button label="Resend" on_click=resend />
                    <Button label="Revoke" on_click=revoke />
                </div>
            </Show>
        </li>
    }
    .into_any()
}

fn summary(invitation: Invitation) -> impl IntoView {
    let Invitation { email, role, status, delivery, delivery_error, invited_by, expires_at, access_expires_at, .. } =
        invitation;
    view! {
        <Icon symbol=if email.is_some() { Symbol::MAIL } else { Symbol::LINK } />
        <div class="grow">
            <strong>{email.unwrap_or_else(|| "Anyone with the link".to_owned())}</strong>
            " "
            <Badge text=role_name(&role) />
            " "
            {(status != InvitationStatus::Pending).then(|| view! { <Badge text=status.label() tone="warning" /> })}
            {(delivery == Delivery::Failed).then(|| view! { <Badge text=delivery.label() tone="danger" /> })}
            {(delivery == Delivery::Retrying).then(|| view! { <Badge text="Mail delayed" tone="warning" /> })}
            <small>
                "Invited by "<bdi>{invited_by}</bdi>
                {if status == InvitationStatus::Expired { " · expired " } else { " · expires " }}
                <Time at=expires_at />
                {access_expires_at
                    .map(|at| {
                        view! {
                            " · access ends "
                            <Time at />
                        }
                    })} " · "{delivery.label()}{delivery_error.map(|cause| format!(": {cause}"))}
            </small>
        </div>
    }
}
