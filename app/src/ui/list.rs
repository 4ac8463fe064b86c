//! Rows that stay in place while their list changes.

use std::any::Any;
use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use leptos::prelude::*;

type Item = Arc<dyn Any + Send + Sync>;

/// One row per key. A row is built once and gets its item as a memo, so that a change to it, or to its neighbours,
/// keeps the focus and any open menu.
pub fn rows<T: Clone + PartialEq + Send + Sync + 'static>(
    items: impl Fn() -> Vec<T> + Send + Sync + 'static,
    key: fn(&T) -> String,
    row: impl Fn(Memo<T>) -> AnyView + Send + Sync + 'static,
) -> AnyView {
    let keyed = Signal::derive(move || items().into_iter().map(|item| (key(&item), Arc::new(item) as Item)).collect());
    let typed = |item: Item| item.downcast_ref::<T>().cloned().expect("the items were made from this type");
    erased_rows(keyed, Arc::new(move |item| row(Memo::new(move |_| typed(item.get())))))
}

/// Shows `content` while `is_shown`, and builds it anew whenever what that reads is set.
///
/// Leptos would otherwise reuse the elements of the last content, and with them whatever was typed there.
pub(super) fn built_anew(
    is_shown: impl Fn() -> bool + Send + Sync + 'static,
    content: impl Fn() -> AnyView + Send + Sync + 'static,
) -> AnyView {
    let showings = AtomicUsize::new(0);
    let showing = move || is_shown().then(|| showings.fetch_add(1, Ordering::Relaxed)).into_iter().collect();
    rows(showing, usize::to_string, move |_| content())
}

/// This is separate from [`rows`] and not generic, so that the WASM holds one copy of Leptos' keyed list.
fn erased_rows(items: Signal<Vec<(String, Item)>>, row: Arc<dyn Fn(Signal<Item>) -> AnyView + Send + Sync>) -> AnyView {
    let items = Memo::new_with_compare(move |_| items.get(), |_, _| true);
    let by_key = Memo::new_with_compare(move |_| items.get().into_iter().collect::<HashMap<_, _>>(), |_, _| true);
    let children = move |(key, first): (String, Item)| {
        // A row that has left the list keeps its last item until it is taken off the page.
        let item = Memo::new_with_compare(
            move |last: Option<&Item>| by_key.read().get(&key).or(last).unwrap_or(&first).clone(),
            |_, _| true,
        );
        untrack(|| row(item.into()))
    };
    view! { <For each=move || items.get() key=|(key, _)| key.clone() children /> }.into_any()
}
