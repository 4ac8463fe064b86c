//! Provisioning, changing and deleting a User. Only what SCIM itself took away does it give back.

use muster_model::audit::Action;
use muster_model::ids::{Id, MemberId};
use muster_model::members::MemberStatus;
use muster_model::policy::membership::Step;
use muster_model::quotas::Quota;
use muster_model::{Error, ErrorCode, Result, Timestamp};

use super::failure::Outcome;
use super::operations::Operation;
use super::profile::{Draft, Profile};
use super::users::{self, User};
use super::{ScimEdit, commit_any, departed};
use crate::access::audit::Event;
use crate::access::rights::MemberRecord;
use crate::access::{Loss, ScimPass, Write};
use crate::people::{invitations, members};
use crate::text::address;

/// Returns the User's id.
pub(super) async fn edit(
    mut write: Write,
    pass: &ScimPass,
    edit: ScimEdit<'_>,
    operations: &[Operation],
) -> Outcome<String> {
    let now = write.actor.facts.now;
    if let ScimEdit::Replace(id) | ScimEdit::Patch(id) = edit
        && let Some(user) = departed::find(&mut write.tx, pass, id).await?
    {
        return edit_departed(write, user, operations).await;
    }
    let before = match edit {
        ScimEdit::Create => blank(now),
        ScimEdit::Replace(id) | ScimEdit::Patch(id) => users::find(&mut write.tx, pass, id, now).await?,
    };
    let shown = before.as_shown();
    let mut draft = if matches!(edit, ScimEdit::Patch(_)) { shown.clone() } else { Draft::default() };
    for operation in operations {
        draft.undergo(operation)?;
    }
    let Some(user_name) = &draft.user_name else { return Err(Error::invalid("userName", "Fill this in.").into()) };

    // What merely echoes the member's own name or address is not kept, so that it goes on following them.
    let mut after = User { external_id: draft.external_id.clone(), profile: draft.profile.clone(), ..before.clone() };
    if draft.profile.display_name == shown.profile.display_name {
        after.profile.display_name.clone_from(&before.profile.display_name);
    }
    if draft.profile.emails == shown.profile.emails && before.member_id.is_some() {
        after.profile.emails.clone_from(&before.profile.emails);
    }
    // A `userName` is kept in any case, since it is how the provider finds them, whatever address they take.
    after.user_name = Some(user_name.clone());
    if draft.user_name != shown.user_name {
        let taken = "Another User has or had this userName or address. Change that one.";
        claim(&mut write, pass, &before, user_name, taken).await?;
        after.is_named = true;
    }
    after.is_wanted = draft.active.unwrap_or(before.is_wanted || edit == ScimEdit::Create);

    let mut events = match &before.member_id {
        Some(member_id) => Vec::from_iter(set_active(&mut write, member_id, draft.active).await?),
        None => {
            after.address = draft.invitee_after(&shown, &before.address)?;
            if draft.profile.emails == shown.profile.emails && after.address == address::normalize(user_name) {
                after.profile.emails.clone_from(&before.profile.emails);
            }
            after.is_turned_away &= after.address == before.address;
            let mut events = set_stand_ins_active(&mut write, &before, draft.active).await?;
            events.extend(keep_invited(&mut write, pass, &before, &after).await?);
            events
        }
    };
    if after != before {
        let event = if edit == ScimEdit::Create {
            let awaited = sql!("SELECT 1 FROM scim_users WHERE workspace_id = $1 AND email > ''", pass.workspace_id);
            write.check_room(Quota::Invitations, "userName", awaited).await?;
            about(Action::ScimUserAdded, &after).set("active", after.is_wanted)
        } else {
            changes(&before, &after)
        };
        after.keep(&mut write.tx, pass).await?;
        events.insert(0, event);
    }
    commit_any(write, events).await?;
    Ok(after.id)
}

async fn edit_departed(mut write: Write, user: User, operations: &[Operation]) -> Outcome<String> {
    let mut draft = user.as_shown();
    for operation in operations {
        draft.undergo(operation)?;
    }
    let mut events = set_stand_ins_active(&mut write, &user, draft.active).await?;
    events.extend(departed::set_wanted(&mut write, &user, draft.active.unwrap_or(user.is_wanted)).await?);
    commit_any(write, events).await?;
    Ok(user.id)
}

pub(super) async fn delete(mut write: Write, pass: &ScimPass, id: &str) -> Result<()> {
    let has_departed = departed::find(&mut write.tx, pass, id).await?.is_some();
    let user = users::find_even_departed(&mut write.tx, pass, id, write.actor.facts.now).await?;
    let member_ids = match &user.member_id {
        Some(member_id) => vec![member_id.clone()],
        None => departed::stand_ins(&mut write, &user).await?,
    };
    let mut events = Vec::new();
    for member_id in &member_ids {
        events.extend(remove(&mut write, member_id).await?);
    }
    if has_departed {
        events.push(departed::delete(&mut write, &user).await?);
    } else if user.member_id.is_none() {
        events.extend(invitations::revoke_provisioned(&mut write, &user.address, true).await?);
        sql!("DELETE FROM scim_users WHERE id = $1", user.id).execute(&mut write.tx).await?;
        events.push(about(Action::ScimUserDeleted, &user));
    }
    commit_any(write, events).await
}

async fn remove(write: &mut Write, member_id: &MemberId) -> Result<Option<Event>> {
    let status = MemberRecord::by_id(&mut write.tx, &write.actor.workspace.id, member_id).await?.view.status;
    // Deleting and provisioning again must not get around a suspension by hand.
    let is_scims = status == MemberStatus::Active || is_scims_doing(write, member_id).await?;
    let event = take_step(write, member_id, Step::Remove, is_scims).await?;
    sql!("DELETE FROM scim_users WHERE member_id = $1", member_id).execute(&mut write.tx).await?;
    Ok(event)
}

/// Refuses a former member whom SCIM may not bring back. Returns when their access was to end, which still holds.
pub(super) async fn terms_of_return(write: &mut Write, address: &str) -> Result<Option<Timestamp>> {
    let Write { tx, actor, muster, .. } = write;
    let holder = MemberRecord::by_email(tx, &actor.workspace.id, address).await?.map(|record| record.view);
    if holder.as_ref().is_some_and(|holder| holder.status != MemberStatus::Inactive) {
        return Err(ErrorCode::AlreadyMember.into());
    }
    let mut former = members::former_holders(tx, muster.keys(), &actor.workspace.id, address).await?;
    former.extend(holder.iter().map(|holder| holder.id.clone()));
    let ended_here = sql!(
        "SELECT 1 FROM members WHERE status = 'inactive' AND (expires_at <= $1 OR scim_status = 'barred'
             OR (removed_at_seq IS NOT NULL AND COALESCE(scim_status, '') <> 'inactive'))",
        actor.facts.now
    );
    if ended_here.with_list("AND id IN", &former).exists(tx).await? {
        return Err(ErrorCode::InvalidTransition
            .saying("This person's access was ended in Muster, so only an admin there can invite them back."));
    }
    Ok(holder.and_then(|holder| holder.expires_at))
}

fn blank(now: Timestamp) -> User {
    User {
        id: members::new_user_id(),
        member_id: None,
        member_name: None,
        status: None,
        address: String::new(),
        is_wanted: false,
        is_turned_away: false,
        takes_places: false,
        created_at: now,
        is_named: false,
        user_name: None,
        external_id: None,
        profile: Profile::default(),
    }
}

/// The log can never forget, so it gets nothing that the provider says of a person. Their invitation names the address.
fn about(action: Action, user: &User) -> Event {
    match user.member_id.as_ref().zip(user.member_name.as_ref()) {
        Some((id, name)) => Event::new(action, "member", id.as_str(), name),
        None => Event::new(action, "scim_user", &user.id, "someone who has not joined"),
    }
}

fn changes(before: &User, after: &User) -> Event {
    let edits = [
        ("address", before.address != after.address),
        ("user_name", before.user_name != after.user_name),
        ("external_id", before.external_id != after.external_id),
        ("profile", before.profile != after.profile),
    ];
    let event = about(Action::ScimUserUpdated, after).change("active", before.is_wanted, after.is_wanted);
    edits.into_iter().filter(|(_, differs)| *differs).fold(event, |event, (field, _)| event.set(field, "edited"))
}

/// Gives the name or address to `user`, unless it is another present User's.
async fn claim(write: &mut Write, pass: &ScimPass, user: &User, name: &str, refusal: &str) -> Result<()> {
    let known = users::known_as(&write.muster, &mut write.tx, pass, name).await?;
    if known.iter().any(|other| other.id != user.id) {
        return Err(ErrorCode::AlreadyMember.saying(refusal));
    }
    members::supersede_users(write, name).await
}

/// Someone who has not joined has an invitation while the provider wants them in, and otherwise none.
async fn keep_invited(write: &mut Write, pass: &ScimPass, before: &User, after: &User) -> Result<Vec<Event>> {
    let (mut events, is_elsewhere) = (Vec::new(), after.address != before.address);
    if !is_elsewhere && after.is_wanted == before.is_wanted {
        return Ok(events);
    }
    if is_elsewhere {
        let taken = format!(
            "Another User has or had the address {0}. Find them with userName eq \"{0}\", and change that one.",
            after.address
        );
        claim(write, pass, before, &after.address, &taken).await?;
        if !before.address.is_empty() {
            events.extend(invitations::revoke_provisioned(write, &before.address, false).await?);
        }
    }
    if !after.is_wanted {
        events.extend(invitations::revoke_provisioned(write, &after.address, true).await?);
    } else if !after.is_turned_away && (is_elsewhere || departed::stand_ins(write, before).await?.is_empty()) {
        let ends = terms_of_return(write, &after.address).await?;
        events.extend(invitations::invite_provisioned(write, &after.address, &pass.role, ends).await?);
    }
    Ok(events)
}

/// Whoever is in the workspace under the User's address is stopped with them, and restored when they are.
async fn set_stand_ins_active(write: &mut Write, user: &User, active: Option<bool>) -> Result<Vec<Event>> {
    let mut events = Vec::new();
    if active.is_some_and(|active| !active || !user.is_wanted) {
        for member_id in departed::stand_ins(write, user).await? {
            events.extend(set_active(write, &member_id, active).await?);
        }
    }
    Ok(events)
}

/// A suspension by hand stays, and the answer shows that.
async fn set_active(write: &mut Write, member_id: &MemberId, active: Option<bool>) -> Result<Option<Event>> {
    let status = MemberRecord::by_id(&mut write.tx, &write.actor.workspace.id, member_id).await?.view.status;
    if active == Some(false) && status == MemberStatus::Active {
        take_step(write, member_id, Step::Suspend, true).await
    } else if active == Some(true) && is_scims_doing(write, member_id).await? {
        take_step(write, member_id, Step::Restore, false).await
    } else {
        Ok(None)
    }
}

async fn is_scims_doing(write: &mut Write, member_id: &MemberId) -> Result<bool> {
    sql!("SELECT 1 FROM members WHERE id = $1 AND scim_status = status", member_id).exists(&mut write.tx).await
}

async fn take_step(write: &mut Write, member_id: &MemberId, step: Step, can_undo: bool) -> Result<Option<Event>> {
    let mut member = MemberRecord::by_id(&mut write.tx, &write.actor.workspace.id, member_id).await?;
    let event = members::take(write, &mut member, step).await?;
    if can_undo {
        sql!("UPDATE members SET scim_status = status WHERE id = $1", member_id).execute(&mut write.tx).await?;
    }
    write.settle(Loss::OfMember(&member.view)).await?;
    Ok(event)
}
