//! What can be done to a member, and what is asked first.

use std::sync::Arc;

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::impact::Proposal;
use muster_model::members::{Member, MemberChange, MemberStatus};
use muster_model::roles::SystemRole;

use super::impact::{ImpactQuestion, ask};
use super::mutations::{ListedMember, remove_member};
use crate::address::leave_for;
use crate::data::{Data, Fields, FormState};
use crate::frame::Frame;
use crate::roles::workspace_role;
use crate::ui::{CancelButton, Confirmation, Dialogs, EndField, Form, Submit, Toaster};

/// Asks for confirmation if the reader could not undo the change themself, or if something is lost with the old role.
pub(super) fn change_role(toaster: Toaster, dialogs: Dialogs, frame: Data<Frame>, member: Member, role: String) {
    let [Some(old), Some(new)] = [&member.role, &role].map(|key| workspace_role(&frame.peek(), key)) else { return };
    let (target, name, is_me) =
        (ListedMember::new(frame, member.id.clone()), &member.display_name, member.id == frame.peek().own.member.id);
    let (change, success) = (
        MemberChange { role: Some(role.clone()), ..Default::default() },
        format!("{name} now has the role {}.", new.name),
    );
    let request = move || target.change(change.clone());
    let question = |title: String, consequences| Confirmation::new(title, consequences, "Change role");
    if old == new {
    } else if new.is(SystemRole::Owner) {
        dialogs.confirm(
            question(format!("Make {name} an owner?"), "An owner can remove you, and delete the workspace."),
            toaster.saying(success, request),
        );
    } else if is_me || !old.permissions.without(new.permissions).is_empty() {
        let confirmation = match is_me {
            true => question(
                format!("Change your own role to {}?", new.name),
                "You may not be able to change it back yourself.",
            ),
            false => question(
                format!("Change the role of {name} to {}?", new.name),
                "Whatever the new role does not allow ends at once.",
            ),
        };
        let (proposal, action) =
            (Proposal { role: Some(role), status: None }, Arc::new(toaster.saying(success, request)));
        ask(
            toaster,
            dialogs,
            frame,
            ImpactQuestion { member: member.id.to_string(), proposal, confirmation, is_grave: is_me, action },
        );
    } else {
        toaster.attempt(request(), success);
    }
}

pub(super) fn restore(toaster: Toaster, frame: Data<Frame>, member: Member) {
    let request = ListedMember::new(frame, member.id).change(status(MemberStatus::Active));
    toaster.attempt(request, format!("{} has access again.", member.display_name));
}

pub(super) fn confirm_suspending(toaster: Toaster, dialogs: Dialogs, frame: Data<Frame>, member: Member) {
    let (id, name, target) = (member.id.to_string(), member.display_name, ListedMember::new(frame, member.id));
    let consequences = "They lose access at once. Restoring them brings back their roles, agents and invitations.";
    let request = move || target.change(status(MemberStatus::Suspended));
    let question = ImpactQuestion {
        member: id,
        proposal: Proposal { role: None, status: Some(MemberStatus::Suspended.key().to_owned()) },
        confirmation: Confirmation::new(format!("Suspend {name}?"), consequences, "Suspend"),
        is_grave: true,
        action: Arc::new(toaster.saying(format!("{name} is suspended."), request)),
    };
    ask(toaster, dialogs, frame, question);
}

pub(super) fn confirm_removing(toaster: Toaster, dialogs: Dialogs, frame: Data<Frame>, member: Member) {
    let (id, name, target) = (member.id.to_string(), member.display_name, ListedMember::new(frame, member.id));
    let consequences = "They lose access at once, and any project that only they own passes on. \
        Their name stays on past work. Only a new invitation brings them back.";
    let request = move || target.remove();
    let question = ImpactQuestion {
        member: id,
        proposal: Proposal::default(),
        confirmation: Confirmation::new(format!("Remove {name}?"), consequences, "Remove"),
        is_grave: true,
        action: Arc::new(toaster.saying(format!("{name} was removed."), request)),
    };
    ask(toaster, dialogs, frame, question);
}

pub fn confirm_leaving(dialogs: Dialogs, frame: Data<Frame>) {
    let (ws, title) = (frame.workspace_id(), format!("Leave {}?", frame.peek().own.workspace.name));
    let consequences = "You lose access at once. Your claimed tasks return to the queue, your invitations are revoked, \
        and projects that only you own pass to a workspace owner. \
        You need a new invitation to come back.";
    dialogs.confirm(Confirmation::new(title, consequences, "Leave workspace"), move || {
        remove_member(ws.clone(), "me".to_owned()).map(|()| leave_for("/workspaces"))
    });
}

pub(super) fn ask_for_expiry(dialogs: Dialogs, frame: Data<Frame>, member: Member) {
    let target = ListedMember::new(frame, member.id);
    dialogs.open(format!("When does the access of {} end?", member.display_name), move || {
        let (form, target, at) = (FormState::new("expiry"), target.clone(), member.expires_at);
        let save = move |fields: Fields| {
            let change = MemberChange { expires_at: Some(fields.instant("expires_at")), ..Default::default() };
            form.send(target.change(change), move |()| dialogs.close());
        };
        view! {
            <Form form on_submit=save>
                <p>"At that moment they are removed, and their agents stop."</p>
                <EndField form name="expires_at" at />
                <Submit form label="Save">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

fn status(status: MemberStatus) -> MemberChange {
    MemberChange { status: Some(status.key().to_owned()), ..Default::default() }
}
