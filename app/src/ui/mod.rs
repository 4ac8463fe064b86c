//! The components that pages are built from. Their styles are in `style/`, mostly in a sheet of the same name.

mod avatar;
mod commands;
mod copy;
mod dialog;
mod end_dialog;
mod ends;
mod failure;
mod field;
mod filters;
pub mod focus;
mod form;
mod icon;
mod keys;
mod layout;
mod list;
mod menu;
mod picker;
mod steady;
mod text;
mod time;
mod title;
mod toast;
mod typing;
mod way_back;

pub use avatar::{Avatar, Byline, Tile};
pub use commands::{Command, offer_commands, offered_commands};
pub use copy::{CopyBlock, CopyField};
pub use dialog::{CancelButton, Confirmation, DialogHost, Dialogs};
pub use end_dialog::{EndQuestion, Tenure, refusing_once};
pub use ends::TermField;
pub use failure::{ACCESS_ENDED, FailurePage, GONE, MOVED_TO, ONLY_FROM_OUTSIDE};
pub use field::{Checkbox, Choice, Field, RadioCards, Select, labelled};
pub use filters::{DayFilter, FilterBar, MomentFilter, Pager, PickerFilter, SearchFilter, SelectFilter, options_of};
pub use form::{Form, PlainForm, Submit};
pub use icon::{Icon, Symbol};
pub use keys::{offer_with_keys, on_key};
pub use layout::{Badge, Button, Empty, Loading, Lobby, PageHeader, Section};
use leptos::prelude::*;
pub use list::rows;
pub use menu::{Menu, MenuItem};
pub use picker::{Picker, PickerField, PickerHost, Pickers, day_picker};
pub use steady::{rest_after_drawing, rest_within};
pub use text::{Prose, TextArea};
pub use time::{
    Day, EndField, Moment, Time, end_as_typed, follow_the_clock, is_in_sight, local_moment, now, time_zone,
};
pub use title::PageTitle;
pub use toast::{Toaster, Toasts};
pub use way_back::is_going_back;

/// False on the server, and in the browser until the page responds to input.
#[derive(Clone, Copy)]
struct Hydrated(RwSignal<bool>);

pub fn provide_contexts() {
    let hydrated = RwSignal::new(false);
    Effect::new(move || {
        steady::listen();
        focus::listen();
        way_back::listen();
        hydrated.set(true);
        // For the browser tests, which must not click before anything listens.
        if let Some(root) = document().document_element() {
            let _ = root.set_attribute("data-hydrated", "");
        }
    });
    provide_context(Hydrated(hydrated));
    time::provide();
    toast::provide();
    dialog::provide();
    commands::provide();
    provide_context(Pickers::default());
}

pub fn hydrated() -> Signal<bool> {
    use_context::<Hydrated>().map_or_else(|| false.into(), |hydrated| hydrated.0.into())
}

/// `1 person`, `2 people`.
pub fn counted(count: i64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
