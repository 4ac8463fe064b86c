//! Suggestions that follow what is being typed.

use std::sync::Arc;

use futures::future::LocalBoxFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::{Deserialize, Serialize};

use super::Outcome;
use crate::ui::Choice;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Found {
    pub choices: Vec<Choice>,
    /// Whether more would be found by typing more.
    pub is_cut: bool,
}

/// Asks `find` whenever `words` holds something new. It is `None` until the first answer, and while `words` is.
pub fn lookup<F: Future<Output = Outcome<Found>> + 'static>(
    words: Signal<Option<String>>,
    find: impl Fn(String) -> F + 'static,
) -> ReadSignal<Option<Found>> {
    erased(words, Arc::new(move |words| Box::pin(find(words))))
}

fn erased(
    words: Signal<Option<String>>,
    find: Arc<dyn Fn(String) -> LocalBoxFuture<'static, Outcome<Found>>>,
) -> ReadSignal<Option<Found>> {
    let (found, set_found) = signal(None);
    Effect::new(move || {
        let Some(asked) = words.get() else { return set_found.set(None) };
        let request = find(asked.clone());
        spawn_local(async move {
            let answer = request.await.unwrap_or_default();
            // An answer to older words must not replace a newer one.
            if words.try_get_untracked().flatten() == Some(asked) {
                set_found.set(Some(answer));
            }
        });
    });
    found
}
