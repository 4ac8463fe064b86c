//! Files on tasks. They take the rights of a comment, and their bytes are blobs that the task owns.

mod add;
mod excerpt;
mod masking;
mod sniffing;
mod usage;

use muster_model::attachments::{Attachment, PATH};
use muster_model::audit::Action;
use muster_model::ids::{AttachmentId, BlobId, MemberId};
use muster_model::{Error, Page, Paging, Permission, Result};

use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::access::rights::Names;
use crate::access::{Actor, Need, Place, Read, blobs};
use crate::store::files::FileStream;
use crate::store::paging::Window;
use crate::store::{Connection, Query, Row};
use crate::work::comments::TaskRef;
use crate::{Caller, Muster};

impl Muster {
    /// Oldest first.
    pub async fn attachments(&self, caller: &Caller, task: &str, paging: &Paging) -> Result<Page<Attachment>> {
        let Read { mut db, .. } = self.read(caller, Place::Task(task), Permission::ProjectRead).await?;
        let window = Window::<AttachmentId>::new(paging)?;
        let query = select().with("WHERE a.task_id = ?", task).with_some("AND a.id > ?", window.after.as_ref());
        let found = load(&mut db, query.with("ORDER BY a.id LIMIT ?", window.rows())).await?;
        let attachments: Vec<Attachment> = found.into_iter().map(|(attachment, _)| attachment).collect();
        Ok(window.page(attachments, |last| last.id.clone()))
    }

    pub async fn download_attachment(&self, caller: &Caller, id: &str) -> Result<(Attachment, FileStream)> {
        let (attachment, blob_id) = self.readable_attachment(caller, id).await?;
        Ok((attachment, self.open_blob(&blob_id, 0).await?))
    }

    /// Deleting one's own file needs `comment:write`, and deleting someone else's needs `project:update`.
    pub async fn delete_attachment(&self, caller: &Caller, id: &str) -> Result<()> {
        let caller = &caller.asking(|| Stored::DeleteAttachment { attachment: id.into() });
        let mut write = self.write(caller, Place::Attachment(id), Need::Membership).await?;
        let (gone, blob_id) = find(&mut write.tx, &write.actor, id).await?;
        let is_own = gone.author_id == write.actor.member.id;
        write.actor.require(if is_own { Permission::CommentWrite } else { Permission::ProjectUpdate })?;
        sql!("DELETE FROM attachments WHERE id = $1", id).execute(&mut write.tx).await?;
        blobs::discard(&mut write.tx, &blob_id, self.now()).await?;
        let (task, share) = (TaskRef::load(&mut write.tx, &gone.task_id.to_string()).await?, write.actor.share());
        write.commit(Event::about(Action::AttachmentDeleted, &task).set("attachment_id", id)).await?;
        // The deletion stands either way, and the sweeper tries again.
        let _ = self.remove_blob(&share, &blob_id).await;
        Ok(())
    }

    async fn readable_attachment(&self, caller: &Caller, id: &str) -> Result<(Attachment, BlobId)> {
        let Read { mut db, actor } = self.read(caller, Place::Attachment(id), Permission::ProjectRead).await?;
        find(&mut db, &actor, id).await
    }
}

fn select() -> Query {
    sql!(
        "SELECT a.id, a.task_id, a.blob_id, a.author_id, a.created_at, a.size, a.content_type, a.name FROM attachments a"
    )
}

/// Its task may have moved to another project since the actor was let in.
async fn find(db: &mut Connection, actor: &Actor, id: &str) -> Result<(Attachment, BlobId)> {
    let query = select().with("JOIN tasks t ON t.id = a.task_id WHERE a.id = ?", id);
    load(db, query.with("AND t.project_id = ?", actor.project_id())).await?.pop().ok_or_else(Error::not_found)
}

async fn load(db: &mut Connection, query: Query) -> Result<Vec<(Attachment, BlobId)>> {
    let rows = query.rows(db).await?;
    let authors = rows.iter().map(|row| row.get::<MemberId>("author_id")).collect::<Result<_>>()?;
    let names = Names::load(db, authors).await?;
    let one = |row: &Row| {
        let (id, author_id): (AttachmentId, MemberId) = (row.get("id")?, row.get("author_id")?);
        let content_type: String = row.get("content_type")?;
        let attachment = Attachment {
            url: format!("{PATH}{id}"),
            id,
            task_id: row.get("task_id")?,
            name: row.get("name")?,
            size: row.get("size")?,
            is_image: content_type.starts_with("image/"),
            content_type,
            author: names.get(&author_id)?,
            author_id,
            created_at: row.get("created_at")?,
        };
        Ok((attachment, row.get("blob_id")?))
    };
    rows.iter().map(one).collect()
}
