//! Changing what a pending invitation offers.

use leptos::prelude::*;
use muster_model::invitations::{Invitation, InvitationChange, InvitedTo};

use super::{InviteScope, teams_field};
use crate::data::{Call, Fields, FormState, Outcome};
use crate::ui::{CancelButton, Dialogs, Form, Submit, Toaster};

#[server(prefix = "/fn", endpoint = "invitations/update", protocol = Call)]
async fn update_invitation(to: InvitedTo, invitation: String, change: InvitationChange) -> Outcome<Invitation> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.update_invitation(&caller, &to, &invitation, change).await?)
}

pub(super) fn ask_for_a_change(toaster: Toaster, dialogs: Dialogs, invite_scope: InviteScope, shown: Invitation) {
    let (to, roles, teams) =
        (invite_scope.to.get_value(), invite_scope.roles.get_untracked(), invite_scope.teams.get_untracked());
    let title = shown
        .email
        .as_ref()
        .map_or_else(|| "Change this invitation".to_owned(), |email| format!("Change the invitation for {email}"));
    dialogs.open(title, move || {
        let (form, to, id, role) = (FormState::new("offer"), to.clone(), shown.id.to_string(), shown.role.clone());
        let (present, offers_teams) =
            (Vec::from_iter(shown.team_ids.iter().map(ToString::to_string)), !teams.is_empty());
        let (roles, teams) = (roles.cards(&role), teams_field(form, &teams, present.clone()));
        // Only what differs is sent, so that what a colleague has changed meanwhile stays.
        let save = move |fields: Fields| {
            let mut ticked = fields.ticked("team_ids");
            ticked.sort();
            let change = InvitationChange {
                role: fields.optional("role").filter(|chosen| *chosen != role),
                team_ids: (offers_teams && ticked != present).then_some(ticked),
            };
            form.send(update_invitation(to.clone(), id.clone(), change), move |_| {
                dialogs.close();
                toaster.say("The invitation is changed.".to_owned());
            });
        };
        view! {
            <Form form on_submit=save>
                <p>"Its link stays the same, and whoever has it gets what you choose here. You become its sender."</p>
                {roles}
                {teams}
                <Submit form label="Save">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}
