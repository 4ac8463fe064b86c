//! The keys that work anywhere in a workspace, and the list of all shortcuts.

use leptos::ev::{self, KeyboardEvent};
use leptos::prelude::*;

use super::Frame;
use crate::browser::first_in_page;
use crate::data::Data;
use crate::search::open_search;
use crate::ui::{Command, Dialogs, offer_with_keys};

type Shortcut = (&'static str, &'static [&'static str]);

const SHORTCUTS: [(&str, &[Shortcut]); 5] = [
    (
        "Anywhere",
        &[
            ("Search, or run a command", &["Ctrl", "K"]),
            ("New task", &["C"]),
            ("Close a dialog, a menu or a task", &["Esc"]),
            ("Show this list", &["?"]),
        ],
    ),
    (
        "Among tasks",
        &[
            ("Next and previous", &["J", "K"]),
            ("Next and previous column", &["→", "←"]),
            ("Move down or up within a priority, with Shift", &["J", "K"]),
            ("Move to the top of a priority", &["Shift", "T"]),
            ("Open", &["Enter"]),
            ("Select one, or with Shift all that are shown", &["X"]),
        ],
    ),
    (
        "On a task or a selection",
        &[
            ("Status", &["S"]),
            ("Priority", &["P"]),
            ("Assignee", &["A"]),
            ("Assign to me", &["I"]),
            ("Labels", &["L"]),
            ("Goal", &["G"]),
            ("Due date", &["D"]),
            ("Estimate", &["Shift", "E"]),
            ("Reviewer", &["V"]),
            ("Rename", &["R"]),
            ("Edit the description", &["E"]),
            ("Approve, or request changes", &["Y", "N"]),
            ("Set the parent", &["Shift", "P"]),
            ("Move to another project", &["M"]),
            ("Delete", &["Delete"]),
        ],
    ),
    ("In the inbox", &[("Done", &["E"]), ("Read or unread", &["U"]), ("Undo", &["Z"])]),
    ("While writing", &[("Mention a member", &["@"]), ("Send", &["Ctrl", "Enter"])]),
];

pub(super) fn listen(frame: Data<Frame>) {
    let dialogs = Dialogs::current();
    // It does not work while a dialog is open, since a new dialog would replace what was typed there.
    let open_palette = move |event: KeyboardEvent| {
        if event.key() == "k" && (event.ctrl_key() || event.meta_key()) && first_in_page("dialog[open]").is_none() {
            open_search(dialogs, frame);
            event.prevent_default();
        }
    };
    Effect::new(move || {
        let listener = window_event_listener(ev::keydown, open_palette);
        on_cleanup(move || listener.remove());
    });
    let run = Callback::new(move |()| show(dialogs));
    offer_with_keys(move || vec![Command { label: "Show the keyboard shortcuts".to_owned(), keys: Some("?"), run }]);
    crate::tasks::offer_new_task(frame);
}

pub(super) fn show(dialogs: Dialogs) {
    dialogs.open("Keyboard shortcuts", || {
        let line = |&(what, keys): &Shortcut| {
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
        let group = |(name, shortcuts): (&'static str, &'static [Shortcut])| {
            view! {
                <div>
                    <h3>{name}</h3>
                    <ul>{shortcuts.iter().map(line).collect_view()}</ul>
                </div>
            }
        };
        view! {
            <div class="form wide">
                <div class="shortcuts" tabindex="0">
                    {SHORTCUTS.map(group)}
                </div>
                <p class="muted">"On a Mac, Cmd does what Ctrl does."</p>
            </div>
        }
    });
}
