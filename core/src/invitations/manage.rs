//! Listing and revoking invitations.

use muster_model::audit::Action;
use muster_model::ids::InvitationId;
use muster_model::invitations::Invitation;
use muster_model::members::MemberStatus;
use muster_model::{ErrorCode, Page, Paging, Permission, Result};

use super::record::InvitationRecord;
use crate::access::{Place, Read, Write};
use crate::audit::Event;
use crate::db::Transaction;
use crate::members::MemberRecord;
use crate::paging::Window;
use crate::{Caller, Muster};

impl Muster {
    /// Those that are neither accepted nor revoked, newest first. Expired ones stay, so that they can be resent.
    pub async fn invitations(&self, caller: &Caller, workspace: &str, paging: &Paging) -> Result<Page<Invitation>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Permission::MemberInvite).await?;
        let window = Window::<InvitationId>::new(paging)?;
        let records: Vec<InvitationRecord> = InvitationRecord::select_open()
            .with("AND i.workspace_id = ?", &actor.workspace.id)
            .with_some("AND i.id < ?", window.after.as_ref())
            .with("ORDER BY i.id DESC LIMIT ?", window.rows())
            .all(&mut db)
            .await?;
        Ok(window.page(records, |last| last.id.clone()).map(|record| record.view(self.now())))
    }

    pub async fn revoke_invitation(&self, caller: &Caller, workspace: &str, invitation: &str) -> Result<()> {
        let mut write = self.write(caller, Place::Workspace(workspace), Permission::MemberInvite).await?;
        let invitation = find_open(&mut write, invitation).await?;
        write.actor.check(invitation.may_be_offered_by(&write.actor.facts))?;
        let event = revoke(&mut write.tx, &invitation).await?;
        write.commit(event).await
    }
}

pub(super) async fn find_open(write: &mut Write, id: &str) -> Result<InvitationRecord> {
    let workspace_id = &write.actor.workspace.id;
    let open = InvitationRecord::select_open().with("AND i.workspace_id = ?", workspace_id).with("AND i.id = ?", id);
    if let Some(invitation) = open.optional(&mut write.tx).await? {
        return Ok(invitation);
    }
    sql!("SELECT id FROM invitations WHERE workspace_id = $1 AND id = $2", workspace_id, id)
        .one::<InvitationId>(&mut write.tx)
        .await?;
    Err(ErrorCode::InvitationGone.saying("This invitation was already accepted or revoked. Make a new one if need be."))
}

pub(super) async fn revoke(tx: &mut Transaction, invitation: &InvitationRecord) -> Result<Event> {
    invitation.close(tx, "revoked").await?;
    Ok(Event::about(Action::InvitationRevoked, invitation))
}

/// After a change to `member`: revokes the invitations that they could no longer send and, if they are gone, those
/// addressed to them. A suspension revokes nothing, since restoring must revive everything.
pub(crate) async fn revoke_unfounded(write: &mut Write, member: &MemberRecord) -> Result<()> {
    let workspace_id = write.actor.workspace.id.clone();
    let is_gone = member.view.status == MemberStatus::Inactive;
    let mut facts = member.facts(&mut write.tx, &workspace_id, write.muster.now()).await?;
    if !is_gone {
        facts.member.status = MemberStatus::Active;
    }

    let concerned: Vec<InvitationRecord> = InvitationRecord::select_open()
        .with("AND i.workspace_id = ?", &workspace_id)
        .with("AND (i.sender_id = ?", &member.view.id)
        .with_some("OR i.email = ?", member.view.email.as_ref().filter(|_| is_gone))
        .then(") ORDER BY i.id")
        .all(&mut write.tx)
        .await?;
    for invitation in concerned {
        let reason = if invitation.sender_id != member.view.id {
            "the invitee left or was removed"
        } else if invitation.may_be_offered_by(&facts).is_err() {
            "its sender can no longer grant it"
        } else {
            continue;
        };
        let event = revoke(&mut write.tx, &invitation).await?;
        write.record(event.set("reason", reason)).await?;
    }
    Ok(())
}
