//! What can be done to a member, and what is asked first.

use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use muster_model::Keyed;
use muster_model::members::{Member, MemberChange, MemberStatus};
use muster_model::roles::SystemRole;

use crate::address::leave_for;
use crate::data::{Data, Outcome};
use crate::frame::Frame;
use crate::roles::role_name;
use crate::ui::{Confirmation, Dialogs, Toaster};

#[server(prefix = "/fn", endpoint = "members/update", input = Json)]
pub async fn update_member(ws: String, member: String, change: MemberChange) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.update_member(&caller, &ws, &member, change).await.map(drop)?)
}

#[server(prefix = "/fn", endpoint = "members/remove", input = Json)]
pub async fn remove_member(ws: String, member: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.remove_member(&caller, &ws, &member).await?)
}

/// Asks first only where the reader could not take it back by themself.
pub(super) fn change_role(toaster: Toaster, dialogs: Dialogs, frame: Data<Frame>, member: Member, role: String) {
    if role == member.role {
        return;
    }
    let (ws, name, new_role) = (frame.workspace_id(), &member.display_name, role_name(&role));
    let success = format!("{name} now has the role {new_role}.");
    let question = if member.id == frame.peek().seat.member.id {
        Some((format!("Change your own role to {new_role}?"), "You may not be able to change it back yourself."))
    } else if role == SystemRole::Owner.key() {
        Some((format!("Make {name} an owner?"), "An owner can remove you, and delete the workspace."))
    } else {
        None
    };
    let change = MemberChange { role: Some(role), ..Default::default() };
    let request = move || update_member(ws.clone(), member.id.to_string(), change.clone());
    match question {
        Some((title, consequences)) => {
            dialogs.confirm(Confirmation::new(title, consequences, "Change role"), toaster.saying(success, request));
        }
        None => toaster.attempt(request(), success),
    }
}

pub(super) fn restore(toaster: Toaster, frame: Data<Frame>, member: Member) {
    let request = update_member(frame.workspace_id(), member.id.to_string(), status(MemberStatus::Active));
    toaster.attempt(request, format!("{} has access again.", member.display_name));
}

pub(super) fn confirm_suspending(toaster: Toaster, dialogs: Dialogs, frame: Data<Frame>, member: Member) {
    let (ws, name) = (frame.workspace_id(), member.display_name);
    let consequences = "They lose access at once, their claimed tasks return to the queue, and the invitations that \
                        they sent stop working. Restoring them brings back their roles and invitations.";
    let request = move || update_member(ws.clone(), member.id.to_string(), status(MemberStatus::Suspended));
    let confirmation = Confirmation::new(format!("Suspend {name}?"), consequences, "Suspend");
    dialogs.confirm(confirmation, toaster.saying(format!("{name} is suspended."), request));
}

pub(super) fn confirm_removing(toaster: Toaster, dialogs: Dialogs, frame: Data<Frame>, member: Member) {
    let (ws, name) = (frame.workspace_id(), member.display_name);
    let consequences = "They lose access at once. Their claimed tasks return to the queue, their invitations are \
                        revoked, and projects that only they own pass to you. \
                        Their name stays on past work. Only a new invitation brings them back.";
    let request = move || remove_member(ws.clone(), member.id.to_string());
    let confirmation = Confirmation::new(format!("Remove {name}?"), consequences, "Remove");
    dialogs.confirm(confirmation, toaster.saying(format!("{name} was removed."), request));
}

pub fn confirm_leaving(dialogs: Dialogs, frame: Data<Frame>) {
    let (ws, title) = (frame.workspace_id(), format!("Leave {}?", frame.peek().seat.workspace.name));
    let consequences = "You lose access at once. Your claimed tasks return to the queue, your invitations are revoked, \
                        and projects that only you own pass to a workspace owner. \
                        You need a new invitation to come back.";
    dialogs.confirm(Confirmation::new(title, consequences, "Leave workspace"), move || {
        let request = remove_member(ws.clone(), "me".to_owned());
        async { request.await.map(|()| leave_for("/workspaces")) }
    });
}

fn status(status: MemberStatus) -> MemberChange {
    MemberChange { status: Some(status.key().to_owned()), ..Default::default() }
}
