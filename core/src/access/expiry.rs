//! Access that ends at a set time. Every check ends it at that instant; this writes the end down, and takes away what
//! rested on the access.

use muster_model::Result;
use muster_model::audit::Action;
use muster_model::ids::{MemberId, WorkspaceId};
use muster_model::members::{Member, MemberStatus};

use super::{Loss, Upkeep, audit, each_alone};
use crate::Muster;
use crate::access::audit::Event;

impl Muster {
    pub(crate) async fn expire_members_everywhere(&self, _: &Upkeep) -> Result<()> {
        self.expire_those_due(None).await
    }

    /// Called before anything that could bring a member back. It does only what is due, so it needs no right.
    pub(crate) async fn expire_members_in(&self, workspace_id: &WorkspaceId) -> Result<()> {
        self.expire_those_due(Some(workspace_id)).await
    }

    /// Members who have left expire too, or they could come back after their time.
    async fn expire_those_due(&self, only_in: Option<&WorkspaceId>) -> Result<()> {
        let due =
            sql!("SELECT workspace_id, id FROM members WHERE expires_at <= $1 AND removed_at_seq IS NULL", self.now());
        let due = due.with_some("AND workspace_id = ?", only_in).all(&mut self.connection()).await?;
        each_alone("ending a member's access", due, |(workspace_id, id)| self.expire_member(workspace_id, id)).await
    }

    async fn expire_member(&self, workspace_id: WorkspaceId, member_id: MemberId) -> Result<()> {
        let mut write = self.lock_for_what_is_due(&workspace_id).await?.in_name_of(&member_id).await?;
        // It counts as a removal, or an open project or an old link would let them straight back in.
        let seq = audit::head_seq(&mut write.tx, &workspace_id).await?;
        let end = "UPDATE members SET status = 'inactive', removed_at_seq = $2
            WHERE id = $1 AND expires_at <= $3 AND removed_at_seq IS NULL";
        if sql!(end, member_id, seq, self.now()).execute(&mut write.tx).await? == 0 {
            return Ok(());
        }
        let member = Member { status: MemberStatus::Inactive, ..write.actor.member.clone() };
        write.settle(Loss::OfMember(&member)).await?;
        write.commit(Event::about(Action::MembershipExpired, &member).set("status", "inactive")).await
    }
}
