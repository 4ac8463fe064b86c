//! Keeps the focus in the page when what held it goes away. Otherwise the next Tab would start from the top.

use std::cell::RefCell;

use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{FocusOptions, HtmlElement};

use crate::browser::{closest, first_in_page, on_every};

const NEXT_FOCUS: &str = "data-next-focus";
/// An element with this attribute gets the focus back after it was moved or built anew. The value must need no escaping.
const KEY: &str = "data-focus-key";

thread_local! {
    /// The key of what last had the focus outside any dialog or menu.
    static LAST_KEY: RefCell<Option<String>> = const { RefCell::new(None) };
}

pub(super) fn listen() {
    on_every("focusin", |event| {
        let focused = event_target::<web_sys::Element>(&event);
        if focused.has_type::<HtmlElement>() && closest(&focused, "dialog, [popover]").is_none() {
            let within = || closest(&focused, "[data-focus-within]")?.get_attribute("data-focus-within");
            LAST_KEY.set(focused.get_attribute(KEY).or_else(within));
        }
    });
}

pub(super) fn last_key() -> Option<String> {
    LAST_KEY.with_borrow(Clone::clone)
}

pub fn with_key(key: &str) -> Option<HtmlElement> {
    first_in_page(&format!("[{KEY}='{key}']"))
}

fn is_lost() -> bool {
    // A closed dialog keeps the focus until the next frame, if what opened it has gone.
    document()
        .active_element()
        .is_none_or(|focused| focused.matches("body, dialog:not([open]), dialog:not([open]) *") == Ok(true))
}

pub fn move_to_content() {
    first_in_page("#content").inspect(move_without_scrolling);
}

pub fn move_without_scrolling(element: &HtmlElement) {
    let options = FocusOptions::new();
    options.set_prevent_scroll(true);
    let _ = element.focus_with_options(&options);
}

/// Gives the focus to an element that replaces the one which had it. If a dialog is open, that waits until it closes.
pub fn pass_to(successor: &HtmlElement) {
    if is_lost() {
        let _ = successor.focus();
    } else if matches!(document().query_selector("dialog[open]"), Ok(Some(_))) {
        let _ = successor.set_attribute(NEXT_FOCUS, "");
    }
}

pub fn recover() {
    if let Ok(Some(successor)) = document().query_selector(&format!("[{NEXT_FOCUS}]")) {
        let _ = successor.remove_attribute(NEXT_FOCUS);
        pass_to(successor.unchecked_ref());
    }
    if is_lost() {
        last_key().and_then(|key| with_key(&key)).map(|successor| successor.focus());
    }
    if is_lost() {
        move_to_content();
    }
}

/// Call this before a change is drawn, to recover the focus if the change removes it. If nothing has the focus, it does
/// nothing.
pub fn recover_after_drawing() {
    if !is_lost() {
        request_animation_frame(recover);
    }
}
