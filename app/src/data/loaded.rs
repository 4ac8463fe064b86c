//! How views read what a loader has loaded.

use std::marker::PhantomData;
use std::sync::Arc;

use leptos::prelude::*;

use super::payload::Value;

/// Loaded data, with any pending edits over it. Reading it is reactive.
pub struct Data<T> {
    pub(super) value: RwSignal<Option<Value>>,
    pub(super) of: PhantomData<fn() -> T>,
}

impl<T: Send + Sync + 'static> Data<T> {
    /// The data of a frame around this page.
    pub fn of_frame() -> Self {
        expect_context()
    }

    pub fn get(self) -> Arc<T> {
        self.try_get().expect("views are built only once their data has loaded")
    }

    /// `None` before it has loaded, and after it has left the page.
    pub fn try_get(self) -> Option<Arc<T>> {
        self.value.try_get().flatten()?.downcast().ok()
    }

    /// For event handlers and the start of a view, which should not follow changes.
    pub fn peek(self) -> Arc<T> {
        untrack(|| self.get())
    }

    /// A part of the data, which notifies only when that part changes.
    pub fn part<P: PartialEq + Send + Sync + 'static>(self, part: impl Fn(&T) -> P + Send + Sync + 'static) -> Memo<P> {
        Memo::new(move |_| part(&self.get()))
    }
}

impl<T> Clone for Data<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Data<T> {}
