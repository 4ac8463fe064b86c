//! Keeps a loader's data current in the browser, by sending the requests that its replica asks for.

use std::sync::Arc;
use std::time::Duration;

use futures::future::BoxFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;
use muster_model::Error;

use super::payload::{Decode, Payload, Value};
use super::replica::{Replica, Step};
use super::rules::Request;
use super::{Changes, is_passing};
use crate::address::is_leaving;
use crate::ui::{focus, rest_after_drawing};

const RETRY: Duration = Duration::from_secs(5);

pub(super) type Fetch = Arc<dyn Fn() -> BoxFuture<'static, Payload> + Send + Sync>;

pub(super) struct Refresher {
    pub changes: Changes,
    pub replica: StoredValue<Replica>,
    pub fetch: Fetch,
    pub decode: Decode,
    /// What the page's views read.
    pub shown: RwSignal<Option<Value>>,
    /// Shows the result of a request, which may be a failure or the end of one.
    pub accept: Arc<dyn Fn(Result<Value, Error>) + Send + Sync>,
}

impl Refresher {
    pub fn start(self) {
        let (replica, fetch) = (self.replica, self.fetch.clone());
        let (refresher, asked_anew, is_busy) = (Arc::new(self), Trigger::new(), StoredValue::new(false));
        let timer = StoredValue::new(None);
        let retry_later = move || {
            let retry = move || {
                _ = replica.try_update_value(Replica::note_failure_may_have_passed).map(|()| asked_anew.notify())
            };
            let earlier =
                timer.try_update_value(|timer| std::mem::replace(timer, set_timeout_with_handle(retry, RETRY).ok()));
            earlier.flatten().inspect(TimeoutHandle::clear);
        };
        Effect::new(move |ran_before: Option<()>| {
            // The request is never sent: making it reads the signals that the question depends on.
            drop(fetch());
            if ran_before.is_some() {
                replica.write_value().note_new_question();
                asked_anew.notify();
            }
        });
        Effect::new(move || {
            asked_anew.track();
            refresher.changes.track();
            if is_busy.get_value() {
                // An edit is shown, or taken back, without waiting for the request.
                untrack(|| refresher.show());
            } else {
                is_busy.set_value(true);
                spawn_local(refresher.clone().catch_up(is_busy, retry_later));
            }
        });
    }

    /// One request is under way at a time, so that answers cannot overtake each other.
    async fn catch_up(self: Arc<Self>, is_busy: StoredValue<bool>, retry_later: impl Fn()) {
        while !is_leaving()
            && let Some(request) = untrack(|| self.next_request())
        {
            let result = request.await;
            if result.as_ref().is_err_and(is_passing) {
                retry_later();
            }
            // What the reader is leaving may be gone, which is no failure to show.
            if result.is_err() && is_leaving() {
                self.replica.try_update_value(|replica| replica.note_loaded(None));
            } else {
                before_drawing();
                (self.accept)(result);
            }
        }
        is_busy.try_set_value(false);
    }

    fn next_request(&self) -> Option<Request> {
        let (newest_seq, held_back) = (self.changes.newest_seq(), self.changes.held_back());
        let step = self.replica.try_update_value(|replica| replica.next_step(newest_seq, held_back.as_deref()))?;
        self.show();
        match step? {
            Step::Patch(request) => Some(request),
            Step::LoadAll => {
                let (request, decode) = ((self.fetch)(), self.decode);
                Some(Box::pin(async move { request.await.open(decode) }))
            }
        }
    }

    fn show(&self) {
        if let Some(data) = self.replica.try_update_value(Replica::take_shown).flatten() {
            before_drawing();
            self.shown.try_set(Some(data));
        }
    }
}

fn before_drawing() {
    focus::recover_after_drawing();
    rest_after_drawing();
}
