//! Looking at a page as it was: the control, the mark of a past view, and why history may have no answer.

use leptos::prelude::*;
use muster_model::{Error, Timestamp};
use serde::{Deserialize, Serialize};

use crate::access_requests::offer_after;
use crate::address::Query;
use crate::ui::{Icon, Moment, MomentFilter, Symbol};

/// The moment that a page's data is for.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Past {
    /// `None` for now.
    pub at: Option<Timestamp>,
    /// Whether the project in question was public then.
    pub was_public: Option<bool>,
    /// Why there is no answer. It comes as data, so that the page stays and the moment can be corrected.
    pub problem: Option<Error>,
}

impl Past {
    pub fn is_asked_for(&self) -> bool {
        self.at.is_some() || self.problem.is_some()
    }

    /// Sets apart the refusals that concern only the moment. The caller still checks that the page may be seen at all.
    #[cfg(feature = "ssr")]
    pub fn of<T>(at: Option<&str>, answer: muster_model::Result<T>) -> muster_model::Result<(Self, Option<T>)> {
        let is_about_it = |error: &Error| {
            error.details.fields.contains_key("at") || error.code == muster_model::ErrorCode::InsufficientRole
        };
        match answer {
            Ok(answer) => Ok((Self { at: at.and_then(Timestamp::parse), ..Self::default() }, Some(answer))),
            Err(error) if at.is_some() && is_about_it(&error) => {
                Ok((Self { problem: Some(error), ..Self::default() }, None))
            }
            Err(error) => Err(error),
        }
    }
}

/// A time in the address. The `+` of an offset that was not escaped arrives as a space.
pub fn moment_in(query: Query, name: &str) -> Option<String> {
    query.get(name).map(|text| text.replace(' ', "+"))
}

/// It stays while the address names a moment, so that a reader who may not ask for it sees what was refused.
#[component]
pub fn AsOfFilter(#[prop(into)] is_offered: Signal<bool>, past: Memo<Past>) -> impl IntoView {
    let (query, problem) = (Query::current(), Memo::new(move |_| past.get().problem));
    view! { <Show when=move || is_offered.get() || query.has_any(&["at"])>{moment_filter("at", "As of", problem)}</Show> }
}

pub(super) fn moment_filter(name: &'static str, label: &'static str, problem: Memo<Option<Error>>) -> AnyView {
    let is_invalid =
        Signal::derive(move || problem.read().as_ref().is_some_and(|error| error.details.fields.contains_key(name)));
    view! { <MomentFilter name label is_invalid ends_a_period=name == "to" /> }.into_any()
}

/// It stands right below the filters, and says which moment the page shows, or why it shows none. `present` is where
/// it leads back to, if that is another page.
pub fn past_notice(past: Memo<Past>, present: Signal<Option<String>>) -> AnyView {
    let query = Query::current();
    let (at, problem) = (Memo::new(move |_| past.read().at), Memo::new(move |_| past.get().problem));
    let publicity = move || match past.read().was_public {
        Some(true) => " The project was public then: anyone could read its public page.",
        Some(false) => " The project was not public then.",
        None => "",
    };
    let back = move || {
        view! {
            <a class="button" href=move || present.get().unwrap_or_else(|| query.href_with("at", ""))>
                "Back to now"
            </a>
        }
    };
    view! {
        <div class="past" role="status">
            <Show when=move || at.read().is_some()>
                <div class="notice with-step accent">
                    <Icon symbol=Symbol::CLOCK />
                    <p>
                        <strong>"As of " {move || at.get().map(|at| view! { <Moment at with_seconds=true /> })}</strong>
                        ". This is the past, and cannot be changed."
                        {publicity}
                    </p>
                    {back()}
                </div>
            </Show>
            <Show when=move || problem.read().is_some()>
                <div class="notice with-step danger">
                    {move || problem.get().map(|error| explain(query, error))} {back()}
                </div>
            </Show>
        </div>
    }
    .into_any()
}

/// The server names a time in UTC. The reader gets it in their own zone, and the earliest one as a link to go there.
pub(super) fn explain(query: Query, error: Error) -> AnyView {
    let offer = offer_after(&error, "");
    let (name, text) = error.details.fields.into_iter().next().unwrap_or((String::new(), error.message));
    // The answer to what is no time at all holds only an example of one.
    let is_a_time = untrack(|| moment_in(query, &name)).is_some_and(|asked| Timestamp::parse(&asked).is_some());
    let word = |word: &str| {
        let time = word.trim_end_matches([' ', '.', ',', ';', ':']);
        let Some(at) = Timestamp::parse(time).filter(|_| is_a_time) else { return word.to_owned().into_any() };
        let href = untrack(|| query.href_with_all(&[(name.as_str(), time)]));
        view! {
            <a href=href>
                <Moment at with_seconds=true />
            </a>
            {word[time.len()..].to_owned()}
        }
        .into_any()
    };
    let words: Vec<_> = text.split_inclusive(' ').map(word).collect();
    view! {
        <p id=format!("{name}-problem")>{words}</p>
        {offer.map(|offer| offer.run())}
    }
    .into_any()
}
