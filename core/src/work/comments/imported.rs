//! Comments that came from a file. They are no member's, so nobody can edit one, and they mention nobody.

use muster_model::ids::{CommentId, ImportId, MemberId, TaskId};
use muster_model::members::{MemberKind, MemberName};
use muster_model::{Result, Timestamp};
use serde::{Deserialize, Serialize};

use super::mentions::Mentions;
use crate::access::Write;
use crate::store::keys::new_id_after;
use crate::store::many_rows::insert_rows;

/// It waits as JSON in `import_batches`, so this is a released format.
#[derive(Serialize, Deserialize)]
pub(crate) struct ImportedComment {
    /// Empty if the file does not say.
    pub author: String,
    pub written_at: Option<Timestamp>,
    pub body: String,
}

/// For tasks that have no comments yet. Upkeep folds their text for the search.
pub(crate) async fn add_all(
    write: &mut Write,
    import_id: &ImportId,
    by_task: &[(&TaskId, &[ImportedComment])],
) -> Result<()> {
    let (now, nobody) = (write.muster.now(), Mentions::default().to_json());
    let (mut comments, mut authors, mut last) = (Vec::new(), Vec::new(), None);
    for (task_id, own) in by_task {
        for ImportedComment { author, written_at, body } in *own {
            let id: CommentId = new_id_after(last.take());
            comments.push(sql!("", id, task_id, import_id, written_at.unwrap_or(now), nobody, body));
            authors.push(sql!("", id, author));
            last = Some(id);
        }
    }
    let start = "INSERT INTO comments (id, task_id, author_id, created_at, mentions, body)";
    insert_rows(&mut write.tx, start, comments).await?;
    insert_rows(&mut write.tx, "INSERT INTO imported_comments (comment_id, author)", authors).await
}

/// A client that knows nothing of imports shows this name, so the name itself says that no member wrote the comment.
pub(super) fn author(import_id: &MemberId, name: &str) -> MemberName {
    let display_name = if name.is_empty() { "Imported".to_owned() } else { format!("Imported: {name}") };
    MemberName { id: import_id.clone(), kind: MemberKind::Human, display_name, sponsor_name: None }
}
