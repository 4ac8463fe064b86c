//! One item of the inbox. Its link is built once, so that it keeps the focus while the item changes.

use leptos::prelude::*;
use leptos_router::location::Url;
use muster_model::inbox::{InboxEntry, InboxItem, InboxKind, InboxTask, OtherInboxItem};
use muster_model::tasks::machine::TaskAction;
use muster_model::{Keyed, Permission};

use super::keys::{link_id, pass_focus_on};
use super::lists::InboxLists;
use super::marking::Marker;
use crate::access_requests::what_was_granted;
use crate::data::Data;
use crate::frame::Frame;
use crate::tasks::{act_from_elsewhere, status_mark};
use crate::ui::{Avatar, Byline, Icon, Symbol, Time, Toaster};

pub(super) fn row(
    frame: Data<Frame>,
    lists: Data<InboxLists>,
    marker: Marker,
    is_done: Memo<bool>,
    item: Memo<InboxEntry>,
) -> AnyView {
    let first = item.get_untracked();
    // An item about access has its project as its title.
    let (actor, project_id) = (first.actor().clone(), first.project_id().filter(|_| !is_about_access(&first)).cloned());
    // Nobody did this, though the item has its reader as its actor.
    let has_ended = matches!(&first, InboxEntry::Other(item) if item.kind == InboxKind::AccessEnded);
    let face = match has_ended {
        true => view! { <Icon symbol=Symbol::CLOCK /> }.into_any(),
        false => view! { <Avatar name=actor.display_name.clone() kind=actor.kind /> }.into_any(),
    };
    let granted = lists.part(move |lists| lists.approved_request(&item.try_get_untracked()?).cloned());
    let deed = match has_ended {
        true => "A role or a place on a team that you held has reached its end. See what you hold now".into_any(),
        false => view! {
            <Byline member=actor />
            {move || item.read().deed()}
            {move || granted.read().as_ref().map(what_was_granted)}
        }
        .into_any(),
    };
    let (InboxEntry::AboutTask(InboxItem { created_at, .. }) | InboxEntry::Other(OtherInboxItem { created_at, .. })) =
        first;
    let about_task = Memo::new(move |_| match item.get() {
        InboxEntry::AboutTask(item) => Some(item),
        InboxEntry::Other(_) => None,
    });
    let is_read = Memo::new(move |_| item.read().is_read());
    let place = move || project_id.as_ref().map(|project_id| format!(" in {}", frame.project_name(project_id)));
    // A task's own page marks its items as read.
    let on_open = move |_| {
        if about_task.read_untracked().is_none() && !is_read.get_untracked() {
            marker.set_read(&item.get_untracked(), true);
        }
    };
    let move_it = move |_| {
        pass_focus_on(item.read_untracked().id());
        marker.set_done(vec![item.get_untracked()], !is_done.get_untracked());
    };
    let read_label = move || if is_read.get() { "Mark as unread" } else { "Mark as read" };
    let done_label = move || if is_done.get() { "Move back to the inbox" } else { "Mark as done" };
    let (id, described_by) = (link_id(first.id()), link_id(first.id()));
    let described_by_too = described_by.clone();
    view! {
        <li class:unread=move || {
            !is_read.get()
        }>
            {face} <div class="grow">
                <a id=id class="stretched" href=move || href(frame, &item.read()) on:click=on_open>
                    {move || title(&item.read())}
                </a>
                <span class="visually-hidden">{move || (!is_read.get()).then_some("Unread")}</span>
                <small>
                    {deed} {place} " · " <Time at=created_at /> {move || about_task.read().as_ref().and_then(status)}
                </small>
                {move || about_task.get().map(|item| context(frame, item))}
                {approval(frame, lists, item)}
            </div> <div class="actions">
                <button
                    type="button"
                    class="button quiet square"
                    hidden=is_done
                    title=read_label
                    aria-label=read_label
                    aria-describedby=described_by
                    on:click=move |_| marker.set_read(&item.get_untracked(), !is_read.get_untracked())
                >
                    <span class="read-mark"></span>
                </button>
                <button
                    type="button"
                    class="button quiet square"
                    title=done_label
                    aria-label=done_label
                    aria-describedby=described_by_too
                    on:click=move_it
                >
                    {move || view! { <Icon symbol=if is_done.get() { Symbol::INBOX } else { Symbol::CHECK } /> }}
                </button>
            </div>
        </li>
    }
    .into_any()
}

fn approval(frame: Data<Frame>, lists: Data<InboxLists>, item: Memo<InboxEntry>) -> AnyView {
    let (toaster, described_by) = (Toaster::current(), link_id(item.read_untracked().id()));
    let task = Memo::new(move |_| {
        let (task, frame) = (lists.get().task_to_review(&item.read())?.clone(), frame.get());
        let project = frame.projects.iter().find(|project| project.id == task.project_id)?;
        project.permissions.contains(Permission::TaskApprove).then_some(task)
    });
    let approve = move |_| {
        if let Some(task) = task.get_untracked() {
            toaster.attempt(act_from_elsewhere(&task, TaskAction::Approve), format!("{} is approved.", task.key));
        }
    };
    view! {
        <Show when=move || task.read().is_some()>
            <button type="button" class="button approve" aria-describedby=described_by.clone() on:click=approve>
                "Approve"
            </button>
        </Show>
    }
    .into_any()
}

fn is_about_access(item: &InboxEntry) -> bool {
    use InboxKind::{AccessApproved, AccessEnded, AccessRejected, AccessRequested};
    matches!(item, InboxEntry::Other(item) if [AccessRequested, AccessApproved, AccessRejected, AccessEnded].contains(&item.kind))
}

fn title(item: &InboxEntry) -> String {
    match item {
        InboxEntry::AboutTask(item) => format!("{} {}", item.task_key, item.task_title),
        InboxEntry::Other(item) => item.subject.title.clone(),
    }
}

fn href(frame: Data<Frame>, item: &InboxEntry) -> String {
    if item.asks_for_approval() && matches!(item, InboxEntry::Other(_)) {
        return frame.href(&format!("/approvals?agent={}", item.actor().id));
    }
    let path = match item {
        InboxEntry::AboutTask(item) => item.path(),
        InboxEntry::Other(other) if other.kind == InboxKind::AccessRequested => "/members".to_owned(),
        // These pages say what the reader holds now, and until when. Their own row may be far down the whole list.
        InboxEntry::Other(other) if is_about_access(item) => match other.project_id {
            Some(_) => format!("/members?q={}", Url::escape(&frame.peek().own.member.display_name)),
            None => "/members/me".to_owned(),
        },
        InboxEntry::Other(item) => item.path().to_owned(),
    };
    item.project_id().map_or_else(|| frame.href(&path), |project_id| frame.project_href(project_id, &path))
}

fn status(item: &InboxItem) -> Option<AnyView> {
    let (mark, label) = (status_mark(item.task_status), item.task_status.label());
    (item.task_count == 1).then(|| view! { <span class="task-status">{mark}{label}</span> }.into_any())
}

/// What was written with it, and the other tasks of a bulk change.
fn context(frame: Data<Frame>, item: InboxItem) -> impl IntoView {
    let InboxItem { excerpt, other_tasks, task_count, project_id, .. } = item;
    let unnamed = task_count - 1 - other_tasks.len() as i64;
    let link = move |InboxTask { number, key, title, .. }| {
        view! {
            <a class="other-task truncate" href=frame.project_href(&project_id, &format!("/tasks/{number}"))>
                {format!("{key} {title}")}
            </a>
        }
    };
    view! {
        {excerpt.map(|excerpt| view! { <blockquote dir="auto">{excerpt}</blockquote> })}
        {other_tasks.into_iter().map(link).collect_view()}
        {(unnamed > 0).then(|| view! { <small>{format!("and {unnamed} more")}</small> })}
    }
}
