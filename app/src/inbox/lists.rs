//! What the inbox page loads, and how it looks while a mark is on its way.

use leptos::prelude::*;
use muster_model::Page;
use muster_model::access_requests::AccessRequest;
use muster_model::ids::{InboxId, TaskId};
use muster_model::inbox::{InboxEntry, InboxItem, InboxKind, OtherInboxItem};
use muster_model::tasks::Task;
use serde::{Deserialize, Serialize};

use crate::data::{Call, Outcome, Topic};
use crate::decisions::Questions;

#[derive(Clone, Serialize, Deserialize)]
pub struct InboxLists {
    pub shows_done: bool,
    /// These three are empty among the done items.
    pub questions: Questions,
    pub requests: Vec<AccessRequest>,
    pub waiting: Page<InboxEntry>,
    pub rest: Page<InboxEntry>,
    pub unread: i64,
    /// The tasks behind the waiting reviews, so that an approval names the version that its reader saw.
    pub to_review: Vec<Task>,
    /// The requests behind the approvals, newest first. An old one may have been deleted.
    pub approved: Vec<AccessRequest>,
}

#[server(prefix = "/fn", endpoint = "inbox/list", protocol = Call)]
pub async fn load_inbox(
    ws: String,
    shows_done: bool,
    waiting_cursor: Option<String>,
    cursor: Option<String>,
) -> Outcome<InboxLists> {
    use muster_model::inbox::{InboxFilter, InboxView, Subjects};
    use muster_model::{Keyed, Paging};

    let (muster, caller) = crate::data::requester()?;
    let filter = |view: InboxView| InboxFilter {
        workspace: Some(ws.clone()),
        subjects: Some(Subjects::All.key().to_owned()),
        view: Some(view.key().to_owned()),
    };
    let rest = filter(if shows_done { InboxView::Done } else { InboxView::Updates });
    let rest = muster.inbox(&caller, &rest, &Paging { cursor, limit: None }).await?;
    let mut waiting = Page { items: Vec::new(), next_cursor: None };
    let (mut questions, mut requests) = (Questions::default(), Vec::new());
    if !shows_done {
        questions = crate::decisions::questions_for_me(&muster, &caller, &ws).await?;
        requests = crate::access_requests::requests_for_me(&muster, &caller, &ws).await?;
        let paging = Paging { cursor: waiting_cursor, limit: None };
        let found = muster.inbox(&caller, &filter(InboxView::Waiting), &paging).await?;
        waiting = Page { items: found.items, next_cursor: found.next_cursor };
    }
    let (unread, mut rest) = (rest.unread, Page { items: rest.items, next_cursor: rest.next_cursor });
    // A question has a card of its own.
    for list in [&mut waiting, &mut rest] {
        list.items.retain(|item| !matches!(item, InboxEntry::AboutTask(item) if item.kind == InboxKind::Question));
    }
    // So has a request for access, while it waits.
    waiting.items.retain(|item| !requests.iter().any(|request| tells_of(item, request)));
    // And an approval, for those who can answer it.
    let has_a_card = |item: &InboxEntry| questions.approvals.items.iter().any(|one| one.agent.id == item.actor().id);
    waiting.items.retain(|item| !(item.asks_for_approval() && has_a_card(item)));
    let reviewed: Vec<_> = waiting.items.iter().filter_map(reviewed_task).collect();
    let mut to_review = if reviewed.is_empty() { Vec::new() } else { muster.my_work(&caller, &ws).await?.to_review };
    to_review.retain(|task| reviewed.contains(&&task.id));
    let mut approved = Vec::new();
    if rest.items.iter().any(|item| approval(item).is_some()) {
        approved = crate::access_requests::approved_for_me(&muster, &caller, &ws).await?;
    }
    Ok(InboxLists { shows_done, questions, requests, waiting, rest, unread, to_review, approved })
}

fn approval(item: &InboxEntry) -> Option<&OtherInboxItem> {
    match item {
        InboxEntry::Other(item) if item.kind == InboxKind::AccessApproved => Some(item),
        _ => None,
    }
}

#[cfg(feature = "ssr")]
fn tells_of(item: &InboxEntry, request: &AccessRequest) -> bool {
    matches!(item, InboxEntry::Other(item) if item.kind == InboxKind::AccessRequested)
        && (&item.actor().id, item.project_id()) == (&request.requester.id, Some(&request.project_id))
}

fn reviewed_task(item: &InboxEntry) -> Option<&TaskId> {
    match item {
        InboxEntry::AboutTask(item) if item.kind == InboxKind::Review && item.task_count == 1 => Some(&item.task_id),
        _ => None,
    }
}

impl InboxLists {
    /// The task whose review this item asks for.
    pub fn task_to_review(&self, item: &InboxEntry) -> Option<&Task> {
        reviewed_task(item).and_then(|id| self.to_review.iter().find(|task| task.id == *id))
    }

    /// The request whose approval this item tells of. The item is written right after the answer.
    pub fn approved_request(&self, item: &InboxEntry) -> Option<&AccessRequest> {
        let item = approval(item)?;
        self.approved.iter().find(|request| {
            item.project_id.as_ref() == Some(&request.project_id) && request.ended_at <= Some(item.created_at)
        })
    }

    /// In the order in which they are shown.
    pub fn items(&self) -> impl Iterator<Item = &InboxEntry> {
        self.waiting.items.iter().chain(&self.rest.items)
    }

    /// An item shows its task's title and status, and goes with the comment or the assignment that it tells of.
    pub fn subjects(&self) -> Vec<Topic> {
        let mut tasks = vec![TaskId::from(String::new())];
        tasks.extend(self.questions.items.iter().map(|decision| decision.task_id.clone()));
        for item in self.items() {
            if let InboxEntry::AboutTask(item) = item {
                tasks.extend(item.other_tasks.iter().map(|task| &task.id).chain([&item.task_id]).cloned());
            }
        }
        // Without any topic of its noun the loader would follow every task, so the first is an id that none has.
        tasks.iter().flat_map(|id| ["task", "comment"].map(|noun| Topic::new(noun).of_task(id))).collect()
    }

    pub fn set_read(&mut self, id: &InboxId, is_read: bool) {
        for item in self.waiting.items.iter_mut().chain(&mut self.rest.items).filter(|item| item.id() == id) {
            let (InboxEntry::AboutTask(InboxItem { read, .. }) | InboxEntry::Other(OtherInboxItem { read, .. })) = item;
            *read = is_read;
        }
    }

    pub fn set_done(&mut self, items: &[InboxEntry], done: bool) {
        for item in items {
            let is_shown = self.items().any(|shown| shown.id() == item.id());
            if done != self.shows_done {
                self.waiting.items.retain(|shown| shown.id() != item.id());
                self.rest.items.retain(|shown| shown.id() != item.id());
            } else if !is_shown {
                let list = if item.is_waiting() && !done { &mut self.waiting.items } else { &mut self.rest.items };
                list.insert(list.partition_point(|shown| shown.id() > item.id()), item.clone());
            }
        }
    }
}
