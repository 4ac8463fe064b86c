//! Back and Forward return to the same scroll positions and selection. The browser cannot see to that by itself, since
//! a page is short until its data has loaded.

use std::cell::{Cell, RefCell};

use leptos::prelude::*;

use super::focus;
use crate::browser::{first_in_page, in_page, on_every};

/// Names an element that scrolls by itself.
const SCROLLS: &str = "data-scrolls";
const MOST_PLACES: usize = 50;
const PATIENCE_MILLISECONDS: f64 = 5000.0;

#[derive(Clone)]
struct Place {
    address: String,
    /// Each scrolling element's selector, and how far it is scrolled to the right and down.
    scrolled: Vec<(String, i32, i32)>,
    focus_key: Option<String>,
}

thread_local! {
    static PLACES: RefCell<Vec<Place>> = RefCell::default();
    /// Until when a page is being restored. Whatever the reader does ends that.
    static RESTORING_UNTIL: Cell<f64> = const { Cell::new(0.0) };
}

pub(super) fn listen() {
    // A page is left by a click or a key, and by the time that its address changes its content may be gone.
    for name in ["pointerdown", "click", "keydown"] {
        on_every(name, |_| remember());
    }
    for name in ["pointerdown", "keydown", "wheel"] {
        on_every(name, |_| RESTORING_UNTIL.set(0.0));
    }
    on_every("popstate", |_| {
        let address = address();
        if let Some(place) = PLACES.with_borrow(|places| places.iter().find(|place| place.address == address).cloned())
        {
            RESTORING_UNTIL.set(js_sys::Date::now() + PATIENCE_MILLISECONDS);
            request_animation_frame(move || restore(place));
        }
    });
}

/// Whether the page that is being built was reached by Back or Forward.
pub fn is_going_back() -> bool {
    js_sys::Date::now() < RESTORING_UNTIL.get()
}

fn address() -> String {
    window().location().href().unwrap_or_default()
}

fn remember() {
    let scrolled = in_page(&format!("[{SCROLLS}]")).into_iter().chain(document().document_element()).map(|element| {
        let selector = element.get_attribute(SCROLLS).map_or("html".to_owned(), |name| format!("[{SCROLLS}='{name}']"));
        (selector, element.scroll_left(), element.scroll_top())
    });
    let scrolled = scrolled.filter(|(_, right, down)| (*right, *down) != (0, 0)).collect();
    let mut place = Place { address: address(), scrolled, focus_key: focus::last_key() };
    PLACES.with_borrow_mut(|places| {
        // A click on a link that leads away has taken the focus already.
        let earlier =
            places.iter().find(|other| other.address == place.address).and_then(|other| other.focus_key.clone());
        place.focus_key = place.focus_key.take().or(earlier);
        places.retain(|other| other.address != place.address);
        places.insert(0, place);
        places.truncate(MOST_PLACES);
    });
}

/// Tries on each frame, until the page has loaded enough to be scrolled that far.
fn restore(place: Place) {
    if !is_going_back() || address() != place.address {
        return;
    }
    let scroll = |(selector, right, down): &&(String, i32, i32)| {
        first_in_page(selector).is_none_or(|element| {
            element.scroll_to_with_x_and_y(f64::from(*right), f64::from(*down));
            (element.scroll_left(), element.scroll_top()) != (*right, *down)
        })
    };
    let short_of_their_place = place.scrolled.iter().filter(scroll).count();
    let focused = place.focus_key.as_deref().map(focus::with_key);
    focused.iter().flatten().for_each(focus::move_without_scrolling);
    if short_of_their_place > 0 || focused == Some(None) {
        request_animation_frame(move || restore(place));
    }
}
