//! Access that ends at a set time. Every check ends it at that instant; the job only takes away what rested on it.

use muster_model::audit::Action;
use muster_model::ids::{MemberId, WorkspaceId};
use muster_model::members::{Member, MemberStatus};
use muster_model::policy::expiry;
use muster_model::{ErrorCode, Result, Timestamp};

use crate::access::audit::{self, Event};
use crate::access::rights::MemberRecord;
use crate::access::{Loss, Write};
use crate::{Caller, Muster};

impl Muster {
    /// Also called before anything that could bring a member back, so that it finds them gone.
    /// It takes in those who have left, who could otherwise come back after their time.
    pub async fn expire_members(&self) -> Result<()> {
        let due =
            sql!("SELECT workspace_id, id FROM members WHERE expires_at <= $1 AND removed_at_seq IS NULL", self.now());
        let due: Vec<(WorkspaceId, MemberId)> = due.all(&mut self.unscoped().await?).await?;
        for (workspace_id, member_id) in due {
            let mut write = self.unaudited().await?.on_behalf_of(&Caller::default(), &workspace_id, &member_id).await?;
            // It counts as a removal, or an open project or an old link would let them straight back in.
            let seq = audit::head_seq(&mut write.tx, &workspace_id).await?;
            let end = "UPDATE members SET status = 'inactive', removed_at_seq = $2 WHERE id = $1 AND expires_at <= $3 AND removed_at_seq IS NULL";
            if sql!(end, member_id, seq, self.now()).execute(&mut write.tx).await? > 0 {
                let member = Member { status: MemberStatus::Inactive, ..write.actor.member.clone() };
                write.settle(Loss::OfMember(&member)).await?;
                write.commit(Event::about(Action::MembershipExpired, &member).set("status", "inactive")).await?;
            }
        }
        Ok(())
    }
}

pub(super) async fn set(
    write: &mut Write,
    target: &mut MemberRecord,
    expires_at: Option<Timestamp>,
) -> Result<Option<Event>> {
    let (actor, standing, member) = (&write.actor, target.standing(), &mut target.view);
    let is_own = member.id == actor.member.id || Some(&member.id) == actor.member.sponsor_id.as_ref();

    actor.check(expiry::may_set(&actor.facts, &standing, expires_at, is_own))?;
    if member.status == MemberStatus::Inactive {
        return Err(ErrorCode::InvalidTransition.saying("This member's access has ended already. Invite them again."));
    }
    let before = std::mem::replace(&mut member.expires_at, expires_at);
    sql!("UPDATE members SET expires_at = $2 WHERE id = $1", member.id, expires_at).execute(&mut write.tx).await?;
    Ok(Some(Event::about(Action::MembershipExpiryChanged, member).change_optional("expires_at", before, expires_at))
        .filter(Event::has_changes))
}
