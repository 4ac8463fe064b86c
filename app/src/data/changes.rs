//! What has changed on the server, by noun, so that each loader can tell when its own data is stale, and where.

use std::collections::VecDeque;
use std::time::Duration;

use leptos::prelude::*;
use muster_model::live::Frame;

/// A change that concerns every topic.
const EVERYTHING: &str = "*";
/// After an event is shown, further ones are gathered for this long, so that a burst costs each page few requests.
const GATHERING: Duration = Duration::from_millis(400);
/// A loader that falls further behind loads all its data again.
const REMEMBERED: usize = 200;

/// The changes that make some data stale.
#[derive(Clone, Copy)]
pub enum Topics {
    /// Nouns of audit actions, such as `membership`.
    Only(&'static [&'static str]),
    All,
    /// The data is loaded once. For pages whose action spends what they show, such as a link.
    Never,
}

impl Topics {
    fn include(self, noun: &str) -> bool {
        match self {
            Self::Only(nouns) => noun == EVERYTHING || nouns.contains(&noun),
            Self::All => true,
            Self::Never => false,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Changes {
    log: StoredValue<Log>,
    news: Trigger,
}

#[derive(Default)]
struct Log {
    counts: Vec<(String, usize)>,
    /// The newest first, each with its event if it came from one.
    latest: VecDeque<(String, Option<Frame>)>,
    is_gathering: bool,
    has_gathered: bool,
}

pub(super) fn provide() {
    provide_context(Changes::default());
}

impl Changes {
    pub fn current() -> Self {
        use_context().unwrap_or_default()
    }

    /// For what the reader has done themself, or what no event describes. It is shown at once.
    pub fn note(self, noun: &str) {
        self.record(noun, None);
        self.news.notify();
    }

    pub fn note_everything(self) {
        self.note(EVERYTHING);
    }

    pub fn note_event(self, noun: &str, event: &Frame) {
        self.record(noun, Some(event.clone()));
        self.log.write_value().has_gathered = true;
        if !self.log.read_value().is_gathering {
            self.show_gathered();
        }
    }

    fn show_gathered(self) {
        let has_any = std::mem::take(&mut self.log.write_value().has_gathered);
        self.log.write_value().is_gathering = has_any;
        if has_any {
            self.news.notify();
            set_timeout(move || self.show_gathered(), GATHERING);
        }
    }

    fn record(self, noun: &str, event: Option<Frame>) {
        let mut log = self.log.write_value();
        match log.counts.iter_mut().find(|(counted, _)| counted == noun) {
            Some((_, count)) => *count += 1,
            None => log.counts.push((noun.to_owned(), 1)),
        }
        log.latest.push_front((noun.to_owned(), event));
        log.latest.truncate(REMEMBERED);
    }

    /// How often `topics` have changed so far. Reading it is reactive.
    pub(super) fn count(self, topics: Topics) -> usize {
        self.news.track();
        self.log.read_value().counts.iter().filter(|(noun, _)| topics.include(noun)).map(|(_, count)| count).sum()
    }

    /// The last `count` changes to `topics`, oldest first, if each came from an event.
    pub(super) fn last_events(self, topics: Topics, count: usize) -> Option<Vec<Frame>> {
        let log = self.log.read_value();
        let latest = log.latest.iter().filter(|(noun, _)| topics.include(noun)).take(count);
        let mut events: Vec<_> = latest.map_while(|(_, event)| event.clone()).collect();
        events.reverse();
        (events.len() == count).then_some(events)
    }
}
