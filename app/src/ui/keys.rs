//! Single keys that act on the page.

use leptos::ev::{self, KeyboardEvent};
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::Element;

use super::{Command, offer_commands};
use crate::browser::first_in_page;

/// Offers `commands` in the palette, and runs each when its key is pressed. A held key runs its command once.
pub fn offer_with_keys(commands: impl Fn() -> Vec<Command> + Copy + Send + Sync + 'static) {
    offer_commands(commands);
    on_key(move |key, event| {
        let command = commands().into_iter().find(|command| command.keys == Some(key));
        command.filter(|_| !event.repeat()).map(|command| command.run.run(())).is_some()
    });
}

/// Calls `handler` for each key that is meant for the page, for as long as the calling component lives. It gets the key
/// as the pages write it, such as `P`, `Shift X` or `Escape`, and says whether it has used it.
pub fn on_key(handler: impl Fn(&str, &KeyboardEvent) -> bool + Copy + 'static) {
    Effect::new(move || {
        let listener = window_event_listener(ev::keydown, move |event| {
            if is_for_the_page(&event) && untrack(|| handler(&name_of(&event), &event)) {
                event.prevent_default();
            }
        });
        on_cleanup(move || listener.remove());
    });
}

fn is_for_the_page(event: &KeyboardEvent) -> bool {
    const TAKES_TEXT: &str = "textarea, select, input:not([type=checkbox], [type=radio])";
    let target = event.target().and_then(|target| target.dyn_into::<Element>().ok());
    let is_taken = event.default_prevented() || event.ctrl_key() || event.meta_key() || event.alt_key();
    let is_typed = target.is_some_and(|target| target.matches(TAKES_TEXT) == Ok(true));
    !is_taken && !is_typed && first_in_page("dialog[open], :popover-open").is_none()
}

fn name_of(event: &KeyboardEvent) -> String {
    let (key, code) = (event.key(), event.code());
    // On a keyboard for another script, a letter is known by its place.
    let letter = match key.as_bytes() {
        [letter] if letter.is_ascii_alphabetic() => Some(key.to_uppercase()),
        _ if !key.is_ascii() => code.strip_prefix("Key").map(str::to_owned),
        _ => None,
    };
    letter.map_or(key, |letter| if event.shift_key() { format!("Shift {letter}") } else { letter })
}
