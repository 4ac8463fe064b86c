//! A run's steps as they are read: pieces joined, each tool call once, and only the latest plan.

use std::collections::HashMap;
use std::sync::Arc;

use muster_model::runs::steps::{CallState, RunStep, StepKind};

/// An entry that has grown to this size ends with its line, so that a further piece redraws little text.
const ENTRY_BYTES: usize = 8 * 1024;
/// How much is drawn at once.
pub const PAGE_ENTRIES: usize = 300;
const PAGE_BYTES: usize = 256 * 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryKind {
    Steps(StepKind),
    /// So many numbers have no step.
    Gap(i64),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// The number of its first step.
    pub n: i64,
    pub kind: EntryKind,
    pub text: String,
    pub state: Option<CallState>,
}

#[derive(Default)]
pub struct Transcript {
    /// An entry keeps its place, and all but the changed ones are shared with the page.
    pub entries: Vec<Arc<Entry>>,
    pub plan: String,
    pub last_step: i64,
    last_kind: Option<StepKind>,
    /// The place in `entries` of each tool call.
    calls: HashMap<String, usize>,
}

impl Transcript {
    pub fn add(&mut self, RunStep { n, kind, text, call, state, .. }: RunStep) {
        if n <= self.last_step {
            return;
        }
        let (missing, first_missing) = (n - self.last_step - 1, self.last_step + 1);
        if missing > 0 {
            self.push(Entry { n: first_missing, kind: EntryKind::Gap(missing), text: String::new(), state: None });
        }
        let is_a_further_piece = self.last_kind.replace(kind) == Some(kind) && missing == 0 && kind != StepKind::Tool;
        self.last_step = n;
        if kind == StepKind::Plan {
            self.plan = text;
        } else if let Some(last) = self.entries.last_mut().filter(|last| is_a_further_piece && !is_full(last)) {
            Arc::make_mut(last).text.push_str(&text);
        } else {
            let end = self.entries.len();
            let call = call.filter(|_| kind == StepKind::Tool);
            let place = call.map_or(end, |call| *self.calls.entry(call).or_insert(end));
            let entry = Entry { n, kind: EntryKind::Steps(kind), text, state };
            match self.entries.get_mut(place) {
                Some(earlier) => *earlier = Arc::new(Entry { n: earlier.n, ..entry }),
                None => self.push(entry),
            }
        }
    }

    fn push(&mut self, entry: Entry) {
        self.entries.push(Arc::new(entry));
    }

    /// Where the page of entries that ends at `end` begins.
    pub fn page_before(&self, end: usize) -> usize {
        let mut bytes = 0;
        let fits = |entry: &&Arc<Entry>| {
            let had_room = bytes < PAGE_BYTES;
            bytes += entry.text.len();
            had_room
        };
        end - self.entries.iter().take(end).rev().take(PAGE_ENTRIES).take_while(fits).count()
    }
}

fn is_full(Entry { text, .. }: &Entry) -> bool {
    text.len() >= if text.ends_with('\n') { ENTRY_BYTES } else { 4 * ENTRY_BYTES }
}

#[cfg(test)]
mod tests {
    use muster_model::Timestamp;
    use muster_model::runs::steps::StepKind::*;

    use super::*;

    fn step(n: i64, kind: StepKind, text: &str, call: Option<&str>) -> RunStep {
        RunStep { n, kind, text: text.into(), call: call.map(Into::into), state: None, at: Timestamp::default() }
    }

    #[test]
    fn pieces_are_joined_calls_replaced_repeats_ignored_and_gaps_marked() {
        let mut transcript = Transcript::default();
        for (n, kind, text, call) in [
            (1, Plan, "[ ] Look", None),
            (2, Message, "Hel", None),
            (3, Message, "lo", None),
            (3, Message, "lo", None),
            (4, Tool, "Read", Some("a")),
            (5, Tool, "List", None),
            (6, Message, "One", None),
            (7, Tool, "Read\ndone", Some("a")),
            (8, Message, "Two", None),
            (12, Message, "Three", None),
            (13, Plan, "[x] Look", None),
        ] {
            transcript.add(step(n, kind, text, call));
        }
        let shown: Vec<_> = transcript.entries.iter().map(|entry| (entry.n, entry.text.as_str())).collect();
        assert_eq!(
            shown,
            [(2, "Hello"), (4, "Read\ndone"), (5, "List"), (6, "One"), (8, "Two"), (9, ""), (12, "Three")]
        );
        assert_eq!(transcript.entries[5].kind, EntryKind::Gap(3));
        assert_eq!((transcript.plan.as_str(), transcript.last_step), ("[x] Look", 13));
    }

    #[test]
    fn long_output_is_split_between_lines_and_drawn_a_page_at_a_time() {
        let (mut transcript, line) = (Transcript::default(), "x".repeat(1023) + "\n");
        (1..=1000).for_each(|n| transcript.add(step(n, Output, &line, None)));
        assert_eq!((transcript.entries.len(), transcript.page_before(125), transcript.page_before(5)), (125, 93, 0));
        (1001..=2000).for_each(|n| transcript.add(step(n, Tool, "Read", None)));
        assert_eq!(transcript.page_before(1125), 1125 - PAGE_ENTRIES);
    }
}
