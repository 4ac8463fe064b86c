//! The keys that work anywhere in a workspace, and the list of all shortcuts.

use leptos::ev::{self, KeyboardEvent};
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::Element;

use super::Frame;
use crate::data::Data;
use crate::search::open_search;
use crate::ui::Dialogs;

const SHORTCUTS: [(&str, &[&str]); 8] = [
    ("Search, or go to a project", &["Ctrl", "K"]),
    ("Go to the next control", &["Tab"]),
    ("Open a menu, such as a card's to move it", &["Enter"]),
    ("Choose in a menu or a list", &["↑", "↓"]),
    ("Mention a member in a comment", &["@"]),
    ("Send what you are writing", &["Ctrl", "Enter"]),
    ("Close a dialog or a menu", &["Esc"]),
    ("Show this list", &["?"]),
];

pub(super) fn listen(frame: Data<Frame>) {
    let dialogs = Dialogs::current();
    let on_key = move |event: KeyboardEvent| {
        match event.key().as_str() {
            // No shortcut works while a dialog is open, since a new dialog would replace what was typed there.
            _ if dialogs.is_open() => return,
            "k" if event.ctrl_key() || event.meta_key() => open_search(dialogs, frame),
            "?" if !is_typing(&event) => show(dialogs),
            _ => return,
        }
        event.prevent_default();
    };
    Effect::new(move || {
        let listener = window_event_listener(ev::keydown, on_key);
        on_cleanup(move || listener.remove());
    });
}

fn is_typing(event: &KeyboardEvent) -> bool {
    let target = event.target().and_then(|target| target.dyn_into::<Element>().ok());
    target
        .is_some_and(|target| target.matches("textarea, select, input:not([type=checkbox], [type=radio])") == Ok(true))
}

pub(super) fn show(dialogs: Dialogs) {
    dialogs.open("Keyboard shortcuts", || {
        let line = |(what, keys): (&'static str, &'static [&'static str])| {
            view! {
                <li>
                    <span class="grow">{what}</span>
                    <span>
                        {keys
                            .iter()
                            .map(|key| {
                                view! {
                                    <kbd>{*key}</kbd>
                                    " "
                                }
                            })
                            .collect_view()}
                    </span>
                </li>
            }
        };
        view! {
            <div class="form">
                <ul class="card-list">{SHORTCUTS.into_iter().map(line).collect_view()}</ul>
                <p class="muted">"On a Mac, Cmd does what Ctrl does."</p>
            </div>
        }
    });
}
