//! What can be done to a member, and what is asked first.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::impact::Proposal;
use muster_model::members::{Member, MemberChange, MemberStatus};
use muster_model::roles::SystemRole;

use super::impact::{Asking, confirm_for_member};
use super::mutations::{ListedMember, change_member, remove_member};
use super::removal::confirm_removal;
use crate::address::leave_for;
use crate::data::{Call, Data, Fields, FormState, Outcome, Saved};
use crate::frame::Frame;
use crate::roles::workspace_role;
use crate::ui::{CancelButton, Confirmation, Dialogs, EndField, Form, Submit, Toaster, end_as_typed};
use leptos::task::spawn_local;

#[server(prefix = "/fn", endpoint = "members/has_several_owners", protocol = Call)]
async fn has_several_owners(ws: String) -> Outcome<bool> {
    let (muster, caller) = crate::data::requester()?;
    let (role, assignable) = (Some(SystemRole::Owner.key().to_owned()), Some(true));
    let owners = muster_model::members::MemberFilter { role, assignable, ..Default::default() };
    let two = muster_model::Paging { cursor: None, limit: Some(2) };
    Ok(muster.members(&caller, &ws, &owners, &two).await?.items.len() > 1)
}

/// Runs `step_down`, or tells the only owner what they have to do first.
fn unless_last_owner(toaster: Toaster, dialogs: Dialogs, frame: Data<Frame>, step_down: impl FnOnce() + 'static) {
    if frame.peek().own.member.role != SystemRole::Owner.key() {
        return step_down();
    }
    let explanation = || {
        view! {
            <div class="form">
                <p>
                    "A workspace must keep an active owner. Make another member an owner first, or delete the workspace in its settings."
                </p>
                <div class="actions">
                    <CancelButton label="Close" />
                </div>
            </div>
        }
    };
    let request = has_several_owners(frame.workspace_id());
    spawn_local(async move {
        match request.await {
            Ok(true) => step_down(),
            Ok(false) => dialogs.open("You are the only owner", explanation),
            Err(failure) => toaster.report(failure),
        }
    });
}

/// Asks for confirmation if the reader could not undo the change themself, or if something is lost with the old role.
pub(super) fn change_role(toaster: Toaster, dialogs: Dialogs, frame: Data<Frame>, member: Member, role: String) {
    let [Some(old), Some(new)] = [&member.role, &role].map(|key| workspace_role(&frame.peek(), key)) else { return };
    let (target, name) = (ListedMember::new(frame, &member), member.display_name.clone());
    let change = MemberChange { role: Some(role.clone()), ..Default::default() };
    let action =
        toaster.saying(format!("{name} now has the role {}.", new.name), move || target.change(change.clone()));
    let proposal = Proposal { role: Some(role), ..Default::default() };
    let question = |title: String, consequences: &str| Confirmation::new(title, consequences, "Change role");
    if old == new {
    } else if new.is(SystemRole::Owner) {
        let ending = if member.expires_at.is_some() { " Their access will no longer end." } else { "" };
        let consequences = format!("An owner can remove you, and delete the workspace.{ending}");
        dialogs.confirm(question(format!("Make {name} an owner?"), &consequences), action);
    } else if member.id == frame.peek().own.member.id {
        let asked = question(
            format!("Change your own role to {}?", new.name),
            "You may not be able to change it back yourself.",
        );
        unless_last_owner(toaster, dialogs, frame, move || {
            confirm_for_member(toaster, dialogs, frame, (&member.id, proposal), asked, Asking::Always, action);
        });
    } else if !old.permissions.without(new.permissions).is_empty() {
        let asked = question(
            format!("Change the role of {name} to {}?", new.name),
            "Whatever the new role does not allow ends at once.",
        );
        confirm_for_member(toaster, dialogs, frame, (&member.id, proposal), asked, Asking::IfAnythingGoes, action);
    } else {
        toaster.attempt(action(), "");
    }
}

pub(super) fn restore(toaster: Toaster, frame: Data<Frame>, member: Member) {
    let request = ListedMember::new(frame, &member).change(status(MemberStatus::Active));
    toaster.attempt(request, format!("{} has access again.", member.display_name));
}

pub(super) fn confirm_suspending(toaster: Toaster, dialogs: Dialogs, frame: Data<Frame>, member: Member) {
    let (name, target) = (&member.display_name, ListedMember::new(frame, &member));
    let consequences = "They lose access at once. Restoring them brings back their roles, agents and invitations.";
    let asked = Confirmation::new(format!("Suspend {name}?"), consequences, "Suspend");
    let action =
        toaster.saying(format!("{name} is suspended."), move || target.change(status(MemberStatus::Suspended)));
    confirm_for_member(toaster, dialogs, frame, (&member.id, suspension()), asked, Asking::Always, action);
}

pub fn confirm_suspending_agent(toaster: Toaster, dialogs: Dialogs, frame: Data<Frame>, agent: Member) {
    let (ws, id) = (frame.workspace_id(), agent.id.to_string());
    let consequences = "It loses access at once. Restoring it makes its tokens work again.";
    let asked = Confirmation::new(format!("Suspend {}?", agent.display_name), consequences, "Suspend agent");
    let change = MemberChange { version: Some(agent.version), ..status(MemberStatus::Suspended) };
    let action = toaster
        .saying("The agent is suspended.".to_owned(), move || change_member(ws.clone(), id.clone(), change.clone()));
    confirm_for_member(toaster, dialogs, frame, (&agent.id, suspension()), asked, Asking::Always, action);
}

pub(super) fn confirm_removing(toaster: Toaster, dialogs: Dialogs, frame: Data<Frame>, member: Member) {
    let (name, target) = (&member.display_name, ListedMember::new(frame, &member));
    let consequences = "They lose access at once, and any project that only they own passes on. \
        Their name stays on past work. Only a new invitation brings them back.";
    let asked = Confirmation::new(format!("Remove {name}?"), consequences, "Remove");
    let done = format!("{name} was removed.");
    let action = move |heir| {
        let done = done.clone();
        target.remove(heir).map(move |()| toaster.say(done))
    };
    confirm_removal(toaster, dialogs, frame, &member.id, asked, action);
}

pub fn confirm_removing_agent(toaster: Toaster, dialogs: Dialogs, frame: Data<Frame>, agent: Member) {
    let (ws, id) = (frame.workspace_id(), agent.id.to_string());
    let consequences = "Its tokens are revoked. Its name stays on past work. This cannot be undone.";
    let asked = Confirmation::new("Remove this agent?", consequences, "Remove");
    confirm_removal(toaster, dialogs, frame, &agent.id, asked, move |heir| remove_member(ws.clone(), id.clone(), heir));
}

pub fn confirm_leaving(toaster: Toaster, dialogs: Dialogs, frame: Data<Frame>) {
    let (ws, own) = (frame.workspace_id(), frame.peek().own.clone());
    let consequences = "You lose access at once, and projects that only you own pass to a workspace owner. \
        You need a new invitation to come back.";
    let asked = Confirmation::new(format!("Leave {}?", own.workspace.name), consequences, "Leave workspace");
    let action = move || remove_member(ws.clone(), "me".to_owned(), None).map(|()| leave_for("/workspaces"));
    unless_last_owner(toaster, dialogs, frame, move || {
        confirm_for_member(
            toaster,
            dialogs,
            frame,
            (&own.member.id, Proposal::default()),
            asked,
            Asking::Always,
            action,
        );
    });
}

pub(super) fn ask_for_expiry(dialogs: Dialogs, frame: Data<Frame>, live: Memo<Member>) {
    let member = live.get_untracked();
    let target = ListedMember::new(frame, &member);
    dialogs.open(format!("When does the access of {} end?", member.display_name), move || {
        let (target, at) = (target.clone(), member.expires_at);
        let form = FormState::new("expiry").editing_row(Some((member.id.to_string(), live)), |now| {
            Saved::at(now.version).text("expires_at", end_as_typed(now.expires_at))
        });
        let save = move |fields: Fields| {
            let expires_at = fields.is_changed("expires_at").then(|| fields.instant("expires_at"));
            let change = MemberChange { expires_at, version: form.version(), ..Default::default() };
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

fn suspension() -> Proposal {
    Proposal { status: Some(MemberStatus::Suspended.key().to_owned()), ..Default::default() }
}
