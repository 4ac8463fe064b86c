//! Setting the time at which a member's access ends.

use muster_model::audit::Action;
use muster_model::members::MemberStatus;
use muster_model::policy::expiry;
use muster_model::{ErrorCode, Result, Timestamp};

use crate::access::Write;
use crate::access::audit::Event;
use crate::access::rights::MemberRecord;

pub(super) async fn set(
    write: &mut Write,
    target: &mut MemberRecord,
    expires_at: Option<Timestamp>,
) -> Result<Option<Event>> {
    let (actor, standing, member) = (&write.actor, target.standing(), &mut target.view);
    let is_own = actor.is_or_answers_to(member);

    actor.check(expiry::may_set(&actor.facts, &standing, expires_at, is_own))?;
    if member.status == MemberStatus::Inactive {
        return Err(ErrorCode::InvalidTransition.saying("This member's access has ended already. Invite them again."));
    }
    let before = std::mem::replace(&mut member.expires_at, expires_at);
    member.version += i64::from(before != expires_at);
    sql!("UPDATE members SET expires_at = $2, version = $3 WHERE id = $1", member.id, expires_at, member.version)
        .execute(&mut write.tx)
        .await?;
    Ok(Some(Event::about(Action::MembershipExpiryChanged, member).change_optional("expires_at", before, expires_at))
        .filter(Event::has_changes))
}
