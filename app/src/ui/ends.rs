//! Choosing when a role or a place on a team ends, and saying what came of that. For dialogs only.

use std::time::Duration;

use leptos::prelude::*;
use muster_model::Timestamp;
use muster_model::time::{DAY, HOUR};
use wasm_bindgen::JsCast;

use super::{Button, Field, Toaster, end_as_typed, local_moment, now};
use crate::browser::{announce_input, first_in_page};
use crate::data::FormState;

const SPANS: [(&str, Duration); 4] =
    [("1 hour", HOUR), ("1 day", DAY), ("1 week", DAY.saturating_mul(7)), ("30 days", DAY.saturating_mul(30))];

/// The field `expires_at`, with the usual spans a press away.
#[component]
pub fn TermField(
    form: FormState,
    #[prop(optional_no_strip)] at: Option<Timestamp>,
    #[prop(default = "In your time zone. Leave it empty for no end.")] hint: &'static str,
    #[prop(optional)] required: bool,
) -> impl IntoView {
    let fill = move |end: Option<Timestamp>| {
        if let Some(field) = first_in_page(&format!("#{}-expires_at", form.name)) {
            field.unchecked_ref::<web_sys::HtmlInputElement>().set_value(&end_as_typed(end));
            announce_input(&field);
        }
    };
    let span = move |(label, span): (&'static str, Duration)| {
        view! { <Button label on_click=move || fill(Some(now() + span)) /> }
    };
    let no_end = (!required).then(|| view! { <Button label="No end" on_click=move || fill(None) /> });
    let (value, optional) = (end_as_typed(at), !required);
    view! {
        <div class="term">
            <Field form name="expires_at" label="Ends" kind="datetime-local" value hint optional />
            <div class="spans" role="group" aria-label="From now">
                {SPANS.into_iter().map(span).collect_view()}
                {no_end}
            </div>
        </div>
    }
}

impl Toaster {
    /// Completes `fact` with the end that was `given`, and points it out if that is earlier than the one `asked` for.
    pub fn say_until(self, fact: &str, asked: Option<Timestamp>, given: Option<Timestamp>) {
        match given {
            None => self.say(format!("{fact}.")),
            Some(end) if asked.is_some_and(|asked| asked <= end) => {
                self.say(format!("{fact} until {}.", local_moment(end)))
            }
            Some(end) => self.warn(format!(
                "{fact}, but only until {}: you cannot give access for longer than you hold it.",
                local_moment(end)
            )),
        }
    }
}
