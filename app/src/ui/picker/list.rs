//! The inside of a picker: a search, and the choices that fit it.
//!
//! Enter picks what is highlighted. So the server's answers only ever add rows below those that are shown.

use leptos::ev::KeyboardEvent;
use leptos::prelude::*;

use super::matching::{Fit, fitting};
use super::{OnPick, Picker, Pickers};
use crate::browser::{first_in_page, reveal};
use crate::data::{Found, lookup};
use crate::ui::{Avatar, Choice, Icon, Symbol, rows};

const MOST_ROWS: usize = 100;

#[derive(Clone, Copy)]
struct List {
    pickers: Pickers,
    picker: StoredValue<Picker>,
    on_pick: StoredValue<OnPick>,
    chosen: RwSignal<Vec<String>>,
    shown: Memo<Vec<Choice>>,
    highlighted: RwSignal<usize>,
}

impl List {
    fn pick(self, choice: Choice, stays_open: bool) {
        let (takes_many, on_pick) = (self.picker.read_value().takes_many, self.on_pick.get_value());
        if self.picker.read_value().refused.contains(&choice.value) {
            return;
        }
        let is_chosen = !takes_many || !self.chosen.read_untracked().contains(&choice.value);
        self.chosen.update(|chosen| {
            chosen.retain(|value| *value != choice.value);
            chosen.extend(is_chosen.then(|| choice.value.clone()));
        });
        if !(takes_many && stays_open) {
            self.pickers.close();
        }
        on_pick(choice, is_chosen);
    }

    fn row(self, choice: Memo<Choice>) -> AnyView {
        let (first, picker) = (choice.get_untracked(), self.picker.read_value());
        let index = Memo::new(move |_| self.shown.read().iter().position(|one| one.value == choice.read().value));
        let is_chosen = Memo::new(move |_| self.chosen.read().contains(&choice.read().value));
        let avatar = |choice: &Choice| {
            let member = choice.member.clone()?;
            Some(view! { <Avatar name=member.display_name kind=member.kind small=true /> }.into_any())
        };
        let mark = avatar(&first).or_else(|| picker.mark.as_ref().and_then(|mark| mark(&first)));
        view! {
            <li
                role="option"
                id=move || format!("choice-{}", index.get().unwrap_or(MOST_ROWS))
                class:highlighted=move || index.get() == Some(self.highlighted.get())
                aria-selected=move || is_chosen.get().to_string()
                aria-disabled=picker.refused.contains(&first.value).then_some("true")
                on:mousedown=|event| event.prevent_default()
                on:click=move |_| self.pick(choice.get_untracked(), true)
            >
                {mark}
                <span class="grow">
                    <bdi>{move || choice.get().label}</bdi>
                    " "
                    <small>{move || choice.get().description}</small>
                </span>
                {move || is_chosen.get().then(|| view! { <Icon symbol=Symbol::CHECK /> })}
            </li>
        }
        .into_any()
    }
}

pub(super) fn content(pickers: Pickers, picker: Picker, on_pick: OnPick) -> AnyView {
    let (words, find, title) = (RwSignal::new(String::new()), picker.find.clone(), picker.title.clone());
    let (is_remote, takes_many, has_calendar) = (find.is_some(), picker.takes_many, picker.has_calendar);
    let asked = Signal::derive(move || is_remote.then(|| words.get()));
    let lookup = lookup(asked, move |words| {
        let request = find.as_ref().map(|find| find(words));
        async move { futures::future::OptionFuture::from(request).await.unwrap_or_else(|| Ok(Found::default())) }
    });
    let present = picker.choices.iter().position(|choice| !takes_many && picker.chosen.contains(&choice.value));
    let (chosen, picker) = (RwSignal::new(picker.chosen.clone()), StoredValue::new(picker));
    let shown = Memo::new(move |_| offered(&picker.read_value(), &words.read(), lookup.found.get()));
    let highlighted = RwSignal::new(present.filter(|index| *index < MOST_ROWS).unwrap_or(0));
    let list = List { pickers, picker, on_pick: StoredValue::new(on_pick), chosen, shown, highlighted };
    let is_waiting = move || is_remote && lookup.found.read().is_none() && lookup.failure.read().is_none();

    // An Enter that came before the answer counts only if the answer leaves no doubt.
    let awaits_answer = StoredValue::new(false);
    Effect::new(move || {
        if !is_waiting()
            && std::mem::take(&mut *awaits_answer.write_value())
            && let [only] = &shown.get_untracked()[..]
        {
            untrack(|| list.pick(only.clone(), false));
        }
    });
    let search = move |event| {
        awaits_answer.set_value(false);
        lookup.found.set(None);
        words.set(event_target_value(&event));
        highlighted.set(0);
    };
    let on_key = move |event: KeyboardEvent| {
        let (at, count) = (highlighted.get_untracked(), shown.read_untracked().len().max(1));
        match event.key().as_str() {
            _ if event.is_composing() => return,
            "ArrowDown" => highlighted.set((at + 1) % count),
            "ArrowUp" => highlighted.set((at + count - 1) % count),
            "Enter" if event.repeat() => {}
            "Enter" => match shown.get_untracked().into_iter().nth(at) {
                Some(choice) => list.pick(choice, event.shift_key()),
                None => awaits_answer.set_value(untrack(is_waiting)),
            },
            _ => return,
        }
        event.prevent_default();
        first_in_page(&format!("#choice-{}", highlighted.get_untracked())).inspect(|row| reveal(row));
    };
    let state = move || match (shown.read().len(), &*lookup.found.read()) {
        (0, _) if is_waiting() => "Searching…",
        (0, _) if lookup.failure.read().is_some() => "",
        (0, _) => "Nothing matches.",
        (MOST_ROWS, _) | (_, Some(Found { is_cut: true, .. })) => "There are more. Type to find them.",
        _ if takes_many => "Shift and Enter picks several.",
        _ => "",
    };
    let is_empty = Memo::new(move |_| shown.read().is_empty());
    view! {
        <div>
            <input
                role="combobox"
                aria-label=title.clone()
                placeholder=title.clone()
                aria-controls="choices"
                aria-autocomplete="list"
                aria-expanded=move || (!is_empty.get()).to_string()
                aria-activedescendant=move || (!is_empty.get()).then(|| format!("choice-{}", highlighted.get()))
                autocomplete="off"
                maxlength="200"
                autofocus
                on:input=search
                on:keydown=on_key
            />
            <ul
                id="choices"
                role="listbox"
                aria-label="Choices"
                aria-multiselectable=takes_many.then_some("true")
                hidden=is_empty
            >
                {rows(move || shown.get(), |choice| choice.value.clone(), move |choice| list.row(choice))}
            </ul>
            {lookup.problem()}
            <p class="hint" role="status">
                {state}
            </p>
            {has_calendar.then(|| super::days::calendar(move |day| list.pick(day, false)))}
        </div>
    }
    .into_any()
}

fn offered(picker: &Picker, words: &str, found: Option<Found>) -> Vec<Choice> {
    // A weak fit that is known here must not stand above a good one that the server may have.
    let worst = if picker.find.is_some() { Fit::StartOfAWord } else { Fit::Inside };
    let mut choices = fitting(&picker.choices, words, worst);
    let made = picker.from_words.as_ref().filter(|_| !words.trim().is_empty()).map(|make| make(words.trim()));
    for choice in found.unwrap_or_default().choices.into_iter().chain(made.unwrap_or_default()) {
        if choices.iter().all(|known| known.value != choice.value) {
            choices.push(choice);
        }
    }
    choices.truncate(MOST_ROWS);
    choices
}
