//! Comments on tasks, among them the reasons and summaries that actions carry.

mod mentions;

use mentions::Mentions;
use muster_model::audit::Action;
use muster_model::comments::{Comment, CommentInput};
use muster_model::ids::{CommentId, MemberId, TaskId};
use muster_model::inbox::InboxKind;
use muster_model::tasks::machine::TaskAction;
use muster_model::{Error, ErrorCode, Page, Paging, Permission, Result};

use crate::access::audit::{Event, Subject};
use crate::access::rights::Names;
use crate::access::{Need, Place, Write};
use crate::store::keys::new_id;
use crate::store::paging::Window;
use crate::store::{Connection, Row};
use crate::text::input::Form;
use crate::text::markdown;
use crate::work::inbox;
use crate::{Caller, Muster};

/// The task that a comment is on, as far as the log and the inbox name it.
pub(crate) struct TaskRef {
    pub id: TaskId,
    pub number: i64,
}

impl TaskRef {
    async fn load(db: &mut Connection, id: &str) -> Result<Self> {
        let (id, number) = sql!("SELECT id, number FROM tasks WHERE id = $1", id).one(db).await?;
        Ok(Self { id, number })
    }
}

/// The log names a task by its number, never by its title.
impl Subject for TaskRef {
    const KIND: &'static str = "task";

    fn id_and_name(&self) -> (String, String) {
        (self.id.to_string(), format!("#{}", self.number))
    }
}

impl Muster {
    /// Oldest first. A page of long comments ends early.
    pub async fn comments(&self, caller: &Caller, task: &str, paging: &Paging) -> Result<Page<Comment>> {
        let mut db = self.read(caller, Place::Task(task), Permission::ProjectRead).await?.db;
        let window = Window::<CommentId>::new(paging)?;
        let sizes = sql!("SELECT id, CAST(octet_length(body) AS BIGINT) FROM comments WHERE task_id = $1", task)
            .with_some("AND id > ?", window.after.as_ref())
            .with("ORDER BY id LIMIT ?", window.rows());
        let Page { items: ids, next_cursor } = window.page_by_size(sizes.all(&mut db).await?);
        let stored = load(&mut db, &ids).await?;
        drop(db);
        Ok(Page { items: stored.into_iter().map(StoredComment::render).collect(), next_cursor })
    }

    pub async fn add_comment(&self, caller: &Caller, task: &str, input: CommentInput) -> Result<Comment> {
        let mut write = self.write(caller, Place::Task(task), Permission::CommentWrite).await?;
        let (body, task) = (checked(&input)?, TaskRef::load(&mut write.tx, task).await?);
        let id = add(&mut write, &task, body, None).await?;
        commit(write, &task, &id, Action::CommentAdded).await
    }

    pub async fn update_comment(
        &self,
        caller: &Caller,
        task: &str,
        comment: &str,
        input: CommentInput,
    ) -> Result<Comment> {
        let mut write = self.write(caller, Place::Task(task), Permission::CommentWrite).await?;
        let (author_id, before) = find(&mut write, task, comment).await?;
        if author_id != write.actor.member.id {
            let refusal =
                ErrorCode::InsufficientRole.saying("Only its author can edit a comment. Add one of your own.");
            return write.actor.check(Err(refusal.naming(Permission::CommentWrite)));
        }
        let (body, task) = (checked(&input)?, TaskRef::load(&mut write.tx, task).await?);
        let mentions = Mentions::in_text(&mut write, &body).await?;
        sql!(
            "UPDATE comments SET body = $2, mentions = $3, edited_at = $4 WHERE id = $1",
            comment,
            body,
            mentions.to_json(),
            self.now()
        )
        .execute(&mut write.tx)
        .await?;
        let (mut newly_named, named_before) = (mentions.members(), before.members());
        newly_named.retain(|member| !named_before.contains(member));
        inbox::notify(&mut write, &task, InboxKind::Mention, &newly_named).await?;
        commit(write, &task, &comment.to_owned().into(), Action::CommentEdited).await
    }

    /// Deleting one's own comment needs `comment:write`, and deleting someone else's needs `project:update`.
    pub async fn delete_comment(&self, caller: &Caller, task: &str, comment: &str) -> Result<()> {
        let mut write = self.write(caller, Place::Task(task), Need::Membership).await?;
        let (author_id, _) = find(&mut write, task, comment).await?;
        let is_own = author_id == write.actor.member.id;
        write.actor.require(if is_own { Permission::CommentWrite } else { Permission::ProjectUpdate })?;
        sql!("DELETE FROM comments WHERE id = $1", comment).execute(&mut write.tx).await?;
        let task = TaskRef::load(&mut write.tx, task).await?;
        write.commit(Event::about(Action::CommentDeleted, &task).set("comment_id", comment)).await
    }
}

/// `body` has been checked.
pub(crate) async fn add(
    write: &mut Write,
    task: &TaskRef,
    body: String,
    action: Option<TaskAction>,
) -> Result<CommentId> {
    let (id, mentions) = (new_id::<CommentId>(), Mentions::in_text(write, &body).await?);
    sql!(
        "INSERT INTO comments (id, task_id, author_id, action, created_at, mentions, body) VALUES ($1, $2, $3, $4, $5, $6, $7)",
        id,
        task.id,
        write.actor.member.id,
        action,
        write.muster.now(),
        mentions.to_json(),
        body,
    )
    .execute(&mut write.tx)
    .await?;
    inbox::notify(write, task, InboxKind::Mention, &mentions.members()).await?;
    Ok(id)
}

fn checked(input: &CommentInput) -> Result<String> {
    let mut form = Form::default();
    let body = form.required_text("body", &input.body);
    form.finish().map(|()| body)
}

async fn commit(mut write: Write, task: &TaskRef, id: &CommentId, action: Action) -> Result<Comment> {
    let comment = load(&mut write.tx, std::slice::from_ref(id)).await?.pop();
    write.commit(Event::about(action, task).set("comment_id", id)).await?;
    comment.map(StoredComment::render).ok_or_else(Error::not_found)
}

async fn find(write: &mut Write, task: &str, comment: &str) -> Result<(MemberId, Mentions)> {
    let query = sql!("SELECT author_id, mentions FROM comments WHERE task_id = $1 AND id = $2", task, comment);
    let (author_id, mentions): (MemberId, String) = query.one(&mut write.tx).await?;
    Ok((author_id, Mentions::from_json(&mentions)))
}

/// A comment whose `body_html` is still empty. Rendering is slow, so it waits until the connection is given back.
struct StoredComment {
    comment: Comment,
    mentions: Mentions,
}

impl StoredComment {
    fn render(self) -> Comment {
        let Self { comment, mentions } = self;
        Comment { body_html: markdown::render_with_mentions(&comment.body, &mentions.as_typed()), ..comment }
    }
}

async fn load(db: &mut Connection, ids: &[CommentId]) -> Result<Vec<StoredComment>> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let query = sql!("SELECT id, author_id, action, created_at, edited_at, mentions, body FROM comments");
    let rows = query.with_list("WHERE id IN", ids).then("ORDER BY id").rows(db).await?;
    let names = Names::for_rows(db, &rows, "author_id").await?;
    let stored = |row: &Row| {
        let author_id = row.get("author_id")?;
        let comment = Comment {
            id: row.get("id")?,
            author: names.get(&author_id)?,
            author_id,
            body: row.get("body")?,
            body_html: String::new(),
            action: row.get("action")?,
            created_at: row.get("created_at")?,
            edited_at: row.get("edited_at")?,
        };
        Ok(StoredComment { comment, mentions: Mentions::from_json(&row.get::<String>("mentions")?) })
    };
    rows.iter().map(stored).collect()
}
