//! Keeps loaded data current in the browser: patches it where events say what changed, and else loads it again.

use std::sync::Arc;

use futures::future::{BoxFuture, LocalBoxFuture};
use leptos::prelude::*;
use leptos::task::spawn_local;
use muster_model::Error;
use muster_model::live::Frame;

use super::payload::{Decode, Payload, Value};
use super::{Changes, Topics};
use crate::address::is_leaving;
use crate::ui::focus;

pub(super) type Fetch = Arc<dyn Fn() -> BoxFuture<'static, Payload> + Send + Sync>;
pub(super) type Patch = Arc<dyn Fn(&[Frame]) -> Option<Request> + Send + Sync>;
type Request = LocalBoxFuture<'static, Result<Value, Error>>;

pub(super) struct Refresher {
    pub topics: Topics,
    pub fetch: Fetch,
    pub decode: Decode,
    pub patch: StoredValue<Option<Patch>>,
    pub accept: Arc<dyn Fn(Result<Value, Error>) + Send + Sync>,
}

#[derive(Default)]
struct Progress {
    /// How many of the topics' changes the last request took in.
    seen: usize,
    /// The question has changed, or the last answer failed, so no patch will do.
    needs_all: bool,
    is_busy: bool,
}

impl Refresher {
    pub fn start(self) {
        let (changes, topics, fetch) = (Changes::current(), self.topics, self.fetch.clone());
        let progress = StoredValue::new(Progress { seen: untrack(|| changes.count(topics)), ..Progress::default() });
        let (refresher, asked_anew) = (Arc::new(self), Trigger::new());
        Effect::new(move |ran_before: Option<()>| {
            // It is never sent: making it reads the signals that the question depends on.
            drop(fetch());
            if ran_before.is_some() {
                progress.write_value().needs_all = true;
                asked_anew.notify();
            }
        });
        let count = Memo::new(move |_| changes.count(topics));
        Effect::new(move |ran_before: Option<()>| {
            asked_anew.track();
            let is_due = count.get() != progress.read_value().seen || ran_before.is_some();
            if is_due && !std::mem::replace(&mut progress.write_value().is_busy, true) {
                spawn_local(refresher.clone().catch_up(changes, progress));
            }
        });
    }

    /// One request is under way at a time, so that answers cannot overtake each other.
    async fn catch_up(self: Arc<Self>, changes: Changes, progress: StoredValue<Progress>) {
        let mut has_failed = false;
        while !is_leaving()
            && let Some(request) = untrack(|| self.next_request(changes, progress, has_failed))
        {
            let answer = request.await;
            has_failed = answer.is_err();
            // What is being left may be gone, which is no failure to show.
            if !(has_failed && is_leaving()) {
                focus::recover_after_drawing();
                (self.accept)(answer);
            }
        }
        progress.try_update_value(|progress| (progress.is_busy, progress.needs_all) = (false, has_failed));
    }

    fn next_request(&self, changes: Changes, progress: StoredValue<Progress>, has_failed: bool) -> Option<Request> {
        let count = changes.count(self.topics);
        let (missed, needs_all) = progress.try_update_value(|progress| {
            (count - std::mem::replace(&mut progress.seen, count), std::mem::take(&mut progress.needs_all))
        })?;
        if missed == 0 && !needs_all {
            return None;
        }
        let events = changes.last_events(self.topics, missed).filter(|_| !needs_all && !has_failed);
        events.zip(self.patch.get_value()).and_then(|(events, patch)| patch(&events)).or_else(|| {
            let (request, decode) = ((self.fetch)(), self.decode);
            Some(Box::pin(async move { request.await.open(decode) }))
        })
    }
}
