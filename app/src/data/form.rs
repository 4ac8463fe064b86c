//! The state of a form: whether it is being sent, and why it was refused.

use std::collections::BTreeMap;

use leptos::prelude::*;
use leptos::task::spawn_local;
use muster_model::{Error, Timestamp};
use serde::{Deserialize, Serialize};
use wasm_bindgen::JsCast;
use web_sys::{File, FormData, HtmlFormElement};

use super::{Changes, Mutation};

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
}

#[derive(Clone, Copy)]
pub struct FormState {
    /// The form's name, which is unique in the page. For a plain form it is also the name of its server function.
    pub name: &'static str,
    pub pending: RwSignal<bool>,
    pub error: RwSignal<Option<Error>>,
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
            error: RwSignal::new(error),
            typed: StoredValue::new(typed.unwrap_or_default()),
            fields: StoredValue::default(),
            changes: Changes::current(),
        }
    }

    /// Sends the form. `done` runs on success, unless the form has left the page meanwhile.
    pub fn send<T: 'static>(self, mutation: impl Into<Mutation<T>>, done: impl FnOnce(T) + 'static) {
        self.send_erased(mutation.into().map(|value| Box::new(move || done(value)) as Box<dyn FnOnce()>));
    }

    fn send_erased(self, mutation: Mutation<Box<dyn FnOnce()>>) {
        if self.pending.get_untracked() {
            return;
        }
        self.pending.set(true);
        self.error.set(None);
        spawn_local(async move {
            let outcome = mutation.send(self.changes).await;
            let is_on_page = self.pending.try_set(false).is_none();
            match outcome {
                Ok(done) if is_on_page => done(),
                Ok(_) => {}
                Err(failure) => drop(self.error.try_set(Some(failure.0))),
            }
        });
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

/// What was typed into a form. Inputs are not bound to signals, so text typed before hydration stays.
pub struct Fields {
    element: HtmlFormElement,
    data: FormData,
}

impl Fields {
    pub fn of(element: HtmlFormElement) -> Option<Self> {
        Some(Self { data: FormData::new_with_form(&element).ok()?, element })
    }

    pub fn clear(&self) {
        self.element.reset();
    }

    pub fn text(&self, name: &str) -> String {
        self.data.get(name).as_string().unwrap_or_default()
    }

    /// `None` for an empty field. Text that is no whole number reads as 0, so that the server refuses it.
    pub fn number(&self, name: &str) -> Option<i64> {
        self.optional(name).map(|text| text.trim().parse().unwrap_or(0))
    }

    pub fn is_checked(&self, name: &str) -> bool {
        self.data.has(name)
    }

    /// Items typed with commas between them.
    pub fn list(&self, name: &str) -> Vec<String> {
        self.text(name).split(',').map(str::trim).filter(|item| !item.is_empty()).map(str::to_owned).collect()
    }

    /// The values of the ticked boxes of this name.
    pub fn ticked(&self, name: &str) -> Vec<String> {
        self.data.get_all(name).iter().filter_map(|value| value.as_string()).collect()
    }

    /// A date and time that was typed in the reader's time zone.
    pub fn instant(&self, name: &str) -> Option<Timestamp> {
        let milliseconds = js_sys::Date::parse(&self.optional(name)?);
        Some(Timestamp::from_micros((milliseconds as i64).saturating_mul(1000)))
    }

    pub fn file(&self, name: &str) -> Option<File> {
        self.data.get(name).dyn_into::<File>().ok().filter(|file| !file.name().is_empty())
    }

    pub fn optional(&self, name: &str) -> Option<String> {
        Some(self.text(name)).filter(|text| !text.trim().is_empty())
    }
}
