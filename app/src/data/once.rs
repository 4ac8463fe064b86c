//! Gives each change an `Idempotency-Key`, so that sending it again does not make it again.

use std::cell::{Cell, RefCell};

use super::Outcome;
use crate::browser::unique_text;

/// A request whose fate the page does not know yet.
struct Open {
    identity: String,
    key: String,
    is_lost: bool,
}

thread_local! {
    static OPEN: RefCell<Vec<Open>> = RefCell::default();
    static IS_CHANGING: Cell<bool> = const { Cell::new(false) };
}

/// Calls `send` with a key. Requests of the same `identity` share it until one of them is answered.
pub async fn once<T, F: Future<Output = Outcome<T>>>(identity: String, send: impl FnOnce(String) -> F) -> Outcome<T> {
    let key = key_for(identity);
    let outcome = send(key.clone()).await;
    close(&key, outcome.as_ref().err().map(|failure| failure.0.code.status()));
    outcome
}

pub(super) fn key_for(identity: String) -> String {
    OPEN.with_borrow_mut(|all| {
        if let Some(open) = all.iter().find(|open| open.identity == identity) {
            return open.key.clone();
        }
        let key = unique_text();
        all.push(Open { identity, key: key.clone(), is_lost: false });
        key
    })
}

/// `failure` is the status of the request's failure, if it failed.
pub(super) fn close(key: &str, failure: Option<u16>) {
    OPEN.with_borrow_mut(|all| match failure {
        Some(500..) => all.iter_mut().filter(|open| open.key == key).for_each(|open| open.is_lost = true),
        Some(_) => all.retain(|open| open.key != key),
        // This change may have undone one whose answer was lost. Asking for that one again is then a new wish.
        None => all.retain(|open| open.key != key && !open.is_lost),
    });
}

/// Marks the server functions that `request` calls as changes. Loaders call theirs in the same way, and need no key.
pub(super) fn as_change<F: Future + Unpin>(mut request: F) -> impl Future<Output = F::Output> {
    std::future::poll_fn(move |context| {
        let before = IS_CHANGING.replace(true);
        let polled = std::pin::Pin::new(&mut request).poll(context);
        IS_CHANGING.set(before);
        polled
    })
}

pub(super) fn is_changing() -> bool {
    IS_CHANGING.get()
}
