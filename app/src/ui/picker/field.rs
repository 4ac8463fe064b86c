//! A form's field that is filled from a picker.

use leptos::html;
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{HtmlInputElement, HtmlOptionElement, HtmlSelectElement};

use super::{Picker, Pickers};
use crate::browser::{all_within, announce_input};
use crate::data::FormState;
use crate::ui::{Choice, Icon, Symbol, labelled, rows};

/// The value is held by a hidden select, or for many by hidden boxes. So drafts and merges work as for any field.
#[component]
pub fn PickerField(
    form: FormState,
    name: &'static str,
    label: &'static str,
    /// What it offers, and what is chosen at first. Choices may be added later.
    #[prop(into)]
    picker: Signal<Picker>,
) -> impl IntoView {
    let (pickers, node) = (Pickers::current(), NodeRef::<html::Div>::new());
    let Picker { chosen: first, takes_many, .. } = picker.get_untracked();
    let (chosen, first, picked) = (RwSignal::new(first.clone()), StoredValue::new(first), RwSignal::new(Vec::new()));
    let known = Memo::new(move |_| {
        let mut known = picker.read().choices.clone();
        let further: Vec<Choice> = picked.get();
        let further: Vec<_> =
            further.into_iter().filter(|one| known.iter().all(|own| own.value != one.value)).collect();
        known.extend(further);
        known
    });
    let read = move || {
        let holders = node.get_untracked().map(|node| all_within(&node, ":checked")).unwrap_or_default();
        let value = |holder: &web_sys::Element| match takes_many {
            true => holder.unchecked_ref::<HtmlInputElement>().value(),
            false => holder.unchecked_ref::<HtmlOptionElement>().value(),
        };
        chosen.set(holders.iter().map(value).collect());
    };
    let write = move |value: &str, is_chosen: bool| {
        let holders = node.try_get_untracked().flatten().map(|node| all_within(&node, "select, input"));
        for holder in holders.unwrap_or_default() {
            match holder.dyn_ref::<HtmlInputElement>() {
                Some(tick) if tick.value() == value => tick.set_checked(is_chosen),
                Some(_) => continue,
                None => holder.unchecked_ref::<HtmlSelectElement>().set_value(value),
            }
            announce_input(&holder);
        }
    };
    let open = move |_| {
        let offer = Picker { choices: known.get_untracked(), chosen: chosen.get_untracked(), ..picker.get_untracked() };
        pickers.open(offer, node.get_untracked().as_deref().map(|node| &**node), move |choice, is_chosen| {
            let value = choice.value.clone();
            picked.try_update(|picked| {
                picked.retain(|earlier: &Choice| earlier.value != value);
                picked.push(choice);
            });
            // The choice may be new to the form, and its holder is drawn only after this handler.
            set_timeout(move || write(&value, is_chosen), std::time::Duration::ZERO);
        });
    };
    let in_words = move || {
        let (known, chosen) = (known.read(), chosen.read());
        let names: Vec<_> = known.iter().filter(|one| chosen.contains(&one.value)).map(|one| &*one.label).collect();
        if names.is_empty() { "None".to_owned() } else { names.join(", ") }
    };
    let holder = move |choice: Memo<Choice>| {
        let Choice { value, label, .. } = choice.get_untracked();
        let is_first = first.read_value().contains(&value);
        match takes_many {
            true => view! { <input type="checkbox" name=name value=value checked=is_first /> }.into_any(),
            false => view! {
                <option value=value selected=is_first>
                    {label}
                </option>
            }
            .into_any(),
        }
    };
    labelled(form, name, label, None, move |id, note_id, invalid| {
        let holders = rows(move || known.get(), |choice| choice.value.clone(), holder);
        view! {
            <div class="picker-field" node_ref=node on:change=move |_| read()>
                <button
                    type="button"
                    id=id
                    role="combobox"
                    aria-haspopup="dialog"
                    aria-expanded="false"
                    aria-describedby=note_id
                    aria-invalid=invalid
                    on:click=open
                >
                    <span class="truncate">{in_words}</span>
                    <Icon symbol=Symbol::CHEVRON />
                </button>
                <div hidden>
                    {if takes_many { holders } else { view! { <select name=name>{holders}</select> }.into_any() }}
                </div>
            </div>
        }
        .into_any()
    })
}
