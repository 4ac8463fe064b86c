//! The palette, which Ctrl-K or Cmd-K opens from anywhere in a workspace, to search or to run a command.

mod commands;
mod hits;
mod palette;

use leptos::prelude::*;
use palette::Palette;

use crate::data::Data;
use crate::frame::Frame;
use crate::ui::{Dialogs, Icon, Symbol};

pub fn open_search(dialogs: Dialogs, frame: Data<Frame>) {
    dialogs.open("Search", move || view! { <Palette frame /> });
}

#[component]
pub fn SearchButton(frame: Data<Frame>) -> impl IntoView {
    let dialogs = Dialogs::current();
    view! {
        <button
            type="button"
            class="button quiet search-button"
            aria-label="Search"
            aria-keyshortcuts="Control+K Meta+K"
            on:click=move |_| open_search(dialogs, frame)
        >
            <Icon symbol=Symbol::SEARCH />
            <span class="wide-only muted">"Search"</span>
            <kbd class="wide-only" aria-hidden="true">
                "Ctrl K"
            </kbd>
        </button>
    }
}
