//! The dialog that moves or lifts the end of a role or of a place on a team, while others may be changing it too.

use std::sync::Arc;

use leptos::prelude::*;
use muster_model::{ErrorCode, Timestamp};

use super::{CancelButton, Dialogs, Form, Submit, TermField, Toaster, end_as_typed};
use crate::data::{Fields, FormState, Mutation, Saved};

/// A role or a place, as the page has it at one time.
#[derive(Clone, Copy, PartialEq)]
pub struct Tenure {
    pub end: Option<Timestamp>,
    /// A place has none.
    pub version: Option<i64>,
}

type Save = Arc<dyn Fn(Tenure, Option<Timestamp>) -> Mutation<Option<Timestamp>> + Send + Sync>;

#[derive(Clone)]
pub struct EndQuestion {
    pub title: String,
    /// Keeps the drafts for several roles or places apart.
    pub subject: String,
    /// What holds until the end, such as “Bo is on Scouts”.
    pub fact: String,
    /// Reactive. Once what the title names is no longer there, it says what has happened instead.
    pub present: Arc<dyn Fn() -> Result<Tenure, String> + Send + Sync>,
    /// Is given what the reader's change is a change to, and the new end. Answers with the end that was given.
    pub save: Save,
}

impl EndQuestion {
    pub fn ask(self, dialogs: Dialogs) {
        dialogs.open(self.title.clone(), move || self.clone().form(dialogs));
    }

    fn form(self, dialogs: Dialogs) -> AnyView {
        let Self { subject, fact, present, save, .. } = self;
        let (toaster, at) = (Toaster::current(), untrack(|| present()).ok().and_then(|tenure| tenure.end));
        // The form's version is an index into these, since a place has no version of its own.
        let (seen, followed) = (StoredValue::new(Vec::new()), present.clone());
        let form = FormState::new("end").editing(subject, move || {
            let (now, mut seen) = (followed().ok()?, seen.try_write_value()?);
            if seen.last() != Some(&now) {
                seen.push(now);
            }
            Some(Saved::at(seen.len() as i64 - 1).text("expires_at", end_as_typed(now.end)))
        });
        let is_refused = refusing_once(form, move || present().err());
        let submit = move |fields: Fields| {
            if is_refused() {
                return;
            }
            let base = form.version().and_then(|index| seen.read_value().get(index as usize).copied());
            // The field holds no seconds, so sending it back unchanged would move the end.
            let Some(base) = base.filter(|_| fields.is_changed("expires_at")) else { return dialogs.close() };
            let (end, fact) = (fields.instant("expires_at"), fact.clone());
            form.send(save(base, end), move |given| {
                dialogs.close();
                toaster.say_until(&fact, end, given);
            });
        };
        view! {
            <Form form on_submit=submit>
                <TermField form at />
                <Submit form label="Save">
                    <CancelButton />
                </Submit>
            </Form>
        }
        .into_any()
    }
}

/// For a form that must not be sent, not even a second time, once `overtaken` says what has happened since it was
/// opened. Call the result before sending: it puts that into the form, and says whether it did.
pub fn refusing_once(
    form: FormState,
    overtaken: impl Fn() -> Option<String> + Clone + Send + Sync + 'static,
) -> impl Fn() -> bool + Send + Sync {
    let refuse = move || {
        let Some(news) = overtaken() else { return false };
        let notice = format!("{news} Nothing was saved. Close this, and look at it again.");
        form.error.set(Some(ErrorCode::InvalidTransition.saying(notice)));
        true
    };
    // The server may know first, and its advice to save again does not hold here.
    let explain = refuse.clone();
    Effect::new(move || {
        if form.error.with(|error| error.as_ref().is_some_and(|error| error.code == ErrorCode::StaleVersion)) {
            explain();
        }
    });
    move || untrack(&refuse)
}
