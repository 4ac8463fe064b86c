//! Assignments, mentions and reviews that wait for the reader.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::inbox::{Inbox, InboxEntry, InboxItem, OtherInboxItem, ReadMarks, SubjectType, Subjects};

use crate::address::{Query, param};
use crate::data::{Call, Data, Outcome, Topics, page};
use crate::frame::Frame;
use crate::ui::{Avatar, Badge, Button, Byline, Empty, PageHeader, Pager, Symbol, Time, Toaster, rows};

#[server(prefix = "/fn", endpoint = "inbox/list", protocol = Call)]
async fn load_inbox(ws: String, cursor: Option<String>) -> Outcome<Inbox> {
    let (muster, caller) = crate::data::requester()?;
    let filter = muster_model::inbox::InboxFilter { workspace: Some(ws), subjects: all_subjects() };
    Ok(muster.inbox(&caller, &filter, &muster_model::Paging { cursor, limit: None }).await?)
}

#[server(prefix = "/fn", endpoint = "inbox/mark_read", protocol = Call)]
pub async fn mark_read(marks: ReadMarks) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.mark_read(&caller, marks).await.map(drop)?)
}

fn all_subjects() -> Option<String> {
    Some(Subjects::All.key().to_owned())
}

#[component]
pub fn InboxPage() -> impl IntoView {
    let (ws, query) = (param("ws"), Query::current());
    page(
        Topics::Only(&["inbox"]),
        move || load_inbox(ws.get(), query.get(Query::CURSOR)),
        |inbox: Data<Inbox>| {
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
                        "Assignments, mentions and reviews that wait for you appear here."
                    </Empty>
                </Show>
                <Pager next=inbox.part(|inbox| inbox.next_cursor.clone()) />
            }
            .into_any()
        },
    )
}

fn row(frame: Data<Frame>, item: Memo<InboxEntry>) -> AnyView {
    let (kind, actor, project_id, created_at, title, path) = match item.get_untracked() {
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
        <li>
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
            {move || (!item.read().is_read()).then(|| view! { <Badge text="Unread" tone="accent" /> })}
        </li>
    }
    .into_any()
}
