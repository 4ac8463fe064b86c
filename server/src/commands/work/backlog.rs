//! The steps of a run that the server does not have yet, in bounded memory.

use std::collections::VecDeque;

use muster_model::runs::Usage;
use muster_model::runs::steps::{CallState, NewStep, NewSteps, StepKind};
use muster_model::{Keyed, limits};
use serde_json::json;

use super::output::shortened;

/// Twice what the server keeps of a run by default. Beyond it the oldest steps that wait are dropped.
const MOST_BYTES: usize = 8 * 1024 * 1024;
/// Counted for each step beside its text, so that many short ones are bounded too.
const BYTES_OF_A_STEP: usize = 128;
/// A batch ends once its JSON is this large. One more step, all of it escaped, still fits into a request.
const BATCH_BYTES: usize = limits::REQUEST_BODY_BYTES / 2;

#[derive(Default)]
pub(super) struct Backlog {
    /// These have no number yet, so they can still be joined or replaced.
    waiting: VecDeque<NewStep>,
    waiting_bytes: usize,
    left_out_bytes: usize,
    /// These may have reached the server, so they are sent again exactly as they are.
    numbered: Vec<NewStep>,
    last_number: i64,
    pub usage: Option<Usage>,
    pub read_comment_id: Option<String>,
}

impl Backlog {
    pub fn after(last_number: i64) -> Self {
        Self { last_number, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty() && self.numbered.is_empty() && self.usage.is_none() && self.read_comment_id.is_none()
    }

    pub fn has_a_full_batch(&self) -> bool {
        self.waiting_bytes >= BATCH_BYTES || self.waiting.len() >= limits::STEPS_AT_ONCE
    }

    /// Adds to the last step if that is of the same kind and has room.
    pub fn append(&mut self, kind: StepKind, mut text: &str) {
        while !text.is_empty() {
            let (piece, rest) = text.split_at(text.floor_char_boundary(limits::STEP_BYTES));
            match self.waiting.back_mut() {
                Some(last) if last.kind == kind.key() && last.text.len() + piece.len() <= limits::STEP_BYTES => {
                    last.text.push_str(piece);
                    self.waiting_bytes += piece.len();
                }
                _ => self.push(step(kind, piece.to_owned())),
            }
            text = rest;
        }
    }

    /// For a plan or a tool call, which takes the place of its own earlier state if that is the last step.
    pub fn replace(&mut self, kind: StepKind, call: Option<(&str, CallState)>, text: &str) {
        let new = NewStep {
            call: call.map(|(call, _)| call.to_owned()),
            state: call.map(|(_, state)| state.key().to_owned()),
            ..step(kind, shortened(text, limits::STEP_BYTES))
        };
        if let Some(old) = self.waiting.pop_back_if(|last| last.kind == new.kind && last.call == new.call) {
            self.waiting_bytes -= bytes_of(&old);
        }
        self.push(new);
    }

    /// The same steps are returned until they are acknowledged.
    pub fn batch(&mut self) -> NewSteps {
        if self.numbered.is_empty() {
            self.number_a_batch();
        }
        NewSteps {
            steps: self.numbered.clone(),
            usage: self.usage.map(Into::into),
            read_comment_id: self.read_comment_id.clone(),
        }
    }

    pub fn acknowledge(&mut self, batch: &NewSteps) {
        let last = batch.steps.last().map_or(0, |step| step.n);
        self.numbered.retain(|step| step.n > last);
        self.usage.take_if(|usage| batch.usage == Some((*usage).into()));
        self.read_comment_id.take_if(|id| batch.read_comment_id.as_ref() == Some(&*id));
    }

    fn push(&mut self, step: NewStep) {
        self.waiting_bytes += bytes_of(&step);
        self.waiting.push_back(step);
        while self.waiting_bytes > MOST_BYTES
            && let Some(oldest) = self.pop_oldest()
        {
            self.left_out_bytes += oldest.text.len();
        }
    }

    fn pop_oldest(&mut self) -> Option<NewStep> {
        self.waiting.pop_front().inspect(|oldest| self.waiting_bytes -= bytes_of(oldest))
    }

    fn number_a_batch(&mut self) {
        let left_out = std::mem::take(&mut self.left_out_bytes);
        let mut note = (left_out > 0).then(|| step(StepKind::Output, format!("\n[{left_out} bytes left out]\n")));
        let mut bytes = 0;
        while bytes < BATCH_BYTES
            && self.numbered.len() < limits::STEPS_AT_ONCE
            && let Some(next) = note.take().or_else(|| self.pop_oldest())
        {
            self.last_number += 1;
            bytes += json!(next).to_string().len();
            self.numbered.push(NewStep { n: self.last_number, ..next });
        }
    }
}

fn step(kind: StepKind, text: String) -> NewStep {
    NewStep { kind: kind.key().to_owned(), text, ..NewStep::default() }
}

fn bytes_of(step: &NewStep) -> usize {
    BYTES_OF_A_STEP + step.text.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_batch_stays_the_same_until_it_is_acknowledged_and_later_pieces_are_joined() {
        let mut backlog = Backlog::after(0);
        backlog.append(StepKind::Message, "One");
        let first = backlog.batch();
        backlog.append(StepKind::Message, " two");
        backlog.append(StepKind::Message, " three");
        backlog.replace(StepKind::Tool, Some(("a", CallState::Running)), "Read");
        backlog.replace(StepKind::Tool, Some(("a", CallState::Done)), "Read it");
        assert_eq!(backlog.batch(), first);

        backlog.usage = Some(Usage { cost_micros: 1, tokens: 2 });
        backlog.acknowledge(&first);
        let second = backlog.batch();
        backlog.acknowledge(&first);
        assert_eq!(backlog.batch(), second);
        let steps: Vec<_> = second.steps.iter().map(|step| (step.n, step.text.as_str())).collect();
        assert_eq!((steps, second.usage.is_some()), (vec![(2, " two three"), (3, "Read it")], true));
        backlog.acknowledge(&second);
        assert!(backlog.is_empty());
    }

    #[test]
    fn a_flood_is_bounded_says_what_is_missing_and_fits_into_requests() {
        let mut backlog = Backlog::after(0);
        backlog.append(StepKind::Output, &"x".repeat(MOST_BYTES));
        backlog.append(StepKind::Output, &"\u{1}田".repeat(200_000));
        assert!(backlog.waiting_bytes <= MOST_BYTES);
        assert!(backlog.batch().steps[0].text.contains("bytes left out"));
        // The plain part would only make this test slow.
        backlog.waiting.retain(|step| !step.text.starts_with('x'));
        while !backlog.is_empty() {
            let batch = backlog.batch();
            assert!(json!(batch).to_string().len() < limits::REQUEST_BODY_BYTES);
            assert!(batch.steps.iter().all(|step| step.text.len() <= limits::STEP_BYTES));
            backlog.acknowledge(&batch);
        }
    }
}
