//! What a page has told its loader about its data. Types are erased, so that the WASM holds the loader's code once.

use std::sync::Arc;

use futures::future::LocalBoxFuture;
use muster_model::Error;
use muster_model::live::Frame;

use super::Topic;
use super::payload::Value;

pub(super) type Request = LocalBoxFuture<'static, Result<Value, Error>>;

/// Each is set by the method of [`super::Loader`] that has its name, and takes the loaded data first.
#[derive(Default)]
pub(super) struct Rules {
    pub about: Option<About>,
    pub patching: Option<Patch>,
    pub applying: Option<(Merge, Covers)>,
    pub overlaying: Option<Merge>,
}

type About = Arc<dyn Fn(&Value) -> Vec<Topic> + Send + Sync>;
type Patch = Arc<dyn Fn(&Value, &[Frame]) -> Option<Request> + Send + Sync>;
/// Makes new data from the old and a view or an edit. It gives `None` for one of a type that it does not know.
type Merge = Arc<dyn Fn(&Value, &Value) -> Option<Value> + Send + Sync>;
/// Takes a view that was applied, and not the data.
type Covers = Arc<dyn Fn(&Value, &Frame) -> bool + Send + Sync>;

pub(super) fn merge<T: Send + Sync + 'static, With: 'static>(
    merge: impl Fn(&T, &With) -> Option<T> + Send + Sync + 'static,
) -> Merge {
    Arc::new(move |data, with| Some(Arc::new(merge(data.downcast_ref()?, with.downcast_ref()?)?)))
}
