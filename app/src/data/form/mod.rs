//! The state of a form: whether it is being sent, and why it was refused.

mod control;
mod drafts;
mod fields;
mod saved;
mod typing;

use std::collections::BTreeMap;

pub use drafts::{Drafts, DraftsOf};
pub use fields::Fields;
use futures::future::LocalBoxFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;
use muster_model::{Error, ErrorCode};
pub use saved::{Saved, TheirChange};
use serde::{Deserialize, Serialize};
use typing::Sent;
pub use typing::Typing;

use super::{Changes, Mutation, Outcome};

type Done = Box<dyn FnOnce()>;

/// A plain form post that was refused. The server renders its page again with this in the context.
#[derive(Clone, Serialize, Deserialize)]
pub struct FailedForm {
    pub action: String,
    pub error: Error,
    /// What was typed into each field, apart from passwords.
    pub typed: BTreeMap<String, String>,
}

pub(super) fn provide() {
    let failed = SharedValue::new(|| use_context::<Option<FailedForm>>().flatten()).into_inner();
    provide_context(StoredValue::new(failed));
    provide_context(Drafts::default());
}

#[derive(Clone, Copy)]
pub struct FormState {
    /// The form's name, which is unique in the page. For a plain form it is also the name of its server function.
    pub name: &'static str,
    pub pending: RwSignal<bool>,
    /// The form cannot be sent yet, because a file that its text names is still on its way.
    pub is_held: RwSignal<bool>,
    /// It was submitted while it was held. Whoever holds it submits it again.
    pub waits: RwSignal<bool>,
    pub error: RwSignal<Option<Error>>,
    pub typing: Typing,
    typed: StoredValue<BTreeMap<String, String>>,
    /// The fields that show their own errors.
    fields: StoredValue<Vec<&'static str>>,
    changes: Changes,
}

impl FormState {
    pub fn new(name: &'static str) -> Self {
        let failed = use_context::<StoredValue<Option<FailedForm>>>().and_then(|failed| failed.get_value());
        let (error, typed) =
            failed.filter(|failed| failed.action == name).map(|failed| (failed.error, failed.typed)).unzip();
        Self {
            name,
            pending: RwSignal::new(false),
            is_held: RwSignal::new(false),
            waits: RwSignal::new(false),
            error: RwSignal::new(error),
            typing: Typing::default(),
            typed: StoredValue::new(typed.unwrap_or_default()),
            fields: StoredValue::default(),
            changes: Changes::current(),
        }
    }

    /// Makes this a form that edits the thing with this id. `present` gives what the server has of it, reactively.
    ///
    /// An untouched form follows that. A touched one keeps its version, and after the server has refused it as stale,
    /// shows what the other person changed and goes on from their version.
    pub fn editing(self, id: impl Into<String>, present: impl Fn() -> Option<Saved> + Send + Sync + 'static) -> Self {
        self.typing.edit(id.into(), Memo::new(move |_| present()));
        self
    }

    /// [`Self::editing`] for a dialog that edits the row with this id, or without one creates something.
    pub fn editing_row<T: Clone + Send + Sync + 'static>(
        self,
        row: Option<(String, Memo<T>)>,
        saved: fn(T) -> Saved,
    ) -> Self {
        row.map_or(self, |(id, row)| self.editing(id, move || row.try_get().map(saved)))
    }

    /// The version to send with an edit.
    pub fn version(self) -> Option<i64> {
        self.typing.version()
    }

    /// Sends the form. `done` runs on success, unless the form has left the page meanwhile.
    pub fn send<T: 'static>(self, mutation: impl Into<Mutation<T>>, done: impl FnOnce(T) + 'static) {
        self.send_erased(mutation.into().map(|value| Box::new(move || done(value)) as Done));
    }

    fn send_erased(self, mutation: Mutation<Done>) {
        self.run(Box::pin(mutation.send(self.changes)), Some(self.typing.sent()));
    }

    /// Like [`Self::send`], for a request that changes nothing. The draft stays.
    pub fn try_out<T: 'static>(
        self,
        request: impl Future<Output = Outcome<T>> + 'static,
        done: impl FnOnce(T) + 'static,
    ) {
        self.run(Box::pin(async { request.await.map(|value| Box::new(move || done(value)) as Done) }), None);
    }

    fn run(self, request: LocalBoxFuture<'static, Outcome<Done>>, sent: Option<Sent>) {
        if self.pending.get_untracked() {
            return;
        }
        self.pending.set(true);
        self.error.set(None);
        spawn_local(async move {
            let outcome = request.await;
            let is_on_page = self.pending.try_set(false).is_none();
            match outcome {
                Ok(done) => {
                    sent.into_iter().for_each(|sent| self.typing.note_saved(sent));
                    is_on_page.then(done);
                }
                Err(failure) => self.note_refused(failure.0),
            }
        });
    }

    /// For a form that closes as it is sent. Its draft stays until `mutation` has succeeded.
    pub fn leave_to(self, mutation: Mutation<()>) -> Mutation<()> {
        let sent = self.typing.sent();
        mutation.map(move |()| self.typing.note_saved(sent))
    }

    /// For a form whose change was sent by something else, such as a confirmation in between.
    pub fn note_saved(self) {
        self.typing.note_saved(self.typing.sent());
    }

    pub fn note_refused(self, error: Error) {
        if error.code == ErrorCode::StaleVersion {
            self.typing.note_stale();
            self.changes.note_everything();
        }
        self.error.try_set(Some(error));
    }

    /// What a refused plain post held in this field.
    pub fn typed(self, field: &str) -> Option<String> {
        self.typed.read_value().get(field).cloned()
    }

    /// The field's own error. Asking for it takes it out of [`Self::general_error`].
    pub fn field_error(self, field: &'static str) -> Signal<Option<String>> {
        self.fields.write_value().push(field);
        Signal::derive(move || self.error.read().as_ref().and_then(|error| error.details.fields.get(field).cloned()))
    }

    pub fn general_error(self) -> Option<String> {
        let error = self.error.get()?;
        let is_shown = |field: &String| self.fields.read_value().contains(&field.as_str());
        (!error.details.fields.keys().any(is_shown)).then_some(error.message)
    }
}
