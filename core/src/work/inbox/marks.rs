//! Marking items as read or done. Only their owner sees that, so it is not logged.

use muster_model::inbox::{ItemMarks, ReadMarks, Subjects};
use muster_model::{Result, limits};

use crate::store::Query;
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

const ITS_TASK: &str =
    "COALESCE(task_id, (SELECT MIN(task_id) FROM inbox_tasks WHERE item_id = inbox.id AND NOT is_settled),
    (SELECT subject_id FROM inbox_subjects WHERE item_id = inbox.id AND subject_type = 'task'))";

impl Muster {
    /// Returns how many items it marked. A client that is not shown the other subjects does not mark them either.
    pub async fn mark_read(&self, caller: &Caller, marks: ReadMarks) -> Result<u64> {
        let actors = self.actors_of(caller, given(&marks.workspace)).await?;
        let mut form = Form::default();
        let only_tasks = form.choice("subjects", given(&marks.subjects)) != Some(Subjects::All);
        form.finish()?;
        let mut marked = 0;
        for actor in actors {
            let mark =
                sql!("UPDATE inbox SET state = 'read' WHERE state = 'unread' AND member_id = $1", actor.member.id);
            let mark = match &marks.task_id {
                Some(task_id) => mark.then("AND").then(ITS_TASK).with("= ?", task_id),
                None if only_tasks => mark.then("AND").then(ITS_TASK).then("IS NOT NULL"),
                None => mark,
            };
            marked += self.write_as_member_privately(&actor, mark).await?;
        }
        Ok(marked)
    }

    /// Returns how many of the items are the caller's own. It sets values, so it can be repeated.
    pub async fn mark_items(&self, caller: &Caller, ItemMarks { ids, read, done }: ItemMarks) -> Result<u64> {
        let actors = self.actors_of(caller, None).await?;
        let mut form = Form::default();
        if ids.is_empty() || ids.len() > limits::MAX_PAGE_SIZE as usize {
            form.reject("ids", format!("Name 1 to {} items.", limits::MAX_PAGE_SIZE));
        }
        if read.is_none() && done.is_none() {
            form.reject("done", "Give read, done or both.");
        }
        form.finish()?;
        let Some(first) = actors.first() else { return Ok(0) };
        let members: Vec<_> = actors.iter().map(|actor| &actor.member.id).collect();
        let own = |start: Query| {
            start.with_list("WHERE state <> 'settled' AND member_id IN", &members).with_list("AND id IN", &ids)
        };
        let mut marked = 0;
        if let Some(read) = read {
            let mark = own(sql!("UPDATE inbox SET state = $1", if read { "read" } else { "unread" }));
            marked = self.write_as_member_privately(first, mark).await?;
        }
        if let Some(done) = done {
            let done_at = done.then(|| self.now());
            let mark = own(sql!("INSERT INTO inbox_details (item_id, done_at) SELECT id, $1 FROM inbox", done_at))
                .then("ON CONFLICT (item_id) DO UPDATE SET done_at = $1");
            marked = self.write_as_member_privately(first, mark).await?;
        }
        Ok(marked)
    }
}
