//! Ticking a box of a checklist, and doing so in one's own comment.

use muster_model::audit::Action;
use muster_model::comments::Comment;
use muster_model::prose::Tick;
use muster_model::{Error, ErrorCode, Permission, Result};

use super::{TaskRef, commit, find_own};
use crate::access::holding::Stored;
use crate::access::{Admitted, Place, Read};
use crate::store::Query;
use crate::store::text_index::{TextKind, fold_written};
use crate::store::versions::{Versioned, check_version};
use crate::text::markdown::checklist::{Item, is_same_but_for_ticks, items};
use crate::{Caller, Muster};

/// A text and its boxes, as they were before the lock was taken.
pub(crate) struct Checklist {
    text: String,
    items: Vec<Item>,
}

impl Checklist {
    /// `present` is the text under the lock. The boxes that others have ticked meanwhile stay as they are.
    pub fn ticked(&self, present: &str, tick: Tick) -> Result<String> {
        if !is_same_but_for_ticks(&self.text, &self.items, present) {
            return Err(ErrorCode::StaleVersion.into());
        }
        let item = usize::try_from(tick.item).ok().and_then(|number| self.items.get(number.checked_sub(1)?));
        let item = item.ok_or_else(|| match self.items.len() {
            0 => Error::invalid("item", "This text has no checklist."),
            count => Error::invalid("item", format!("Give a number from 1 to {count}.")),
        })?;
        Ok(item.ticked_in(present, tick.done))
    }
}

impl Muster {
    /// Parses the text that `query` selects before the write begins, so that a long one keeps nobody waiting.
    pub(crate) async fn admit_to_tick(
        &self,
        caller: &Caller,
        task: &str,
        need: Permission,
        query: Query,
    ) -> Result<(Admitted, Checklist)> {
        let admitted = self.admit_to_write(caller, Place::Task(task), need).await?;
        let Read { mut db, .. } = self.read(caller, Place::Task(task), need).await?;
        let text: String = query.one(&mut db).await?;
        let (share, bytes) = (admitted.share(), text.len());
        let checklist = self.in_turn(&share, bytes, move || Checklist { items: items(&text), text }).await?;
        Ok((admitted, checklist))
    }

    /// A tick makes a new version, but does not mark the comment as edited.
    pub async fn tick_comment(&self, caller: &Caller, task: &str, comment: &str, tick: Tick) -> Result<Comment> {
        let caller = &caller.asking(|| Stored::TickComment { task: task.into(), comment: comment.into(), tick });
        let body = sql!("SELECT body FROM comments WHERE task_id = $1 AND id = $2", task, comment);
        let (admitted, checklist) = self.admit_to_tick(caller, task, Permission::CommentWrite, body).await?;
        let mut write = self.begin_write(admitted).await?;
        let before = find_own(&mut write, task, comment).await?.comment;
        check_version(tick.version, before.version)?;
        let body = checklist.ticked(&before.body, tick)?;
        sql!("UPDATE comments SET body = $2 WHERE id = $1", comment, body).execute(&mut write.tx).await?;
        fold_written(&mut write.tx, TextKind::Comment, comment).await?;
        Versioned::Comment.advance(&mut write.tx, comment).await?;
        let task = TaskRef::load(&mut write.tx, task).await?;
        commit(write, &task, &before.id, Action::CommentEdited).await
    }
}
