//! Version 0.1.0 keeps its waiting letters in a table of their own. An upgrade finds some there, and a server of that
//! version may add more until it stops. Each becomes a job when it comes due, so never while that server is sending it.

use muster_model::Result;
use muster_model::ids::{InvitationId, WorkspaceId};

use crate::Muster;
use crate::access::each_alone;
use crate::people::invitations::InvitationMail;
use crate::people::mail::SealedLetter;
use crate::store::jobs::JobTerms;

impl Muster {
    pub(super) async fn adopt_released_letters(&self) -> Result<()> {
        let due = "SELECT o.id, i.workspace_id FROM outbox o LEFT JOIN invitations i ON i.id = o.invitation_id
            WHERE o.due_at <= $1 ORDER BY o.id";
        let due = sql!(due, self.now()).all(&mut self.read_as_upkeep(self.upkeep())).await?;
        each_alone("taking over a letter", due, |(id, workspace_id)| self.adopt_letter(id, workspace_id)).await
    }

    async fn adopt_letter(&self, id: String, workspace_id: Option<WorkspaceId>) -> Result<()> {
        let mut write = self.tidy_as_upkeep(self.upkeep()).await?;
        if let Some(workspace_id) = &workspace_id {
            write.lock_workspace(workspace_id).await?;
        }
        let take =
            "DELETE FROM outbox WHERE id = $1 AND due_at <= $2 RETURNING invitation_id, recipient, give_up_at, sealed";
        let Some(row) = sql!(take, id, self.now()).rows(&mut write.tx).await?.pop() else { return Ok(()) };
        let (letter, give_up_at) =
            (SealedLetter { to: row.get("recipient")?, sealed: row.get("sealed")? }, row.get("give_up_at")?);
        match workspace_id.zip(row.get::<Option<InvitationId>>("invitation_id")?) {
            Some((workspace_id, invitation_id)) => {
                let issued_at_seq = sql!("SELECT issued_at_seq FROM invitations WHERE id = $1", invitation_id);
                let job =
                    InvitationMail { issued_at_seq: issued_at_seq.one(&mut write.tx).await?, invitation_id, letter };
                job.enqueue_in(self, &mut write.tx, &workspace_id, give_up_at).await?;
            }
            None => {
                self.enqueue(&mut write.tx, &letter, JobTerms { workspace_id: None, subject: None, give_up_at }).await?
            }
        }
        write.commit().await
    }
}
