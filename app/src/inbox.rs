//! What waits for the reader, and what has happened to their work.

use leptos::prelude::*;
use leptos::task::spawn_local;
use muster_model::Keyed;
use muster_model::ids::TaskId;
use muster_model::inbox::{Inbox, InboxEntry, InboxItem, OtherInboxItem, ReadMarks, SubjectType, Subjects};

use crate::address::{Query, param};
use crate::browser::{Storage, unique_text};
use crate::data::{Call, Changes, Data, Loader, Outcome, Topic, Topics};
use crate::frame::Frame;
use crate::ui::{
    Avatar, Badge, Button, Byline, Empty, PageHeader, Pager, Symbol, Time, Toaster, follow_the_clock, is_in_sight, rows,
};

const MARKED: &str = "inbox-marked";

#[server(prefix = "/fn", endpoint = "inbox/list", protocol = Call)]
async fn load_inbox(ws: String, cursor: Option<String>) -> Outcome<Inbox> {
    let (muster, caller) = crate::data::requester()?;
    let filter = muster_model::inbox::InboxFilter { workspace: Some(ws), subjects: all_subjects() };
    Ok(muster.inbox(&caller, &filter, &muster_model::Paging { cursor, limit: None }).await?)
}

#[server(prefix = "/fn", endpoint = "inbox/mark_read", protocol = Call)]
async fn post_marks(marks: ReadMarks) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.mark_read(&caller, marks).await.map(drop)?)
}

/// Marking is private and makes no event, so the browser's other tabs are told here.
async fn mark_read(marks: ReadMarks) -> Outcome<()> {
    post_marks(marks).await?;
    Storage::of_browser().map(|storage| storage.set(MARKED, &unique_text()));
    Ok(())
}

/// Follows what the reader marks as read elsewhere: at once in this browser, and by the clock on another device.
pub fn follow_other_tabs(frame: Data<Frame>) {
    let changes = Changes::current();
    Effect::new(move || {
        let listener = window_event_listener(leptos::ev::storage, move |event| {
            if event.key().as_deref() == Some(MARKED) {
                changes.note("inbox");
            }
        });
        on_cleanup(move || listener.remove());
    });
    Effect::new(move |ran_before: Option<()>| {
        follow_the_clock();
        if ran_before.is_some() && frame.peek().unread > 0 {
            changes.note("inbox");
        }
    });
}

/// Marks the items about a task as read while the reader has its page in sight.
pub fn mark_while_seen(frame: Data<Frame>, task: TaskId) {
    let (changes, unread) = (Changes::current(), frame.part(|frame| frame.unread));
    Effect::new(move |seen_before: Option<i64>| {
        let (now, before) = (unread.get(), seen_before.unwrap_or(0));
        // Out of sight, one item may have been read elsewhere and another have come, which leaves the count as it was.
        if !is_in_sight() {
            return 0;
        }
        if now > before {
            let marks =
                ReadMarks { workspace: Some(frame.workspace_id()), task_id: Some(task.to_string()), subjects: None };
            // The reader did not ask for this, so a failure is nothing to tell them. The items stay unread.
            spawn_local(async move { drop(mark_read(marks).await.map(|()| changes.note("inbox"))) });
        }
        now
    });
}

fn all_subjects() -> Option<String> {
    Some(Subjects::All.key().to_owned())
}

#[component]
pub fn InboxPage() -> impl IntoView {
    let (ws, query) = (param("ws"), Query::current());
    let load = move || load_inbox(ws.get(), query.get(Query::CURSOR));
    Loader::new(Topics::Only(&["inbox", "task", "comment", "goal", "project", "membership"]), load)
        .about(subjects)
        .page(|inbox: Data<Inbox>| {
            let (frame, toaster) = (Data::<Frame>::of_frame(), Toaster::current());
            let (is_empty, has_unread) =
                (inbox.part(|inbox| inbox.items.is_empty()), inbox.part(|inbox| inbox.unread > 0));
            let mark_all = move || {
                toaster.attempt(
                    mark_read(ReadMarks {
                        workspace: Some(frame.workspace_id()),
                        task_id: None,
                        subjects: all_subjects(),
                    }),
                    "",
                )
            };
            view! {
                <PageHeader title="Inbox">
                    <Show when=move || has_unread.get()>
                        <Button label="Mark all as read" on_click=mark_all />
                    </Show>
                </PageHeader>
                <ul class="card-list" hidden=is_empty>
                    {rows(
                        move || inbox.get().items.clone(),
                        |item| item.id().to_string(),
                        move |item| row(frame, item),
                    )}
                </ul>
                <Show when=move || is_empty.get()>
                    <Empty symbol=Symbol::INBOX title="Your inbox is empty">
                        "Assignments, mentions, reviews and news of your work appear here."
                    </Empty>
                </Show>
                <Pager next=inbox.part(|inbox| inbox.next_cursor.clone()) />
            }
            .into_any()
        })
}

/// An item shows its task's title, and goes with the comment or the assignment that it tells of.
fn subjects(inbox: &Inbox) -> Vec<Topic> {
    let task_of = |item: &InboxEntry| match item {
        InboxEntry::AboutTask(item) => Some(item.task_id.clone()),
        InboxEntry::Other(_) => None,
    };
    // Without any topic of its noun the loader would follow every task, so an id that none has stands in.
    let tasks = inbox.items.iter().filter_map(task_of).chain([TaskId::from(String::new())]);
    tasks.flat_map(|id| ["task", "comment"].map(|noun| Topic::new(noun).of_task(&id))).collect()
}

fn row(frame: Data<Frame>, item: Memo<InboxEntry>) -> AnyView {
    view! { <li>{move || summary(frame, item.get())}</li> }.into_any()
}

fn summary(frame: Data<Frame>, item: InboxEntry) -> impl IntoView {
    let is_read = item.is_read();
    let (kind, actor, project_id, created_at, title, path) = match item {
        InboxEntry::AboutTask(InboxItem { kind, actor, project_id, task_number, task_title, created_at, .. }) => {
            let title = format!("#{task_number} {task_title}");
            (kind, actor, Some(project_id), created_at, title, format!("/tasks/{task_number}"))
        }
        InboxEntry::Other(OtherInboxItem { kind, actor, project_id, subject, created_at, .. }) => {
            let path = match subject.kind {
                SubjectType::Goal => "/goals",
                SubjectType::Project | SubjectType::Workspace => "",
            };
            (kind, actor, project_id, created_at, subject.title, path.to_owned())
        }
    };
    let href =
        project_id.as_ref().map_or_else(|| frame.href(&path), |project_id| frame.project_href(project_id, &path));
    let place = move || project_id.as_ref().map(|project_id| format!(" in {}", frame.project_name(project_id)));
    view! {
        <Avatar name=actor.display_name.clone() kind=actor.kind />
        <div class="grow">
            <a class="stretched" href=href>
                {title}
            </a>
            <small>
                <Byline member=actor />
                {kind.label()}
                {place}
                " · "
                <Time at=created_at />
            </small>
        </div>
        {(!is_read).then(|| view! { <Badge text="Unread" tone="accent" /> })}
    }
}
