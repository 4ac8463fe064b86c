//! Suggestions that follow what is being typed.

use std::sync::Arc;
use std::time::Duration;

use futures::future::LocalBoxFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::{Deserialize, Serialize};

use super::{Drafts, Outcome, is_passing};
use crate::ui::Choice;

const RETRY: Duration = Duration::from_secs(3);

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Found {
    pub choices: Vec<Choice>,
    /// Whether more would be found by typing more.
    pub is_cut: bool,
}

pub struct Lookup<T = Found> {
    /// `None` until the first answer, while there are no words, and after a failure.
    pub found: RwSignal<Option<T>>,
    pub failure: RwSignal<Option<String>>,
}

impl<T> Clone for Lookup<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Lookup<T> {}

impl Default for Lookup {
    fn default() -> Self {
        Self::empty()
    }
}

impl<T: Send + Sync + 'static> Lookup<T> {
    fn empty() -> Self {
        Self { found: RwSignal::new(None), failure: RwSignal::new(None) }
    }

    /// Says why nothing is offered, if that is because of a failure.
    pub fn problem(self) -> AnyView {
        let problem = move || {
            self.failure.get().map(|message| {
                view! {
                    <p class="error" role="alert">
                        {message}
                    </p>
                }
            })
        };
        problem.into_any()
    }
}

/// Asks `find` whenever `words` holds something new, and again after an outage.
pub fn lookup<T: Send + Sync + 'static, F: Future<Output = Outcome<T>> + 'static>(
    words: Signal<Option<String>>,
    find: impl Fn(String) -> F + 'static,
) -> Lookup<T> {
    erased(words, Arc::new(move |words| Box::pin(find(words))))
}

fn erased<T: Send + Sync + 'static>(
    words: Signal<Option<String>>,
    find: Arc<dyn Fn(String) -> LocalBoxFuture<'static, Outcome<T>>>,
) -> Lookup<T> {
    let (lookup, drafts) = (Lookup::<T>::empty(), Drafts::current());
    let (ask_again, is_asking) = (ArcTrigger::new(), StoredValue::new(false));
    Effect::new(move || {
        ask_again.track();
        let Some(asked) = words.get() else {
            lookup.failure.set(None);
            return lookup.found.set(None);
        };
        // One question is under way at a time, so that fast typing costs the server few searches.
        if std::mem::replace(&mut *is_asking.write_value(), true) {
            return;
        }
        let (request, ask_again) = (find(asked.clone()), ask_again.clone());
        spawn_local(async move {
            let answer = request.await;
            is_asking.try_set_value(false);
            if words.try_get_untracked().flatten() != Some(asked) {
                return ask_again.notify();
            }
            let failure = answer.as_ref().err().map(|failure| &failure.0);
            if failure.is_some_and(is_passing) {
                set_timeout(move || ask_again.notify(), RETRY);
            }
            // The message of a refused field begins with its name in the API.
            let in_words = failure.map(|error| error.details.fields.values().next().unwrap_or(&error.message));
            lookup.failure.try_set(in_words.cloned());
            lookup.found.try_set(answer.ok());
            request_animation_frame(move || drafts.choices_came.notify());
        });
    });
    lookup
}
