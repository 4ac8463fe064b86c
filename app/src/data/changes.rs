//! Tells every loader on the page what has changed: the socket's events, and the reader's own mutations.

use std::time::Duration;

use futures::channel::oneshot;
use leptos::prelude::*;
use muster_model::live::Frame;

use super::payload::Value;
use super::replica::{Replica, Saved};
use super::{Answer, Topic, Topics};
use crate::browser::on_every;

/// After an event is shown, further ones are gathered for this long, so that a burst costs each page few requests.
const GATHERING: Duration = Duration::from_millis(400);
/// An event that may be the echo of a mutation waits this long for its answer. It could also be someone else's change.
const ECHO_WAIT: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Default)]
pub struct Changes {
    state: StoredValue<State>,
    news: Trigger,
}

#[derive(Default)]
struct State {
    replicas: Vec<StoredValue<Replica>>,
    unanswered: Vec<Unanswered>,
    mutations_begun: u32,
    /// The newest event that is known to have happened. Whatever is loaded from now on includes it.
    newest_seq: i64,
    is_gathering: bool,
    has_gathered: bool,
}

struct Unanswered {
    number: u32,
    topic: Topic,
    edit: Option<Value>,
    holds_back_events: bool,
    /// Everything was loaded again meanwhile, perhaps with changes that are newer than the answer and have no event.
    is_overtaken: bool,
    /// Dropping it lets the next mutation about the same topic go.
    next: Option<oneshot::Sender<()>>,
}

pub(super) fn provide() {
    let changes = Changes::default();
    // A browser may freeze a tab that is out of sight, and leave it a socket that looks open but is dead.
    Effect::new(move || {
        for name in ["visibilitychange", "online"] {
            on_every(name, move |_| changes.catch_up_if_in_sight());
        }
    });
    provide_context(changes);
}

impl Changes {
    pub fn current() -> Self {
        use_context().unwrap_or_default()
    }

    /// For a change that no event describes. It is shown at once.
    pub fn note(self, noun: &str) {
        let topic = Topic::new(noun);
        self.tell(&|replica| replica.note(&topic));
        self.news.notify();
    }

    pub fn note_everything(self) {
        self.forget_event_numbers();
        self.tell(&Replica::note_everything);
        self.news.notify();
    }

    pub fn catch_up_if_in_sight(self) {
        if !document().hidden() {
            self.note_everything();
        }
    }

    /// Each workspace numbers its own events, and a server that was restored from a backup counts from an earlier
    /// number.
    pub fn forget_event_numbers(self) {
        let mut state = self.state.write_value();
        state.newest_seq = 0;
        state.unanswered.iter_mut().for_each(|mutation| mutation.is_overtaken = true);
    }

    pub fn note_event(self, noun: &str, event: &Frame) {
        let topic = Topic::of_event(noun, event);
        self.tell(&|replica| replica.note_event(&topic, event));
        let mut state = self.state.write_value();
        (state.newest_seq, state.has_gathered) = (state.newest_seq.max(event.seq), true);
        for mutation in state.unanswered.iter().filter(|mutation| mutation.topic.overlaps(&topic)) {
            let number = mutation.number;
            set_timeout(move || self.stop_holding_back(number), ECHO_WAIT);
        }
        let is_gathering = state.is_gathering;
        drop(state);
        if !is_gathering {
            self.show_gathered();
        }
    }

    fn show_gathered(self) {
        let has_any = std::mem::take(&mut self.state.write_value().has_gathered);
        self.state.write_value().is_gathering = has_any;
        if has_any {
            self.news.notify();
            set_timeout(move || self.show_gathered(), GATHERING);
        }
    }

    fn stop_holding_back(self, number: u32) {
        let mut state = self.state.write_value();
        let Some(mutation) = state.unanswered.iter_mut().find(|mutation| mutation.number == number) else { return };
        mutation.holds_back_events = false;
        drop(state);
        self.news.notify();
    }

    /// Shows `edit` at once, and gives the mutation's number when it may be sent. That is after the earlier ones about
    /// the same topic have ended, so that the server takes them in the order in which the reader made them.
    pub(super) fn begin_mutation(self, topic: Topic, edit: Option<Value>) -> impl Future<Output = u32> {
        let ((next, turn), mut state) = (oneshot::channel(), self.state.write_value());
        state.mutations_begun += 1;
        let number = state.mutations_begun;
        match state.unanswered.iter_mut().rfind(|earlier| earlier.topic == topic) {
            Some(earlier) => earlier.next = Some(next),
            None => drop(next),
        }
        let mutation =
            Unanswered { number, topic, edit: edit.clone(), holds_back_events: true, is_overtaken: false, next: None };
        state.unanswered.push(mutation);
        drop(state);
        if let Some(edit) = edit {
            self.tell(&|replica| replica.note_edit(number, edit.clone()));
            self.news.notify();
        }
        futures::FutureExt::map(turn, move |_| number)
    }

    pub(super) fn note_saved(self, number: u32, answer: Option<Answer<Value>>) {
        let Some(Unanswered { topic, is_overtaken, .. }) = self.end_mutation(number) else { return };
        let answer = answer.filter(|_| !is_overtaken).map(|answer| (answer.seq, answer.view));
        if let Some((seq, _)) = answer {
            self.state.update_value(|state| state.newest_seq = state.newest_seq.max(seq));
        }
        let saved = Saved { number, topic, answer };
        self.tell(&|replica| replica.note_saved(saved.clone()));
        self.news.notify();
    }

    pub(super) fn note_refused(self, number: u32) {
        self.end_mutation(number);
        self.tell(&|replica| replica.drop_edit(number));
        self.news.notify();
    }

    fn end_mutation(self, number: u32) -> Option<Unanswered> {
        let unanswered = &mut self.state.write_value().unanswered;
        let index = unanswered.iter().position(|mutation| mutation.number == number)?;
        Some(unanswered.remove(index))
    }

    fn tell(self, news: &dyn Fn(&mut Replica)) {
        self.state.write_value().replicas.retain(|replica| replica.try_update_value(news).is_some());
    }

    /// The replica of a loader whose first load begins now. It is told of changes until it leaves the page.
    pub(super) fn subscribe(self, topics: Topics) -> StoredValue<Replica> {
        let mut state = self.state.write_value();
        let mut replica = Replica::new(topics, state.newest_seq);
        for Unanswered { number, edit, .. } in &state.unanswered {
            edit.iter().for_each(|edit| replica.note_edit(*number, edit.clone()));
        }
        let replica = StoredValue::new(replica);
        state.replicas.push(replica);
        replica
    }

    /// Makes the running effect run again whenever there is something to show.
    pub(super) fn track(self) {
        self.news.track();
    }

    pub(super) fn newest_seq(self) -> i64 {
        self.state.read_value().newest_seq
    }

    /// The topics whose events wait for an answer. `None` if no mutation is unanswered.
    pub(super) fn held_back(self) -> Option<Vec<Topic>> {
        let unanswered = &self.state.read_value().unanswered;
        let holding = unanswered.iter().filter(|mutation| mutation.holds_back_events);
        (!unanswered.is_empty()).then(|| holding.map(|mutation| mutation.topic.clone()).collect())
    }
}
