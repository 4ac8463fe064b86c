//! Counts what has changed on the server, by noun, so that each loader can tell when its own data is stale.

use leptos::prelude::*;

/// The changes that make some data stale.
#[derive(Clone, Copy)]
pub enum Topics {
    /// Nouns of audit actions, such as `membership`.
    Only(&'static [&'static str]),
    All,
    /// The data is loaded once. For pages whose action spends what they show, such as a link.
    Never,
}

#[derive(Clone, Copy)]
pub struct Changes(RwSignal<Vec<(String, u32)>>);

/// A change that concerns every topic.
const EVERYTHING: &str = "*";

pub(super) fn provide() {
    provide_context(Changes(RwSignal::default()));
}

impl Changes {
    pub fn current() -> Self {
        use_context().unwrap_or_else(|| Self(RwSignal::default()))
    }

    pub fn note(self, noun: &str) {
        self.0.update(|counts| match counts.iter_mut().find(|(counted, _)| counted == noun) {
            Some((_, count)) => *count += 1,
            None => counts.push((noun.to_owned(), 1)),
        });
    }

    pub fn note_everything(self) {
        self.note(EVERYTHING);
    }

    /// A number that grows whenever one of `topics` changes.
    pub(super) fn version(self, topics: Topics) -> Memo<u32> {
        let concerns = move |noun: &str| match topics {
            Topics::Only(nouns) => noun == EVERYTHING || nouns.contains(&noun),
            Topics::All => true,
            Topics::Never => false,
        };
        Memo::new(move |_| self.0.read().iter().filter(|(noun, _)| concerns(noun)).map(|(_, count)| count).sum())
    }
}
