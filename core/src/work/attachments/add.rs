//! Attaching a file. Rights are checked before its first byte, and again in the write that follows its last.

use muster_model::attachments::{Attachment, NewAttachment};
use muster_model::audit::Action;
use muster_model::ids::{AttachmentId, BlobId};
use muster_model::quotas::Quota;
use muster_model::{ErrorCode, Permission, Result, limits};

use super::masking::without_secrets;
use super::{find, sniffing};
use crate::access::audit::Event;
use crate::access::blobs::{self, NewBlob};
use crate::access::holding::Stored;
use crate::access::{Admitted, Place, Write};
use crate::store::files::FileStream;
use crate::store::keys::new_id_after;
use crate::text::input::Form;
use crate::text::secrets::masked;
use crate::work::comments::TaskRef;
use crate::{Caller, Credential, Muster};

impl Muster {
    pub async fn attach_file(
        &self,
        caller: &Caller,
        task: &str,
        input: NewAttachment,
        file: FileStream,
    ) -> Result<Attachment> {
        let is_an_agents = matches!(caller.credential, Credential::Bearer(_));
        // The stored form is completed once the bytes are known.
        let caller = &caller.asking(|| stored(task, &input.name, "", ""));
        let admitted = self.admit_to_write(caller, Place::Task(task), Permission::CommentWrite).await?;
        let mut form = Form::default();
        let name = form.line("name", &masked(input.name), limits::FILE_NAME);
        form.finish()?;

        let file = if is_an_agents { without_secrets(file) } else { file };
        let blob = self.receive_blob(&admitted.clone().into_actor(), file, self.largest_file()).await?;
        let outcome = self.attach_blob(admitted, task, &name, &blob).await;
        let held_as = outcome.as_ref().err().and_then(|refusal| refusal.details.decision_id.as_ref());
        let kept = match held_as {
            Some(approval) => blob.wait_for_approval(approval).await,
            None => Ok(()),
        };
        blob.discard_unless_owned().await;
        kept.and(outcome)
    }

    /// The file has waited as a blob that the approval owns.
    pub(crate) async fn attach_approved_file(
        &self,
        caller: &Caller,
        task: &str,
        name: &str,
        content_type: &str,
    ) -> Result<Attachment> {
        let mut write = self.write(caller, Place::Task(task), Permission::CommentWrite).await?;
        let waiting = sql!("SELECT id, size FROM blobs WHERE owner_id = $1", write.actor.approval_in_hand());
        let gone = || ErrorCode::InvalidTransition.saying("The file is no longer here. The agent must send it again.");
        let (blob_id, size): (BlobId, i64) = waiting.optional(&mut write.tx).await?.ok_or_else(gone)?;
        commit(write, task, name, content_type, (&blob_id, size)).await
    }

    async fn attach_blob(&self, admitted: Admitted, task: &str, name: &str, blob: &NewBlob) -> Result<Attachment> {
        let content_type = sniffing::content_type(&blob.start);
        let write = self.begin_write(admitted).await?;
        write.actor.foresee(stored(task, name, content_type, &blob.sha256));
        commit(write, task, name, content_type, (&blob.id, blob.size)).await
    }
}

fn stored(task: &str, name: &str, content_type: &str, sha256: &str) -> Stored {
    Stored::AttachFile {
        task: task.into(),
        name: name.into(),
        content_type: content_type.into(),
        sha256: sha256.into(),
    }
}

async fn commit(
    mut write: Write,
    task: &str,
    name: &str,
    content_type: &str,
    (blob_id, size): (&BlobId, i64),
) -> Result<Attachment> {
    write.check_room(Quota::Attachments, "name", sql!("SELECT 1 FROM attachments WHERE task_id = $1", task)).await?;
    let last = sql!("SELECT MAX(id) FROM attachments WHERE task_id = $1", task).one(&mut write.tx).await?;
    let id: AttachmentId = new_id_after(last);
    blobs::give(&mut write.tx, blob_id, task).await?;
    let insert = sql!(
        "INSERT INTO attachments (id, task_id, blob_id, author_id, created_at, size, content_type, name)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8)",
        id,
        task,
        blob_id,
        write.actor.member.id,
        write.muster.now(),
        size,
        content_type,
        name,
    );
    insert.execute(&mut write.tx).await?;
    let (attachment, _) = find(&mut write.tx, &write.actor, &id.to_string()).await?;
    let task = TaskRef::load(&mut write.tx, task).await?;
    write.commit(Event::about(Action::AttachmentAdded, &task).set("attachment_id", &id).set("size", size)).await?;
    Ok(attachment)
}
