//! Assignments, mentions and reviews that wait for the reader.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::inbox::{Inbox, InboxItem, ReadMarks};

use crate::address::{Query, param};
use crate::data::{Call, Data, Outcome, Topics, page};
use crate::frame::Frame;
use crate::ui::{Avatar, Badge, Button, Byline, Empty, PageHeader, Pager, Symbol, Time, Toaster, rows};

#[server(prefix = "/fn", endpoint = "inbox/list", protocol = Call)]
async fn load_inbox(ws: String, cursor: Option<String>) -> Outcome<Inbox> {
    let (muster, caller) = crate::data::requester()?;
    let filter = muster_model::inbox::InboxFilter { workspace: Some(ws) };
    Ok(muster.inbox(&caller, &filter, &muster_model::Paging { cursor, limit: None }).await?)
}

#[server(prefix = "/fn", endpoint = "inbox/mark_read", protocol = Call)]
pub async fn mark_read(marks: ReadMarks) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.mark_read(&caller, marks).await.map(drop)?)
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
                toaster.attempt(mark_read(ReadMarks { workspace: Some(frame.workspace_id()), task_id: None }), "")
            };
            view! {
                <PageHeader title="Inbox">
                    <Show when=move || has_unread.get()>
                        <Button label="Mark all as read" on_click=mark_all />
                    </Show>
                </PageHeader>
                <ul class="card-list" hidden=is_empty>
                    {rows(move || inbox.get().items.clone(), |item| item.id.to_string(), move |item| row(frame, item))}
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

fn row(frame: Data<Frame>, item: Memo<InboxItem>) -> AnyView {
    let InboxItem { kind, actor, project_id, task_number, task_title, created_at, .. } = item.get_untracked();
    let href = frame.project_href(&project_id, &format!("/tasks/{task_number}"));
    view! {
        <li>
            <Avatar name=actor.display_name.clone() kind=actor.kind />
            <div class="grow">
                <a class="stretched" href=href>
                    "#"
                    {task_number}
                    " "
                    {task_title}
                </a>
                <small>
                    <Byline member=actor />
                    {kind.label()}
                    " in "
                    {move || frame.project_name(&project_id)}
                    " · "
                    <Time at=created_at />
                </small>
            </div>
            {move || (!item.read().read).then(|| view! { <Badge text="Unread" tone="accent" /> })}
        </li>
    }
    .into_any()
}
