//! The inbox: what waits for the reader first, then the updates; or what they have marked as done.

use leptos::prelude::*;
use muster_model::inbox::{InboxEntry, ReadMarks, Subjects};
use muster_model::{Keyed, Page};

use super::keys;
use super::lists::{InboxLists, load_inbox};
use super::marking::{Marker, mark_read};
use super::row::row;
use crate::access_requests::RequestCards;
use crate::address::{Query, param};
use crate::approvals::ApprovalSection;
use crate::data::{Data, Edit, Loader, Topics};
use crate::decisions::DecisionCards;
use crate::frame::Frame;
use crate::ui::{Button, Empty, PageHeader, Pager, Section, Symbol, Toaster, rows};

const VIEW: &str = "view";
const DONE: &str = "done";
const WAITING_CURSOR: &str = "waiting";

#[component]
pub fn InboxPage() -> impl IntoView {
    let (ws, query) = (param("ws"), Query::current());
    let load = move || {
        let shows_done = query.get(VIEW).as_deref() == Some(DONE);
        load_inbox(ws.get(), shows_done, query.get(WAITING_CURSOR), query.get(Query::CURSOR))
    };
    Loader::new(
        Topics::Only(&[
            "inbox",
            "task",
            "comment",
            "decision",
            "approval",
            "access_request",
            "budget",
            "goal",
            "project",
            "membership",
            "project_role",
            "team",
        ]),
        load,
    )
    .about(InboxLists::subjects)
    .overlaying(|lists: &InboxLists, edit: &Edit<InboxLists>| Some(edit.made_to(lists)))
    .page(content)
}

fn content(lists: Data<InboxLists>) -> AnyView {
    let (frame, toaster, marker) = (Data::<Frame>::of_frame(), Toaster::current(), Marker::new());
    let (waiting, rest) = (lists.part(|lists| lists.waiting.clone()), lists.part(|lists| lists.rest.clone()));
    let (shows_done, has_unread) = (lists.part(|lists| lists.shows_done), lists.part(|lists| lists.unread > 0));
    let has_any = |page: Memo<Page<InboxEntry>>| Memo::new(move |_| !page.read().items.is_empty());
    let (has_waiting, has_rest) = (has_any(waiting), has_any(rest));
    let questions = lists.part(|lists| lists.questions.clone());
    let approvals = lists.part(|lists| lists.questions.approvals.clone());
    let requests = lists.part(|lists| lists.requests.clone());
    let list = move |page: Memo<Page<InboxEntry>>, cursor: &'static str| {
        let one = move |item| row(frame, lists, marker, shows_done, item);
        view! {
            <ul class="card-list inbox-items">
                {rows(move || page.read().items.clone(), |item| item.id().to_string(), one)}
            </ul>
            <Pager name=cursor next=Signal::derive(move || page.read().next_cursor.clone()) />
        }
    };
    let mark_all = move || {
        let subjects = Some(Subjects::All.key().to_owned());
        toaster.attempt(mark_read(ReadMarks { workspace: Some(frame.workspace_id()), task_id: None, subjects }), "");
    };
    keys::listen(lists, marker);
    view! {
        <PageHeader title="Inbox">
            <Show when=move || has_unread.get()>
                <Button label="Mark all as read" on_click=mark_all />
            </Show>
            {frame
                .peek()
                .own
                .has_mail
                .then(|| {
                    view! {
                        <a class="button" href="/account#mail" rel="external">
                            "Mail settings"
                        </a>
                    }
                })}
            <a class="button" href=frame.href("/inbox/webhook")>
                "Chat and phone"
            </a>
        </PageHeader>
        <div class="inbox-bar">
            <nav aria-label="Inbox">
                <a href=frame.href("/inbox") aria-current=move || (!shows_done.get()).then_some("true")>
                    "Open"
                </a>
                <a href=frame.href("/inbox?view=done") aria-current=move || shows_done.get().then_some("true")>
                    "Done"
                </a>
            </nav>
            {keys::hints()}
            <Show when=move || marker.can_undo()>
                <Button label="Undo" tone="quiet link" on_click=move || marker.undo() />
            </Show>
        </div>
        <Show when=move || !shows_done.get()>
            <Section title="Questions">
                <DecisionCards listed=questions />
                <Show when=move || questions.read().has_more>
                    <p class="hint">"More questions wait. They appear as you answer these."</p>
                </Show>
            </Section>
            <ApprovalSection listed=approvals only_a_few=true />
            <RequestCards listed=requests />
        </Show>
        <Show when=move || has_waiting.get()>
            <Section title="Waiting for you">{list(waiting, WAITING_CURSOR)}</Section>
        </Show>
        <Show when=move || has_rest.get() && !shows_done.get()>
            <Section title="Updates">
                {list(rest, Query::CURSOR)} <div class="inbox-end">
                    <Button
                        label="Mark these updates as done"
                        tone="quiet link"
                        on_click=move || marker.set_done(rest.get_untracked().items, true)
                    />
                </div>
            </Section>
        </Show>
        <Show when=move || has_rest.get() && shows_done.get()>
            <Section title="Done" lead="An item is kept here for 90 days.">
                {list(rest, Query::CURSOR)}
            </Section>
        </Show>
        <Show when=move || {
            !has_waiting.get() && !has_rest.get() && !questions.read().has_pending() && requests.read().is_empty()
        }>{move || empty(shows_done.get())}</Show>
    }
    .into_any()
}

fn empty(shows_done: bool) -> impl IntoView {
    let (symbol, title, next_step) = match shows_done {
        true => (Symbol::CHECK, "Nothing is marked as done", "Items that you have dealt with move here."),
        false => (
            Symbol::INBOX,
            "Your inbox is empty",
            "Agents' questions, reviews, assignments, mentions and news of the tasks that you follow appear here.",
        ),
    };
    view! {
        <Empty symbol title>
            {next_step}
        </Empty>
    }
}
