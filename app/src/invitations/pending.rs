//! The invitations that nobody has accepted yet.

use std::collections::BTreeSet;

use leptos::prelude::*;
use muster_model::invitations::{Delivery, Invitation, InvitationStatus, InvitedTo};
use muster_model::{Keyed, Page};

use super::InviteScope;
use super::change::ask_for_a_change;
use super::invite::show_link;
use crate::address::Query;
use crate::data::{Call, Outcome};
use crate::roles::{project_role_name, role_name};
use crate::ui::{
    Badge, Button, Confirmation, Dialogs, Empty, Icon, Pager, Section, Symbol, Time, Toaster, counted, rows,
};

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

/// One that was accepted or revoked meanwhile is passed over. Returns how many were revoked.
#[server(prefix = "/fn", endpoint = "invitations/revoke_many", protocol = Call)]
async fn revoke_invitations(to: InvitedTo, invitations: Vec<String>) -> Outcome<i64> {
    use muster_model::{Error, ErrorCode, limits};

    let (muster, caller) = crate::data::requester()?;
    if !(1..=limits::MAX_PAGE_SIZE as usize).contains(&invitations.len()) {
        return Err(Error::invalid("invitations", format!("Choose 1 to {} invitations.", limits::MAX_PAGE_SIZE)).into());
    }
    let mut revoked = 0;
    for invitation in invitations {
        match muster.revoke_invitation(&caller, &to, &invitation).await {
            Ok(()) => revoked += 1,
            Err(error) if error.code == ErrorCode::InvitationGone => {}
            Err(error) => return Err(error.into()),
        }
    }
    Ok(revoked)
}

/// The page's own search narrows this list too.
#[component]
pub fn PendingInvitations(invite_scope: InviteScope, invitations: Memo<Page<Invitation>>) -> impl IntoView {
    let (is_empty, query) = (Memo::new(move |_| invitations.read().items.is_empty()), Query::current());
    let (toaster, dialogs, ticked) = (Toaster::current(), Dialogs::current(), RwSignal::new(BTreeSet::new()));
    let in_reach = Memo::new(move |_| {
        let (page, roles) = (invitations.read(), invite_scope.roles.read());
        page.items.iter().filter(|one| roles.covers(&one.role)).map(|one| one.id.to_string()).collect::<BTreeSet<_>>()
    });
    // Only those on the page count as selected, so that none is revoked unseen.
    let selected = Memo::new(move |_| in_reach.read().intersection(&ticked.read()).cloned().collect::<Vec<_>>());
    let revoke = move |_| {
        let (to, ids) = (invite_scope.to.get_value(), selected.get_untracked());
        let title = format!("Revoke {}?", counted(ids.len() as i64, "invitation", "invitations"));
        let is_scims = |one: &Invitation| one.provisioned && ids.contains(&one.id.to_string());
        let consequences = match invitations.get_untracked().items.iter().any(is_scims) {
            true => {
                "Their links stop working at once, and SCIM sends no further invitation to those whom it provisioned."
            }
            false => "Their links stop working at once.",
        };
        dialogs.confirm(Confirmation::new(title, consequences, "Revoke"), move || {
            let request = revoke_invitations(to.clone(), ids.clone());
            async move {
                request
                    .await
                    .map(|count| toaster.say(format!("Revoked {}.", counted(count, "invitation", "invitations"))))
            }
        });
    };
    let tick_all =
        move |event| ticked.set(if event_target_checked(&event) { in_reach.get_untracked() } else { BTreeSet::new() });
    let nothing = move || match query.get("q") {
        Some(_) => {
            view! {
                <Empty symbol=Symbol::SEARCH title="No invitations match">
                    "Try other words, or clear the search."
                </Empty>
            }
        }
        None => {
            view! {
                <Empty symbol=Symbol::MAIL title="No pending invitations">
                    "Choose Invite to bring in a colleague."
                </Empty>
            }
        }
    };
    let has_several = Memo::new(move |_| in_reach.read().len() > 1);
    view! {
        <Section title="Pending invitations">
            <Show when=move || has_several.get()>
                <div class="invitations-bar needs-script">
                    <label class="checkbox">
                        <input
                            type="checkbox"
                            autocomplete="off"
                            prop:checked=move || selected.read().len() == in_reach.read().len()
                            on:change=tick_all
                        />
                        "Select these invitations"
                    </label>
                    <button type="button" class="button" disabled=move || selected.read().is_empty() on:click=revoke>
                        "Revoke selected…"
                    </button>
                </div>
            </Show>
            <ul class="card-list" hidden=is_empty>
                {rows(
                    move || invitations.get().items,
                    |invitation| invitation.id.to_string(),
                    move |invitation| row(invite_scope, invitation, ticked, has_several),
                )}
            </ul>
            {move || is_empty.get().then(nothing)}
            <Pager name=INVITATIONS_CURSOR next=Signal::derive(move || invitations.get().next_cursor) />
        </Section>
    }
}

fn row(
    invite_scope: InviteScope,
    invitation: Memo<Invitation>,
    ticked: RwSignal<BTreeSet<String>>,
    has_several: Memo<bool>,
) -> AnyView {
    let (toaster, dialogs) = (Toaster::current(), Dialogs::current());
    let may_manage = Memo::new(move |_| invite_scope.roles.read().covers(&invitation.read().role));
    let id = move || invitation.read_untracked().id.to_string();
    let tick = move |event| {
        ticked.update(|all| _ = if event_target_checked(&event) { all.insert(id()) } else { all.remove(&id()) })
    };
    let label = move || format!("Select the invitation for {}", invitation.get().email.as_deref().unwrap_or("anyone"));
    let beyond_reach = || view! { <span class="hint">"Its role allows more than you hold."</span> };
    let resend = move || {
        let request = resend_invitation(invite_scope.to.get_value(), invitation.read_untracked().id.to_string());
        toaster.attempt(async move { request.await.map(|renewed| show_link(dialogs, renewed)) }, "");
    };
    let change = move || ask_for_a_change(toaster, dialogs, invite_scope, invitation.get_untracked());
    // Whoever resends or changes it offers its teams anew.
    let may_send = Memo::new(move |_| invitation.read().team_ids.is_empty() || !invite_scope.teams.read().is_empty());
    let revoke = move || {
        let (to, Invitation { id, email, provisioned, .. }) = (invite_scope.to.get_value(), invitation.get_untracked());
        let title = email.map_or_else(
            || "Revoke this invitation?".to_owned(),
            |email| format!("Revoke the invitation for {email}?"),
        );
        let request = move || revoke_invitation(to.clone(), id.to_string());
        let consequences = match provisioned {
            true => {
                "Its link stops working at once, and SCIM sends them no further invitation. You can still invite them yourself."
            }
            false => "Its link stops working at once.",
        };
        let confirmation = Confirmation::new(title, consequences, "Revoke");
        dialogs.confirm(confirmation, toaster.saying("The invitation is revoked.".to_owned(), request));
    };
    view! {
        <li>
            <Show when=move || has_several.get()>
                <input
                    type="checkbox"
                    class="needs-script"
                    autocomplete="off"
                    aria-label=label
                    disabled=move || !may_manage.get()
                    prop:checked=move || ticked.read().contains(&id())
                    on:change=tick
                />
            </Show>
            {move || summary(invitation.get())}
            <Show when=move || may_manage.get() fallback=beyond_reach>
                <div class="actions">
                    <Show when=move || may_send.get()>
                        <Button label="Change" on_click=change />
                        <Button label="Resend" on_click=resend />
                    </Show>
                    <Button label="Revoke" on_click=revoke />
                </div>
            </Show>
        </li>
    }
    .into_any()
}

fn summary(invitation: Invitation) -> impl IntoView {
    let role =
        if invitation.project_id.is_some() { project_role_name(&invitation.role) } else { role_name(&invitation.role) };
    let teams = match (invitation.team_ids.len(), invitation.teams.len()) {
        (0, _) => None,
        (count, 0) => Some(counted(count as i64, "team", "teams")),
        _ => Some(Vec::from_iter(invitation.teams.iter().map(|team| team.name.as_str())).join(", ")),
    };
    let origin = if invitation.provisioned { "Provisioned through SCIM · sender " } else { "Invited by " };
    let Invitation { email, status, delivery, delivery_error, invited_by, expires_at, access_expires_at, .. } =
        invitation;
    view! {
        <Icon symbol=if email.is_some() { Symbol::MAIL } else { Symbol::LINK } />
        <div class="grow">
            <strong>{email.unwrap_or_else(|| "Anyone with the link".to_owned())}</strong>
            " "
            <Badge text=role />
            " "
            {(status != InvitationStatus::Pending).then(|| view! { <Badge text=status.label() tone="warning" /> })}
            {(delivery == Delivery::Failed).then(|| view! { <Badge text=delivery.label() tone="danger" /> })}
            {(delivery == Delivery::Retrying).then(|| view! { <Badge text="Mail delayed" tone="warning" /> })}
            <small>
                {teams
                    .map(|teams| {
                        view! {
                            "Joins "
                            <bdi>{teams}</bdi>
                            " · "
                        }
                    })} {origin}<bdi>{invited_by}</bdi>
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
