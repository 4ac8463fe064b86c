//! The invite dialog, which ends with the link.

use leptos::prelude::*;
use muster_model::invitations::{Delivery, Invitation, InvitedTo, NewInvitation};
use muster_model::limits;

use super::{InviteScope, teams_field};
use crate::data::{Call, Fields, FormState, Outcome};
use crate::roles::Grantable;
use crate::ui::{
    Button, CancelButton, Choice, CopyField, Dialogs, EndField, Field, Form, Select, Submit, Symbol, Time, counted,
};

#[server(prefix = "/fn", endpoint = "invitations/create", protocol = Call)]
async fn create_invitation(to: InvitedTo, invitation: NewInvitation) -> Outcome<Invitation> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.invite(&caller, &to, invitation).await?)
}

#[component]
pub fn InviteButton(invite_scope: InviteScope) -> impl IntoView {
    let dialogs = Dialogs::current();
    let open = move || {
        let (to, roles) = (invite_scope.to.get_value(), invite_scope.roles.get_untracked());
        let teams = invite_scope.teams.get_untracked();
        dialogs.open(
            "Invite someone",
            move || view! { <InviteForm to=to.clone() roles=roles.clone() teams=teams.clone() /> },
        );
    };
    view! { <Button label="Invite" tone="primary" symbol=Symbol::PLUS on_click=open /> }
}

#[component]
fn InviteForm(to: InvitedTo, roles: Grantable, teams: Vec<Choice>) -> impl IntoView {
    let usual_role = if matches!(to, InvitedTo::Project(_)) { "contributor" } else { "member" };
    let (form, dialogs) = (FormState::new("invite"), Dialogs::current());
    let invite = move |fields: Fields| {
        let ttl_days = fields.text("ttl_days").parse().ok();
        let invitation = NewInvitation {
            email: fields.optional("email"),
            role: fields.optional("role"),
            ttl_days,
            access_expires_at: fields.instant("access_expires_at"),
            team_ids: Some(fields.ticked("team_ids")),
        };
        form.send_for_secret(create_invitation(to.clone(), invitation), move |invitation| {
            show_link(dialogs, invitation)
        });
    };
    let lifetimes = [1, 3, 7, 14, 30].map(|days| Choice::new(days.to_string(), counted(days, "day", "days"))).to_vec();
    view! {
        <Form form on_submit=invite>
            <Field
                form
                name="email"
                label="Email"
                kind="email"
                optional=true
                autofocus=true
                placeholder="name@example.com"
                hint="Optional. Only this address can accept. Leave it empty for a link that anyone can use, once."
            />
            {roles.cards(usual_role)}
            {teams_field(form, &teams, Vec::new())}
            <div class="field-row">
                <Select
                    form
                    name="ttl_days"
                    label="Link lasts"
                    choices=lifetimes
                    value=limits::DEFAULT_INVITATION_DAYS.to_string()
                />
                <EndField form name="access_expires_at" at=None />
            </div>
            <Submit form label="Create invitation">
                <CancelButton />
            </Submit>
        </Form>
    }
}

pub(super) fn show_link(dialogs: Dialogs, invitation: Invitation) {
    dialogs.open("Invitation link", move || {
        let Invitation { email, invite_url, expires_at, delivery, .. } = invitation.clone();
        let (before, after) = match delivery {
            Delivery::Link => ("No mail was sent. Pass this link to ", " yourself."),
            _ => ("A mail to ", " is queued, and the list of invitations shows how that goes."),
        };
        let whom = email.unwrap_or_else(|| "the person you are inviting".to_owned());
        view! {
            <div class="form">
                <p>{before}<strong>{whom}</strong>{after}</p>
                <CopyField label="Invitation link" text=invite_url.unwrap_or_default().expose() />
                <p class="hint">
                    "It works once and expires "<Time at=expires_at />
                    ". It is not shown again, but resending makes a new one."
                </p>
                <div class="actions">
                    <CancelButton label="Done" />
                </div>
            </div>
        }
    });
}
