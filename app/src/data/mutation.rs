//! A request that changes something, and what the page's loaders learn from it.

use std::sync::Arc;

use futures::TryFutureExt;
use futures::future::LocalBoxFuture;
use serde::{Deserialize, Serialize};

use super::once::as_change;
use super::payload::Value;
use super::{Changes, Outcome, Topic};

/// What a server function says of the thing that it has changed.
///
/// It reads `seq` after its change and `view` after that, so the view includes every event up to `seq`,
/// whoever caused it.
#[derive(Serialize, Deserialize)]
pub struct Answer<V> {
    pub seq: i64,
    pub view: V,
}

/// A change to one item, as the page expects the server to make it.
pub struct Edit<Item> {
    pub id: String,
    /// Where in its list the item moves to, if it does.
    pub beside: Option<Beside>,
    change: Box<dyn Fn(&mut Item) + Send + Sync>,
}

/// The place just before or after another item.
pub struct Beside {
    pub id: String,
    pub is_after: bool,
}

impl<Item: Clone> Edit<Item> {
    pub fn made_to(&self, item: &Item) -> Item {
        let mut item = item.clone();
        (self.change)(&mut item);
        item
    }
}

/// Forms, confirmations and [`crate::ui::Toaster::attempt`] send these. Any request converts into one that says nothing
/// of what it changed, so that every loader loads again after it.
pub struct Mutation<T> {
    request: LocalBoxFuture<'static, Outcome<(T, Option<Answer<Value>>)>>,
    topic: Option<Topic>,
    edit: Option<Value>,
}

impl<T: 'static, F: Future<Output = Outcome<T>> + 'static> From<F> for Mutation<T> {
    fn from(request: F) -> Self {
        Self { request: Box::pin(request.map_ok(|value| (value, None))), topic: None, edit: None }
    }
}

impl Mutation<()> {
    /// Loaders about `topic` apply the answer, or load again if they cannot. The server gives none if the change was
    /// made but could not be read back.
    pub fn answering<V: Send + Sync + 'static>(
        topic: Topic,
        request: impl Future<Output = Outcome<Option<Answer<V>>>> + 'static,
    ) -> Self {
        let erase = |Answer { seq, view }| Answer { seq, view: Arc::new(view) as Value };
        Self {
            request: Box::pin(request.map_ok(move |answer| ((), answer.map(erase)))),
            topic: Some(topic),
            edit: None,
        }
    }
}

impl<T: 'static> Mutation<T> {
    /// Only the loaders about `topic` load again after it.
    pub fn about(topic: Topic, request: impl Future<Output = Outcome<T>> + 'static) -> Self {
        Self { topic: Some(topic), ..request.into() }
    }

    /// Shows `change` at once, until loaded data includes the real one or the server refuses it. The mutation must have
    /// a topic. `change` may be made to an item that has it already, so it should set values and not add to them.
    pub fn showing<Item: 'static>(self, id: String, change: impl Fn(&mut Item) + Send + Sync + 'static) -> Self {
        self.showing_beside(id, None, change)
    }

    /// Like [`Self::showing`], for a change that may also move the item in its list.
    pub fn showing_beside<Item: 'static>(
        self,
        id: String,
        beside: Option<Beside>,
        change: impl Fn(&mut Item) + Send + Sync + 'static,
    ) -> Self {
        Self { edit: Some(Arc::new(Edit { id, beside, change: Box::new(change) })), ..self }
    }

    pub fn map<U: 'static>(self, convert: impl FnOnce(T) -> U + 'static) -> Mutation<U> {
        let request = Box::pin(self.request.map_ok(|(value, answer)| (convert(value), answer)));
        Mutation { request, topic: self.topic, edit: self.edit }
    }

    pub async fn send(self, changes: Changes) -> Outcome<T> {
        let Some(topic) = self.topic else {
            let (value, _) = as_change(self.request).await?;
            changes.note_everything();
            return Ok(value);
        };
        let number = changes.begin_mutation(topic, self.edit).await;
        match as_change(self.request).await {
            Ok((value, answer)) => {
                changes.note_saved(number, answer);
                Ok(value)
            }
            Err(failure) => {
                changes.note_refused(number);
                Err(failure)
            }
        }
    }
}
