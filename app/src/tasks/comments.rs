//! The conversation on a task.

use leptos::prelude::*;
use muster_model::comments::Comment;
use muster_model::ids::TaskId;
use muster_model::prose::Tick;
use muster_model::tasks::machine::TaskAction;
use muster_model::{Page, Permission};

use super::answer::{ReadBack, TaskAnswer};
use super::checklist::tickable;
use super::markdown_field::MarkdownField;
use crate::access_requests::RequestAccess;
use crate::address::Query;
use crate::attachments::Attaching;
use crate::data::{Call, Fields, FormState, Mutation, Saved, Topic};
use crate::projects::CurrentProject;
use crate::runs::Steering;
use crate::ui::{
    Avatar, Badge, Byline, CancelButton, Confirmation, Dialogs, Form, Menu, MenuItem, Pager, Section, Submit, Time,
    rows,
};

/// Changes the comment, or adds one if none is named.
#[server(prefix = "/fn", endpoint = "comments/save", protocol = Call)]
async fn save_comment(
    task: String,
    comment: Option<String>,
    body: String,
    version: Option<i64>,
    read_back: Option<ReadBack>,
) -> TaskAnswer {
    let (muster, caller) = crate::data::requester()?;
    let input = muster_model::comments::CommentInput { body, version };
    match comment {
        Some(comment) => muster.update_comment(&caller, &task, &comment, input).await?,
        None => muster.add_comment(&caller, &task, input).await?,
    };
    Ok(super::answer::answer(&muster, &caller, &task, read_back).await)
}

#[server(prefix = "/fn", endpoint = "comments/delete", protocol = Call)]
async fn delete_comment(task: String, comment: String, read_back: Option<ReadBack>) -> TaskAnswer {
    let (muster, caller) = crate::data::requester()?;
    muster.delete_comment(&caller, &task, &comment).await?;
    Ok(super::answer::answer(&muster, &caller, &task, read_back).await)
}

#[server(prefix = "/fn", endpoint = "comments/tick", protocol = Call)]
async fn tick_comment(task: String, comment: String, tick: Tick, read_back: Option<ReadBack>) -> TaskAnswer {
    let (muster, caller) = crate::data::requester()?;
    muster.tick_comment(&caller, &task, &comment, tick).await?;
    Ok(super::answer::answer(&muster, &caller, &task, read_back).await)
}

fn save(task: &TaskId, comment: Option<String>, body: String, version: Option<i64>) -> Mutation<()> {
    let request = save_comment(task.to_string(), comment, body, version, Some(ReadBack::Comments));
    Mutation::answering(Topic::new("comment").of_task(task), request)
}

fn delete(task: &TaskId, comment: String) -> Mutation<()> {
    let request = delete_comment(task.to_string(), comment, Some(ReadBack::Comments));
    Mutation::answering(Topic::new("comment").of_task(task), request)
}

#[component]
pub fn Comments(
    here: CurrentProject,
    task_id: TaskId,
    comments: Memo<Page<Comment>>,
    steering: Steering,
) -> impl IntoView {
    let (task_id, may_write) = (StoredValue::new(task_id), here.allows(Permission::CommentWrite));
    let (form, query) = (FormState::new("comment"), Query::current());
    let files = Attaching::to_task(form, here, task_id.get_value());
    let add = move |fields: Fields| {
        form.send(save(&task_id.get_value(), None, fields.text("body"), None), move |()| {
            fields.clear();
            if untrack(|| query.has_any(&[Query::CURSOR])) {
                query.set(Query::CURSOR, "");
            }
        })
    };
    let none_yet = move || comments.read().items.is_empty().then(|| view! { <p class="muted">"No comments yet."</p> });
    let read_only = move || {
        view! {
            {none_yet}
            <p class="hint">
                "Your role here does not let you comment. "
                <RequestAccess missing=Permission::CommentWrite tone="quiet link" />
            </p>
        }
    };
    view! {
        <Section title="Comments">
            <Pager
                next=Signal::derive(move || comments.get().next_cursor)
                first="Latest comments"
                onward="Earlier comments"
            />
            <ol class="comments">
                {rows(
                    move || comments.get().items,
                    |comment| comment.id.to_string(),
                    move |comment| row(here, task_id, comment, steering),
                )}
            </ol>
            <Show when=move || may_write.get() fallback=read_only>
                <Form form on_submit=add>
                    <MarkdownField
                        form
                        name="body"
                        label="Add a comment"
                        project=here.id()
                        rows=3
                        required=true
                        files
                    />
                    {steering.hint(here.frame.peek().own.member.id.clone())}
                    <Submit form label="Comment" tone="" />
                </Form>
            </Show>
        </Section>
    }
}

fn row(here: CurrentProject, task_id: StoredValue<TaskId>, comment: Memo<Comment>, steering: Steering) -> AnyView {
    let receipt = steering.receipt(&comment.read_untracked());
    let (dialogs, Comment { id, author, imported_author, action, created_at, .. }) =
        (Dialogs::current(), comment.get_untracked());
    let is_own = author.id == here.frame.peek().own.member.id;
    let may_delete = here.allows(if is_own { Permission::CommentWrite } else { Permission::ProjectUpdate });
    let confirm_deleting = move || {
        let (task, id) = (task_id.get_value(), comment.read_untracked().id.to_string());
        let confirmation = Confirmation::new("Delete this comment?", "This cannot be undone.", "Delete comment");
        dialogs.confirm(confirmation, move || delete(&task, id.clone()));
    };
    let edit = move || edit(dialogs, here, task_id.get_value(), comment);
    let is_as_printed = RwSignal::new(false);
    let other_way = move || {
        let label = if is_as_printed.get() { "Show formatted" } else { "Show as printed" };
        view! { <MenuItem label on_select=move || is_as_printed.update(|is| *is = !*is) /> }
    };
    let formatted = move || body(task_id, comment, Signal::derive(move || is_own && may_delete.get()));
    let (sign, byline) = match imported_author {
        Some(name) => crate::imports::imported_byline(name),
        None => {
            let avatar = view! { <Avatar name=author.display_name.clone() kind=author.kind small=true /> }.into_any();
            (avatar, view! { <Byline member=author /> }.into_any())
        }
    };
    view! {
        <li>
            <div class="comment-top">
                {sign}
                <span class="grow">
                    {byline} <span class="muted">
                        <Time at=created_at />
                        {move || comment.read().edited_at.map(|_| " · edited")}
                        {receipt}
                    </span> " " {action.map(|action| view! { <Badge text=past_tense(action) /> })}
                </span> <Menu id=format!("comment-{id}") label="Actions for this comment">
                    {other_way}
                    <Show when=move || {
                        may_delete.get()
                    }>
                        {is_own.then(|| view! { <MenuItem label="Edit…" on_select=edit /> })}
                        <MenuItem label="Delete…" danger=true on_select=confirm_deleting />
                    </Show>
                </Menu>
            </div>
            <Show when=move || is_as_printed.get() fallback=formatted>
                <pre class="as-printed">{move || comment.read().body.clone()}</pre>
            </Show>
        </li>
    }
    .into_any()
}

fn body(task_id: StoredValue<TaskId>, comment: Memo<Comment>, may_tick: Signal<bool>) -> AnyView {
    // A tick that follows another at once must name the version which that one leads to.
    let expected = StoredValue::new(0);
    let tick = move |item, done| {
        let (task, comment) = (task_id.get_value(), comment.read_untracked());
        let version = comment.version.max(expected.get_value());
        expected.set_value(version + 1);
        let tick = Tick { item, done, version: Some(version) };
        let request = tick_comment(task.to_string(), comment.id.to_string(), tick, Some(ReadBack::Comments));
        let request = async move { request.await.inspect_err(|_| _ = expected.try_set_value(0)) };
        Mutation::answering(Topic::new("comment").of_task(&task), request)
    };
    let html = Memo::new(move |_| comment.read().body_html.clone());
    tickable(html.into(), Signal::derive(move || comment.read().version), may_tick, tick)
}

fn edit(dialogs: Dialogs, here: CurrentProject, task: TaskId, comment: Memo<Comment>) {
    let (opened, project) = (comment.get_untracked(), here.id());
    dialogs.open("Edit comment", move || {
        let (task, id, project, value) = (task.clone(), opened.id.to_string(), project.clone(), opened.body.clone());
        let present = move || comment.try_get().map(|now| Saved::at(now.version).text("body", now.body));
        let form = FormState::new("edit-comment").editing(id.clone(), present);
        let files = Attaching::to_task(form, here, task.clone());
        let submit = move |fields: Fields| {
            form.send(save(&task, Some(id.clone()), fields.text("body"), form.version()), move |()| dialogs.close())
        };
        view! {
            <Form form on_submit=submit>
                <MarkdownField form name="body" label="Comment" project value required=true files />
                <Submit form label="Save comment">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

/// The badge for the action that a comment came with.
fn past_tense(action: TaskAction) -> &'static str {
    match action {
        TaskAction::Claim => "Claimed",
        TaskAction::SubmitReview => "Submitted for review",
        TaskAction::StartReview => "Started the review",
        TaskAction::Approve => "Approved",
        TaskAction::RequestChanges => "Requested changes",
        TaskAction::Complete => "Completed",
        TaskAction::Release => "Released",
        TaskAction::Fail => "Failed",
        TaskAction::Block => "Blocked",
        TaskAction::Handoff => "Handed off",
        TaskAction::Assign => "Assigned",
        TaskAction::Retry => "Retried",
        TaskAction::Reopen => "Reopened",
        TaskAction::Plan | TaskAction::Shelve => "Moved",
        TaskAction::Cancel => "Cancelled",
        TaskAction::Start => "Started",
        TaskAction::Close => "Closed",
    }
}
