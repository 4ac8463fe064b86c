//! Keeps the focus in the page when what held it goes away. Otherwise the next Tab would start from the top.

use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{FocusOptions, HtmlElement};

const NEXT_FOCUS: &str = "data-next-focus";

fn is_lost() -> bool {
    // A closed dialog keeps the focus until the next frame, if what opened it has gone.
    document()
        .active_element()
        .is_none_or(|focused| focused.matches("body, dialog:not([open]), dialog:not([open]) *") == Ok(true))
}

pub fn move_to_content() {
    let options = FocusOptions::new();
    options.set_prevent_scroll(true);
    if let Some(content) = document().get_element_by_id("content") {
        let _ = content.unchecked_into::<HtmlElement>().focus_with_options(&options);
    }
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
