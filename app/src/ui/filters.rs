//! Filters and paging. They live in the address, and work as a plain form before hydration.

use leptos::html;
use leptos::prelude::*;
use muster_model::{Keyed, Timestamp};

use super::{Choice, Icon, Picker, Pickers, Symbol, end_as_typed, hydrated};
use crate::address::Query;

pub fn options_of<T: Keyed>() -> Vec<Choice> {
    T::ALL.iter().map(|value| Choice::new(value.key(), value.label())).collect()
}

/// `names` are the parameters that its filters set.
#[component]
pub fn FilterBar(names: &'static [&'static str], children: Children) -> impl IntoView {
    let (query, hydrated) = (Query::current(), hydrated());
    view! {
        <form class="filters" role="search" on:submit=|event| event.prevent_default()>
            {children()}
            <button type="submit" class="button without-script" hidden=hydrated>
                "Apply"
            </button>
            <Show when=move || query.has_any(names)>
                <a class="button quiet" href=move || query.path()>
                    "Clear"
                </a>
            </Show>
        </form>
    }
}

#[component]
pub fn SearchFilter(label: &'static str) -> impl IntoView {
    view! {
        <label class="search">
            <Icon symbol=Symbol::SEARCH />
            {filter_input("q", "search", label)}
        </label>
    }
}

#[component]
pub fn DayFilter(name: &'static str, label: &'static str) -> impl IntoView {
    view! { <label class="day">{label} {filter_input(name, "date", label)}</label> }
}

/// A date and time. It is typed in the reader's time zone and stands in the address in UTC, so that a link means the
/// same everywhere. The element with the id `{name}-problem` says why it is invalid.
#[component]
pub fn MomentFilter(
    name: &'static str,
    label: &'static str,
    is_invalid: Signal<bool>,
    /// Takes in the whole of the minute that is typed.
    ends_a_period: bool,
) -> impl IntoView {
    let (query, hydrated, node) = (Query::current(), hydrated(), NodeRef::<html::Input>::new());
    let in_address = Memo::new(move |_| query.get(name));
    Effect::new(move || {
        let at = in_address.get().and_then(|text| Timestamp::parse(&text.replace(' ', "+")));
        if let Some(input) = node.get().filter(|input| document().active_element().as_ref() != Some(input.as_ref())) {
            input.set_value(&end_as_typed(at));
        }
    });
    let follow = move |event| {
        let input = event_target::<web_sys::HtmlInputElement>(&event);
        if input.check_validity() {
            let micros = js_sys::Date::parse(&input.value()) as i64 * 1000 + if ends_a_period { 59_999_999 } else { 0 };
            let at = (!input.value().is_empty()).then(|| Timestamp::from_micros(micros).to_string());
            query.set(name, &at.unwrap_or_default().replace(".000000Z", "Z"));
        }
    };
    let (earliest, latest) = super::field::date_range("datetime-local").unzip();
    view! {
        <label class="day moment needs-script">
            {label}
            <input
                node_ref=node
                type="datetime-local"
                min=earliest
                max=latest
                disabled=move || !hydrated.get()
                aria-invalid=move || is_invalid.get().then_some("true")
                aria-describedby=move || is_invalid.get().then(|| format!("{name}-problem"))
                on:input=follow
            />
        </label>
        <input type="hidden" name=name value=move || in_address.get().unwrap_or_default() />
    }
}

fn filter_input(name: &'static str, kind: &'static str, label: &'static str) -> impl IntoView {
    let (query, node) = (Query::current(), NodeRef::<html::Input>::new());
    let in_address = Memo::new(move |_| query.get(name).unwrap_or_default());
    let rendered = in_address.get_untracked();
    Effect::new(move |ran_before: Option<()>| {
        let (wanted, Some(input)) = (in_address.get(), node.get_untracked()) else { return };
        if ran_before.is_none() && input.value() != input.default_value() {
            // This text was typed before hydration, so the address does not have it yet.
            query.set(name, &input.value());
        } else if ran_before.is_some() && document().active_element().as_ref() != Some(input.as_ref()) {
            input.set_value(&wanted);
        }
    });
    let (earliest, latest) = super::field::date_range(kind).unzip();
    // A year is 0002 and then 0020 while it is being typed.
    let follow = move |event| {
        let input = event_target::<web_sys::HtmlInputElement>(&event);
        if input.check_validity() {
            query.set(name, &input.value());
        }
    };
    view! {
        <input
            node_ref=node
            type=kind
            name=name
            value=rendered
            aria-label=label
            placeholder=label
            maxlength="200"
            autocomplete="off"
            min=earliest
            max=latest
            on:input=follow
        />
    }
}

/// `any` is the option that filters nothing.
#[component]
pub fn SelectFilter(
    name: &'static str,
    label: &'static str,
    any: &'static str,
    #[prop(into)] choices: Signal<Vec<Choice>>,
) -> impl IntoView {
    let (query, node) = (Query::current(), NodeRef::<html::Select>::new());
    let chosen = Memo::new(move |_| query.get(name).unwrap_or_default());
    Effect::new(move |ran_before: Option<()>| {
        choices.track();
        let (wanted, Some(select)) = (chosen.get(), node.get_untracked()) else { return };
        if ran_before.is_some() {
            select.set_value(&wanted);
        } else if let Ok(Some(_)) = select.query_selector("[selected]:not(:checked)") {
            // This option was chosen before hydration, so the address does not have it yet.
            query.set(name, &select.value());
        }
    });
    // The markup selects only the first value. The effect above selects the later ones.
    let option = move |choice: Choice| {
        let selected = *chosen.read_untracked() == choice.value;
        view! {
            <option value=choice.value selected=selected>
                {choice.label}
            </option>
        }
    };
    view! {
        <select
            node_ref=node
            name=name
            aria-label=label
            on:change=move |event| query.set(name, &event_target_value(&event))
        >
            {move || [Choice::new("", any)].into_iter().chain(choices.get()).map(option).collect_view()}
        </select>
    }
}

/// Filters by any of several values, which the address holds with commas between.
#[component]
pub fn PickerFilter(name: &'static str, label: &'static str, #[prop(into)] picker: Signal<Picker>) -> impl IntoView {
    let (query, pickers, node) = (Query::current(), Pickers::current(), NodeRef::<html::Button>::new());
    let chosen = Memo::new(move |_| query.list(name));
    // What was found on the server is not among the picker's own choices.
    let picked = RwSignal::new(Vec::<Choice>::new());
    let names = move || {
        let (picker, picked) = (picker.read(), picked.read());
        let name_of = |value: &String| {
            let known = picker.choices.iter().chain(picked.iter()).find(|choice| choice.value == *value);
            known.map_or("another".to_owned(), |choice| choice.label.clone())
        };
        Some(chosen.read().iter().map(name_of).collect::<Vec<_>>().join(", ")).filter(|names| !names.is_empty())
    };
    let open = move |_| {
        let mut offer = picker.get_untracked().with_chosen(chosen.get_untracked());
        (offer.title, offer.takes_many) = (format!("Filter by {}", label.to_lowercase()), true);
        pickers.open(offer, node.get_untracked().as_deref().map(|node| &**node), move |choice, is_chosen| {
            let Some(mut values) = chosen.try_get_untracked() else { return };
            values.retain(|value| *value != choice.value);
            values.extend(is_chosen.then(|| choice.value.clone()));
            picked.write().push(choice);
            query.set(name, &values.join(","));
        });
    };
    view! {
        <button
            type="button"
            class="button filter"
            class:is-set=move || !chosen.read().is_empty()
            aria-haspopup="dialog"
            aria-label=move || format!("Filter by {}: {}", label.to_lowercase(), names().unwrap_or("any".to_owned()))
            node_ref=node
            on:click=open
        >
            <span class="truncate">{label}{move || names().map(|names| format!(": {names}"))}</span>
            <Icon symbol=Symbol::CHEVRON />
        </button>
    }
}

/// Links to a list's first and next page. `name` is the parameter that holds its cursor.
#[component]
pub fn Pager(
    #[prop(into)] next: Signal<Option<String>>,
    #[prop(default = Query::CURSOR)] name: &'static str,
    #[prop(default = "First page")] first: &'static str,
    #[prop(default = "Next page")] onward: &'static str,
) -> impl IntoView {
    let query = Query::current();
    let link = move |cursor: &str, label: &'static str| {
        view! {
            <a class="button" href=query.href_with(name, cursor)>
                {label}
            </a>
        }
    };
    view! {
        <div class="pager">
            {move || query.get(name).map(|_| link("", first))} {move || next.get().map(|cursor| link(&cursor, onward))}
        </div>
    }
}
