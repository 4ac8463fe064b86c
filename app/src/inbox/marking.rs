//! Marking items as read or done, and telling the browser's other tabs.

use leptos::prelude::*;
use leptos::task::spawn_local;
use muster_model::ids::TaskId;
use muster_model::inbox::{InboxEntry, ItemMarks, ReadMarks};

use super::lists::InboxLists;
use crate::browser::{Storage, unique_text};
use crate::data::{Call, Changes, Data, Mutation, Outcome, Topic};
use crate::frame::Frame;
use crate::ui::{Toaster, follow_the_clock, is_in_sight};

const MARKED: &str = "inbox-marked";

#[server(prefix = "/fn", endpoint = "inbox/mark_read", protocol = Call)]
async fn post_marks(marks: ReadMarks) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.mark_read(&caller, marks).await.map(drop)?)
}

#[server(prefix = "/fn", endpoint = "inbox/mark", protocol = Call)]
async fn post_item_marks(marks: ItemMarks) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.mark_items(&caller, marks).await.map(drop)?)
}

/// Marking is private and makes no event, so the browser's other tabs are told here.
fn tell_other_tabs() {
    Storage::of_browser().map(|storage| storage.set(MARKED, &unique_text()));
}

pub(super) async fn mark_read(marks: ReadMarks) -> Outcome<()> {
    post_marks(marks).await.map(|()| tell_other_tabs())
}

/// What the reader does to items on the inbox page. Each change shows at once.
#[derive(Clone, Copy)]
pub(super) struct Marker {
    toaster: Toaster,
    /// The items of each move between Open and Done, latest last, with whether it made them done.
    moves: RwSignal<Vec<(Vec<InboxEntry>, bool)>>,
}

impl Marker {
    pub fn new() -> Self {
        Self { toaster: Toaster::current(), moves: RwSignal::new(Vec::new()) }
    }

    pub fn set_read(self, item: &InboxEntry, read: bool) {
        let id = item.id().clone();
        let marks = ItemMarks { ids: vec![id.to_string()], read: Some(read), done: None };
        self.toaster.attempt(mutation(marks, move |lists| lists.set_read(&id, read)), "");
    }

    pub fn set_done(self, items: Vec<InboxEntry>, done: bool) {
        self.moves.update(|moves| moves.push((items.clone(), done)));
        self.send_move(items, done);
    }

    pub fn can_undo(self) -> bool {
        !self.moves.read().is_empty()
    }

    pub fn undo(self) {
        if let Some((items, done)) = self.moves.try_update(Vec::pop).flatten() {
            self.send_move(items, !done);
        }
    }

    fn send_move(self, items: Vec<InboxEntry>, done: bool) {
        let ids = items.iter().map(|item| item.id().to_string()).collect();
        let marks = ItemMarks { ids, read: None, done: Some(done) };
        self.toaster.announce(if done { "Marked as done." } else { "Moved back to the inbox." });
        self.toaster.attempt(mutation(marks, move |lists| lists.set_done(&items, done)), "");
    }
}

fn mutation(marks: ItemMarks, show: impl Fn(&mut InboxLists) + Send + Sync + 'static) -> Mutation<()> {
    let request = async move { post_item_marks(marks).await.map(|()| tell_other_tabs()) };
    Mutation::about(Topic::new("inbox"), request).showing(String::new(), show)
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
