//! One loader's copy of the server's data: what was loaded, the edits that lie over it, and the news that it lacks.
//!
//! This decides what must be requested, and sends nothing. It rests on two facts: a load includes every event that was
//! known when it began, and an answer's view includes every event up to the answer's `seq`.

#[cfg(test)]
mod tests;

use muster_model::live::Frame;

use super::payload::Value;
use super::rules::{Request, Rules};
use super::{Topic, Topics};

/// A replica that falls further behind loads all its data again.
const MOST_EVENTS: usize = 200;

/// A mutation that the server has accepted.
#[derive(Clone)]
pub(super) struct Saved {
    pub number: u32,
    pub topic: Topic,
    /// The answer's `seq` and view.
    pub answer: Option<(i64, Value)>,
}

pub(super) enum Step {
    LoadAll,
    Patch(Request),
}

struct PendingEdit {
    number: u32,
    edit: Value,
    stage: Stage,
}

#[derive(PartialEq)]
enum Stage {
    Sent,
    AwaitsLoad,
    Loading,
}

pub(super) struct Replica {
    pub rules: Rules,
    topics: Topics,
    loaded: Option<Value>,
    edits: Vec<PendingEdit>,
    has_changed: bool,

    events: Vec<(Topic, Frame)>,
    saved: Vec<Saved>,
    /// The answers that were applied, until their echoes have come.
    applied: Vec<(i64, Value)>,
    /// No patch will do, as when the page's filter has changed.
    needs_all: bool,
    /// After a failed request any news is a reason to try again.
    has_failed: bool,
    /// The data includes every event up to this one.
    complete_to: i64,
    /// The data may include events up to this one that will not be told again, so an older view must not replace it.
    taken_in_to: i64,
}

impl Replica {
    pub fn new(topics: Topics, newest_seq: i64) -> Self {
        Self {
            rules: Rules::default(),
            topics,
            loaded: None,
            edits: Vec::new(),
            has_changed: false,
            events: Vec::new(),
            saved: Vec::new(),
            applied: Vec::new(),
            needs_all: false,
            has_failed: false,
            complete_to: newest_seq,
            taken_in_to: newest_seq,
        }
    }

    pub fn note(&mut self, topic: &Topic) {
        self.needs_all |= self.topics.include(topic);
    }

    pub fn note_everything(&mut self) {
        self.needs_all |= !matches!(self.topics, Topics::Never);
    }

    pub fn note_failure_may_have_passed(&mut self) {
        self.needs_all |= self.has_failed;
    }

    pub fn note_new_question(&mut self) {
        self.needs_all = true;
    }

    pub fn note_event(&mut self, topic: &Topic, event: &Frame) {
        if self.events.len() == MOST_EVENTS {
            (self.events, self.needs_all) = (Vec::new(), true);
        }
        if self.topics.include(topic) {
            self.events.push((topic.clone(), event.clone()));
        }
    }

    pub fn note_edit(&mut self, number: u32, edit: Value) {
        self.edits.push(PendingEdit { number, edit, stage: Stage::Sent });
        self.has_changed |= self.rules.overlaying.is_some();
    }

    pub fn drop_edit(&mut self, number: u32) {
        let before = self.edits.len();
        self.edits.retain(|edit| edit.number != number);
        self.has_changed |= self.edits.len() < before && self.rules.overlaying.is_some();
    }

    pub fn note_saved(&mut self, saved: Saved) {
        self.saved.push(saved);
    }

    /// Takes in the result of the first load or of a [`Step`]: the data, or `None` if it failed.
    pub fn note_loaded(&mut self, data: Option<Value>) {
        self.has_failed = data.is_none();
        if data.is_some() {
            (self.loaded, self.has_changed) = (data, true);
            self.edits.retain(|edit| edit.stage != Stage::Loading);
        }
    }

    /// The loaded data with the pending edits over it, if that has changed since the last call.
    pub fn take_shown(&mut self) -> Option<Value> {
        let loaded = self.loaded.clone().filter(|_| std::mem::take(&mut self.has_changed))?;
        let Some(overlay) = &self.rules.overlaying else { return Some(loaded) };
        Some(self.edits.iter().fold(loaded, |data, pending| overlay(&data, &pending.edit).unwrap_or(data)))
    }

    /// Applies the answers that have come, and says what is still to be requested. The last step must have ended.
    ///
    /// `newest_seq` and `held_back` are those of [`super::Changes`].
    pub fn next_step(&mut self, newest_seq: i64, held_back: Option<&[Topic]>) -> Option<Step> {
        for saved in std::mem::take(&mut self.saved) {
            if self.take_in(&saved) {
                self.drop_edit(saved.number);
            } else {
                self.needs_all = true;
                let edit = self.edits.iter_mut().find(|edit| edit.number == saved.number);
                edit.into_iter().for_each(|edit| edit.stage = Stage::AwaitsLoad);
            }
        }

        let narrowed = self.narrowed_topics();
        let news: Vec<_> = self.events.iter().filter(|(topic, event)| self.lacks(topic, event, &narrowed)).collect();
        let is_held_back = |topic: &Topic| held_back.unwrap_or_default().iter().any(|held| held.overlaps(topic));
        if !self.needs_all && news.iter().all(|(topic, _)| is_held_back(topic)) {
            // An answer can widen what the data is about, as a new dependency does, so until then events are kept.
            if held_back.is_none() {
                self.forget_events();
            }
            return None;
        }

        let news: Vec<_> = news.into_iter().map(|(_, event)| event.clone()).collect();
        let patching = self.rules.patching.as_ref().filter(|_| !self.needs_all && !self.has_failed);
        let request = patching.zip(self.loaded.as_ref()).and_then(|(patch, data)| patch(data, &news));
        self.forget_events();
        self.taken_in_to = newest_seq;
        Some(request.map_or_else(|| self.load_all(newest_seq), Step::Patch))
    }

    /// Whether the data is current with respect to the mutation afterwards.
    fn take_in(&mut self, Saved { topic, answer, .. }: &Saved) -> bool {
        if !self.topics.include(topic) || !topic.is_within(&self.narrowed_topics()) {
            return true;
        }
        let Some((seq, view)) = answer.as_ref().filter(|_| !self.needs_all && !self.has_failed) else { return false };
        if *seq <= self.complete_to {
            return true;
        }
        let applying = self.rules.applying.as_ref().filter(|_| *seq >= self.taken_in_to);
        let Some(data) = applying.zip(self.loaded.as_ref()).and_then(|((apply, _), data)| apply(data, view)) else {
            return false;
        };
        (self.loaded, self.has_changed, self.taken_in_to) = (Some(data), true, *seq);
        self.applied.push((*seq, view.clone()));
        true
    }

    fn narrowed_topics(&self) -> Vec<Topic> {
        let about = self.rules.about.as_ref().filter(|_| !self.has_failed);
        about.zip(self.loaded.as_ref()).map(|(about, data)| about(data)).unwrap_or_default()
    }

    fn lacks(&self, topic: &Topic, event: &Frame, narrowed: &[Topic]) -> bool {
        let is_applied =
            self.rules.applying.as_ref().is_some_and(|(_, covers)| {
                self.applied.iter().any(|(seq, view)| event.seq <= *seq && covers(view, event))
            });
        self.has_failed || (event.seq > self.complete_to && !is_applied && topic.is_within(narrowed))
    }

    /// Events come in order, so an answer that is no newer than the last of them has no echo still to come.
    fn forget_events(&mut self) {
        if let Some((_, last)) = std::mem::take(&mut self.events).pop() {
            self.applied.retain(|(seq, _)| *seq > last.seq);
        }
    }

    fn load_all(&mut self, newest_seq: i64) -> Step {
        (self.needs_all, self.complete_to) = (false, newest_seq);
        self.applied.clear();
        let awaiting = self.edits.iter_mut().filter(|edit| edit.stage == Stage::AwaitsLoad);
        awaiting.for_each(|edit| edit.stage = Stage::Loading);
        Step::LoadAll
    }
}
