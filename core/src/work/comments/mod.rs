//! Comments on tasks, among them the reasons and summaries that actions carry.
//! Their mentions, links and checklists serve tasks' descriptions too.

mod attached;
mod checklist;
mod descriptions;
pub(crate) mod imported;
mod links;
mod mentions;
mod rendering;

use std::collections::BTreeSet;

pub(crate) use descriptions::{description_edited_in, note_edited_description, note_new_description};
use links::Links;
use mentions::Mentions;
pub(crate) use mentions::{CommentText, TypedMentions};
use muster_model::audit::Action;
use muster_model::comments::{Comment, CommentInput};
use muster_model::ids::{CommentId, TaskId};
use muster_model::inbox::InboxKind;
use muster_model::quotas::Quota;
use muster_model::tasks::machine::TaskAction;
use muster_model::{Error, ErrorCode, Page, Paging, Permission, Result};

use crate::access::audit::{Event, Subject};
use crate::access::holding::Stored;
use crate::access::rights::Names;
use crate::access::{Need, Place, Read, Write};
use crate::store::keys::new_id_after;
use crate::store::paging::Window;
use crate::store::text_index::{TextKind, fold_written};
use crate::store::turns::Share;
use crate::store::versions::{Versioned, check_version};
use crate::store::{Connection, Query, Row};
use crate::text::input::Form;
use crate::text::markdown::{self, Context};
use crate::work::inbox;
use crate::{Caller, Muster};

/// The task that a comment is on, as far as the log and the inbox name it.
pub(crate) struct TaskRef {
    pub id: TaskId,
    pub number: i64,
}

impl TaskRef {
    pub async fn load(db: &mut Connection, id: &str) -> Result<Self> {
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
        self.comment_page(caller, task, paging, ("AND id > ?", "ORDER BY id")).await
    }

    /// Like [`Self::comments`], but the first page is the last comments, and each next page the ones before.
    pub async fn latest_comments(&self, caller: &Caller, task: &str, paging: &Paging) -> Result<Page<Comment>> {
        self.comment_page(caller, task, paging, ("AND id < ?", "ORDER BY id DESC")).await
    }

    async fn comment_page(
        &self,
        caller: &Caller,
        task: &str,
        paging: &Paging,
        (past_the_cursor, order): (&'static str, &'static str),
    ) -> Result<Page<Comment>> {
        let Read { mut db, actor } = self.read(caller, Place::Task(task), Permission::ProjectRead).await?;
        let mut window = Window::<CommentId>::new(paging)?;
        let after = window.after.clone();
        let onward = |columns: Query| {
            columns.with("FROM comments WHERE task_id = ?", task).with_some(past_the_cursor, after.as_ref()).then(order)
        };
        window.fit(&mut db, onward(sql!("SELECT CAST(octet_length(body) AS BIGINT)"))).await?;
        let ids = onward(sql!("SELECT id")).with("LIMIT ?", window.rows()).all(&mut db).await?;
        let Page { items: ids, next_cursor } = window.page(ids, CommentId::clone);
        let stored = load(&mut db, &ids).await?;
        let bodies: Vec<_> = stored.iter().map(|one| one.comment.body.as_str()).collect();
        let links = Links::load(&mut db, &actor, Some(task), &bodies).await?;
        Ok(Page { items: self.render_comments(&actor.share(), stored, links).await?, next_cursor })
    }

    pub async fn add_comment(&self, caller: &Caller, task: &str, input: CommentInput) -> Result<Comment> {
        let caller = &caller.asking(|| Stored::AddComment { task: task.into(), input: input.clone() });
        let (mut write, text) = self.begin_commenting(caller, task, &input).await?;
        check(&text)?;
        let task = TaskRef::load(&mut write.tx, task).await?;
        write.check_room(Quota::Comments, "body", sql!("SELECT 1 FROM comments WHERE task_id = $1", task.id)).await?;
        let id = add(&mut write, &task, &text, None).await?;
        inbox::tell_of_comment(&mut write, &task, &id).await?;
        commit(write, &task, &id, Action::CommentAdded).await
    }

    pub async fn update_comment(
        &self,
        caller: &Caller,
        task: &str,
        comment: &str,
        input: CommentInput,
    ) -> Result<Comment> {
        let caller = &caller.asking(|| Stored::UpdateComment {
            task: task.into(),
            comment: comment.into(),
            input: input.clone(),
        });
        let (mut write, text) = self.begin_commenting(caller, task, &input).await?;
        let StoredComment { comment: before, mentions: named_before, .. } = find_own(&mut write, task, comment).await?;
        check_version(input.version, before.version)?;
        check(&text)?;
        let (task, mentions) =
            (TaskRef::load(&mut write.tx, task).await?, Mentions::in_text(&mut write, &text.typed).await?);
        let edit = "UPDATE comments SET body = $2, mentions = $3, edited_at = $4 WHERE id = $1";
        sql!(edit, comment, text.body, mentions.to_json(), self.now()).execute(&mut write.tx).await?;
        fold_written(&mut write.tx, TextKind::Comment, comment).await?;
        Versioned::Comment.advance(&mut write.tx, comment).await?;
        let written = (&before.author_id, before.created_at);
        inbox::settle_mentions(&mut write, &task.id, written, &named_before.without(&mentions)).await?;
        inbox::notify(&mut write, &task, InboxKind::Mention, &mentions.without(&named_before)).await?;
        inbox::link_comment(&mut write, &task, &before.id).await?;
        commit(write, &task, &before.id, Action::CommentEdited).await
    }

    async fn begin_commenting(
        &self,
        caller: &Caller,
        task: &str,
        input: &CommentInput,
    ) -> Result<(Write, CommentText)> {
        let admitted = self.admit_to_write(caller, Place::Task(task), Permission::CommentWrite).await?;
        let text = self.parse_comment(&admitted.share(), &input.body).await?;
        Ok((self.begin_write(admitted).await?, text))
    }

    async fn render_comments(&self, share: &Share, stored: Vec<StoredComment>, links: Links) -> Result<Vec<Comment>> {
        let bytes = stored.iter().map(|one| one.comment.body.len()).sum();
        let render = move |StoredComment { comment, shown_mentions, .. }| {
            let written_at = comment.edited_at.unwrap_or(comment.created_at);
            let projects = links.for_a_text(|departure| written_at < departure.moved_at);
            let context = Context { projects, mentions: shown_mentions, attachments: links.attachments.clone() };
            Comment { body_html: markdown::render_in(&comment.body, &context), ..comment }
        };
        self.in_turn(share, bytes, move || stored.into_iter().map(render).collect()).await
    }

    /// Deleting one's own comment needs `comment:write`, and deleting someone else's needs `project:update`.
    pub async fn delete_comment(&self, caller: &Caller, task: &str, comment: &str) -> Result<()> {
        let caller = &caller.asking(|| Stored::DeleteComment { task: task.into(), comment: comment.into() });
        let mut write = self.write(caller, Place::Task(task), Need::Membership).await?;
        let StoredComment { comment: gone, mentions, .. } = find(&mut write, task, comment).await?;
        let is_own = gone.author_id == write.actor.member.id;
        write.actor.require(if is_own { Permission::CommentWrite } else { Permission::ProjectUpdate })?;
        sql!("DELETE FROM comments WHERE id = $1", comment).execute(&mut write.tx).await?;
        let task = TaskRef::load(&mut write.tx, task).await?;
        inbox::settle_mentions(&mut write, &task.id, (&gone.author_id, gone.created_at), &mentions.members()).await?;
        inbox::settle_comment(&mut write, comment).await?;
        write.commit(Event::about(Action::CommentDeleted, &task).set("comment_id", comment)).await
    }
}

/// `text` has been checked.
pub(crate) async fn add(
    write: &mut Write,
    task: &TaskRef,
    text: &CommentText,
    action: Option<TaskAction>,
) -> Result<CommentId> {
    let last = sql!("SELECT MAX(id) FROM comments WHERE task_id = $1", task.id).one(&mut write.tx).await?;
    let (id, mentions): (CommentId, _) = (new_id_after(last), Mentions::in_text(write, &text.typed).await?);
    sql!(
        "INSERT INTO comments (id, task_id, author_id, action, created_at, mentions, body) VALUES ($1, $2, $3, $4, $5, $6, $7)",
        id,
        task.id,
        write.actor.member.id,
        action,
        write.muster.now(),
        mentions.to_json(),
        text.body,
    )
    .execute(&mut write.tx)
    .await?;
    fold_written(&mut write.tx, TextKind::Comment, &id.to_string()).await?;
    inbox::notify(write, task, InboxKind::Mention, &mentions.members()).await?;
    Ok(id)
}

fn check(text: &CommentText) -> Result<()> {
    let mut form = Form::default();
    form.required_text("body", &text.body);
    form.finish()
}

async fn commit(mut write: Write, task: &TaskRef, id: &CommentId, action: Action) -> Result<Comment> {
    let stored = load(&mut write.tx, std::slice::from_ref(id)).await?.pop().ok_or_else(Error::not_found)?;
    let links = Links::load(&mut write.tx, &write.actor, None, &[&stored.comment.body]).await?;
    let (muster, share) = (write.muster.clone(), write.actor.share());
    write.commit(Event::about(action, task).set("comment_id", id)).await?;
    // The comment is saved, so a long wait for a turn must not look like a failure.
    let as_typed = Comment { body_html: markdown::as_typed(&stored.comment.body), ..stored.comment.clone() };
    Ok(muster
        .render_comments(&share, vec![stored], links)
        .await
        .ok()
        .and_then(|mut rendered| rendered.pop())
        .unwrap_or(as_typed))
}

async fn find(write: &mut Write, task: &str, comment: &str) -> Result<StoredComment> {
    let id = sql!("SELECT id FROM comments WHERE task_id = $1 AND id = $2", task, comment).one(&mut write.tx).await?;
    load(&mut write.tx, &[id]).await?.pop().ok_or_else(Error::not_found)
}

async fn find_own(write: &mut Write, task: &str, comment: &str) -> Result<StoredComment> {
    let stored = find(write, task, comment).await?;
    if stored.comment.author_id != write.actor.member.id {
        let refusal = ErrorCode::InsufficientRole.saying("Only its author can edit a comment. Add one of your own.");
        return write.actor.check(Err(refusal.naming(Permission::CommentWrite)));
    }
    Ok(stored)
}

/// A comment whose `body_html` is still empty. Rendering is slow, so it waits until no lock is held.
struct StoredComment {
    comment: Comment,
    mentions: Mentions,
    shown_mentions: Vec<(String, String)>,
}

async fn load(db: &mut Connection, ids: &[CommentId]) -> Result<Vec<StoredComment>> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let query = sql!("SELECT id, author_id, action, created_at, edited_at, mentions, body,");
    let query = query.then("(SELECT author FROM imported_comments WHERE comment_id = comments.id) AS imported_author,");
    let query = query.then(Versioned::Comment.column()).then("FROM comments");
    let rows = query.with_list("WHERE id IN", ids).then("ORDER BY id").rows(db).await?;
    let (mut members, mut mentions) = (BTreeSet::new(), Vec::new());
    for row in &rows {
        let own = Mentions::from_json(&row.get::<String>("mentions")?);
        members.extend(own.made_by_id().chain([row.get("author_id")?]));
        mentions.push(own);
    }
    let names = Names::load(db, members).await?;
    let stored = |(row, mentions): (&Row, Mentions)| {
        let author_id = row.get("author_id")?;
        let imported_author: Option<String> = row.get("imported_author")?;
        let comment = Comment {
            id: row.get("id")?,
            author: match &imported_author {
                Some(name) => imported::author(&author_id, name),
                None => names.get(&author_id)?,
            },
            imported_author,
            author_id,
            body: row.get("body")?,
            body_html: String::new(),
            action: row.get("action")?,
            created_at: row.get("created_at")?,
            version: row.get("version")?,
            edited_at: row.get("edited_at")?,
        };
        Ok(StoredComment { comment, shown_mentions: mentions.as_shown(&names), mentions })
    };
    rows.iter().zip(mentions).map(stored).collect()
}
