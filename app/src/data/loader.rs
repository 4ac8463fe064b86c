//! Loads a page's data on the server, and in the browser loads it again when it goes stale.
//!
//! The view is built once and reads the data reactively. So a reload changes only the text and rows that differ, and
//! never takes the focus or wipes what is being typed.

use std::marker::PhantomData;
use std::sync::Arc;

use futures::future::LocalBoxFuture;
use leptos::prelude::*;
use leptos::server::codee::string::FromToStringCodec;
use muster_model::Error;
use muster_model::live::Frame;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::payload::{self, Decode, Payload, Value};
use super::refresh::{Fetch, Refresher};
use super::replica::Replica;
use super::rules::merge;
use super::{Changes, Data, Edit, Outcome, Topic, Topics, is_passing};
use crate::ui::{FailurePage, GONE, Loading};

/// A page: `fetch` loads its data, and `view` shows it. Signals that `fetch` reads are followed, like `topics`.
pub fn page<T, F>(
    topics: Topics,
    fetch: impl Fn() -> F + Send + Sync + 'static,
    view: impl Fn(Data<T>) -> AnyView + Send + Sync + 'static,
) -> AnyView
where
    T: Serialize + DeserializeOwned + Send + Sync + 'static,
    F: Future<Output = Outcome<T>> + Send + 'static,
{
    Loader::new(topics, fetch).page(view)
}

pub struct Loader<T> {
    erased: Erased,
    of: PhantomData<fn() -> T>,
}

#[derive(Clone, Copy)]
struct Erased {
    first: Resource<Payload, FromToStringCodec>,
    decode: Decode,
    /// The data that views read. Once set it stays set, so that a view on its way out can still read it.
    value: RwSignal<Option<Value>>,
    failure: RwSignal<Option<Error>>,
    replica: StoredValue<Replica>,
}

/// The loaders of the frames around a page, outermost first.
#[derive(Clone, Default)]
struct Frames(Vec<Erased>);

impl<T: Serialize + DeserializeOwned + Send + Sync + 'static> Loader<T> {
    pub fn new<F: Future<Output = Outcome<T>> + Send + 'static>(
        topics: Topics,
        fetch: impl Fn() -> F + Send + Sync + 'static,
    ) -> Self {
        let fetch: Fetch = Arc::new(move || {
            let request = fetch();
            Box::pin(async move { Payload::new(request.await) })
        });
        Self { erased: Erased::new(topics, fetch, payload::decode::<T>), of: PhantomData }
    }

    /// Makes the pages inside wait for this data, and fail with it. Their views can then read it from the context.
    pub fn provide(self) -> Self {
        let Frames(mut frames) = use_context().unwrap_or_default();
        // A frame that is built anew finds its predecessor in the context.
        frames.retain(|frame| !frame.value.is_disposed());
        frames.push(self.erased);
        provide_context(Frames(frames));
        provide_context(self.data());
        self
    }

    /// Narrows the loader's nouns to the ids that its data is about. A noun that `about` leaves out stays as it is.
    pub fn about(self, about: impl Fn(&T) -> Vec<Topic> + Send + Sync + 'static) -> Self {
        let about = Arc::new(move |data: &Value| data.downcast_ref().map(&about).unwrap_or_default());
        self.erased.replica.write_value().rules.about = Some(about);
        self
    }

    /// `patch` makes the new data from the old and the events since. Where it cannot, all is loaded again.
    pub fn patching(
        self,
        patch: impl Fn(Arc<T>, &[Frame]) -> Option<LocalBoxFuture<'static, Outcome<T>>> + Send + Sync + 'static,
    ) -> Self {
        self.erased.replica.write_value().rules.patching = Some(Arc::new(move |data, events| {
            let request = patch(data.clone().downcast().ok()?, events)?;
            Some(Box::pin(async move { request.await.map(|new| Arc::new(new) as Value).map_err(|failure| failure.0) }))
        }));
        self
    }

    /// `apply` makes the new data from the old and the view that a mutation answered with. Where it cannot, all is
    /// loaded again. `covers` says whether that view holds all that an event changes here, so that the event needs no
    /// request. It is asked only about events up to the answer's `seq`.
    pub fn applying<V: 'static>(
        self,
        apply: impl Fn(&T, &V) -> Option<T> + Send + Sync + 'static,
        covers: fn(&V, &Frame) -> bool,
    ) -> Self {
        let covers = move |view: &Value, event: &Frame| view.downcast_ref().is_some_and(|view| covers(view, event));
        self.erased.replica.write_value().rules.applying = Some((merge(apply), Arc::new(covers)));
        self
    }

    /// `overlay` shows the data as it will be after a pending edit. It gives `None` if the edited item is not in it.
    pub fn overlaying<Item: 'static>(self, overlay: fn(&T, &Edit<Item>) -> Option<T>) -> Self {
        self.erased.replica.write_value().rules.overlaying = Some(merge(overlay));
        self
    }

    pub fn page(self, view: impl Fn(Data<T>) -> AnyView + Send + Sync + 'static) -> AnyView {
        self.show(view, failure_page)
    }

    pub fn show(
        self,
        view: impl Fn(Data<T>) -> AnyView + Send + Sync + 'static,
        failed: fn(Error) -> AnyView,
    ) -> AnyView {
        let data = self.data();
        self.erased.show(Arc::new(move || view(data)), failed)
    }

    /// Replaces the view, and those of the pages inside, with this error.
    pub fn fail(self, error: Error) {
        self.erased.accept(Err(error));
    }

    fn data(self) -> Data<T> {
        Data { value: self.erased.value, of: PhantomData }
    }
}

fn failure_page(error: Error) -> AnyView {
    view! { <FailurePage error /> }.into_any()
}

impl Erased {
    fn new(topics: Topics, fetch: Fetch, decode: Decode) -> Self {
        let Frames(frames) = use_context().unwrap_or_default();
        let (outer, first_fetch) = (frames.last().map(|frame| frame.first), fetch.clone());
        let load_first = move |()| {
            let request = untrack(|| first_fetch());
            async move {
                // The frame names the event from which the socket resumes, so nothing may be older than the frame.
                if let Some(outer) = outer.filter(|_| cfg!(feature = "ssr")) {
                    outer.await;
                }
                request.await
            }
        };
        let first = Resource::new_str(|| (), load_first);
        let changes = Changes::current();
        let replica = changes.subscribe(topics);
        let loader = Self { first, decode, value: RwSignal::new(None), failure: RwSignal::new(None), replica };
        if !cfg!(feature = "ssr") {
            let accept = Arc::new(move |result| loader.accept(result));
            Refresher { changes, replica, fetch, decode, shown: loader.value, accept }.start();
        }
        loader
    }

    fn accept(self, result: Result<Value, Error>) {
        let has_value = self.value.try_with_untracked(Option::is_some) == Some(true);
        let shown = self.replica.try_update_value(|replica| {
            replica.note_loaded(result.as_ref().ok().cloned());
            replica.take_shown()
        });
        if let Some(shown) = shown.flatten() {
            self.value.try_set(Some(shown));
        }
        match result {
            Ok(_) => drop(self.failure.try_set(None)),
            // An outage is no reason to take the page away. It is loaded again until that succeeds.
            Err(error) if has_value && is_passing(&error) => {}
            Err(error) if has_value && error == Error::not_found() => {
                drop(self.failure.try_set(Some(error.code.saying(GONE))))
            }
            Err(error) => drop(self.failure.try_set(Some(error))),
        }
    }

    /// The router may begin a page under a frame that it is about to replace. Such a page must never be built.
    async fn unless_disposed(self) {
        if self.value.is_disposed() {
            std::future::pending::<()>().await;
        }
    }

    async fn settle(self) {
        self.unless_disposed().await;
        let first = self.first.await;
        let is_empty = self.value.try_with_untracked(Option::is_none) == Some(true);
        if is_empty && self.failure.try_with_untracked(Option::is_none) == Some(true) {
            self.accept(first.open(self.decode));
        }
    }

    fn show(self, view: Arc<dyn Fn() -> AnyView + Send + Sync>, failed: fn(Error) -> AnyView) -> AnyView {
        let Frames(mut loaders) = use_context().unwrap_or_default();
        loaders.push(self);
        let content = move || {
            let (loaders, view) = (loaders.clone(), view.clone());
            Suspend::new(async move {
                for loader in &loaders {
                    loader.settle().await;
                }
                for loader in &loaders {
                    loader.unless_disposed().await;
                }
                let failure =
                    ArcMemo::new(move |_| loaders.iter().find_map(|loader| loader.failure.try_get().flatten()));
                // Without `Unsuspend`, the server would build the whole view once more, in search of further resources.
                Unsuspend::new(move || {
                    move || failure.get().map_or_else(|| untrack(|| view()), |error| untrack(|| failed(error)))
                })
            })
        };
        view! { <Suspense fallback=Loading>{content}</Suspense> }.into_any()
    }
}

impl<T> Clone for Loader<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Loader<T> {}
