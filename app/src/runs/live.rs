//! Follows a run's own socket. Steps come too fast for a loader, so they are kept here.

use std::ops::ControlFlow;

use leptos::prelude::*;
use muster_model::ids::CommentId;
use muster_model::runs::steps::StepBatch;
use muster_model::runs::{AgentRun, Usage};

use super::RUN;
use super::transcript::Transcript;
use crate::data::{Changes, Connection, keep_open};
use crate::ui::{follow_the_clock, is_in_sight};

#[derive(Clone, Copy)]
pub(super) struct LiveRun {
    /// Readers are told of new steps only once all that are stored have come.
    pub transcript: RwSignal<Transcript>,
    pub has_caught_up: RwSignal<bool>,
    pub usage: RwSignal<Option<Usage>>,
    pub read_comment_id: RwSignal<Option<CommentId>>,
    pub connection: RwSignal<Connection>,
}

impl LiveRun {
    pub fn new() -> Self {
        Self {
            transcript: RwSignal::default(),
            has_caught_up: RwSignal::new(false),
            usage: RwSignal::new(None),
            read_comment_id: RwSignal::new(None),
            connection: RwSignal::new(Connection::Opening),
        }
    }

    /// Listens while the tab is in sight, up to the run's last step. `before_drawing` is called when the transcript has
    /// new steps and the page does not show them yet.
    pub fn follow(self, run: Memo<AgentRun>, before_drawing: impl Fn() + Copy + 'static) {
        let (is_seen, reconnect, has_ended) = (Memo::new(|_| is_in_sight()), Trigger::new(), StoredValue::new(false));
        Effect::new(move || {
            reconnect.track();
            if !is_seen.get() || has_ended.get_value() {
                return;
            }
            let id = run.read_untracked().id.clone();
            let path = move || format!("runs/{id}/live?after={}", self.transcript.read_untracked().last_step);
            let on_text = move |text: &str| {
                let Ok(batch) = serde_json::from_slice::<StepBatch>(text.as_bytes()) else {
                    return ControlFlow::Continue(());
                };
                let is_last = !batch.has_more && !batch.status.is_open();
                has_ended.set_value(is_last);
                self.take(batch, before_drawing);
                if is_last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            keep_open(Box::new(path), self.connection, Box::new(on_text));
        });
        // A socket can look open and be dead. It is replaced if it still lacks a step that was known a tick ago.
        Effect::new(move |known: Option<i64>| {
            follow_the_clock();
            if known.is_some_and(|known| known > self.transcript.read_untracked().last_step) {
                reconnect.notify();
            }
            run.read_untracked().last_step
        });
        let changes = Changes::current();
        Effect::new(move || {
            if matches!(self.connection.get(), Connection::AccessLost(_)) {
                changes.note(RUN);
            }
        });
    }

    fn take(self, StepBatch { steps, has_more, usage, read_comment_id, .. }: StepBatch, before_drawing: impl Fn()) {
        self.transcript.update_untracked(|transcript| steps.into_iter().for_each(|step| transcript.add(step)));
        if !has_more {
            before_drawing();
            self.transcript.notify();
            self.has_caught_up.set(true);
            self.usage.set(Some(usage));
            self.read_comment_id.set(read_comment_id);
        }
    }
}
