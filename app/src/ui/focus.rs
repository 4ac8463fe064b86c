//! Keeps the focus in the page when what held it goes away. Otherwise the next Tab would start from the top.

use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{FocusOptions, HtmlElement};

const HEIR: &str = "data-focus-heir";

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

/// For an element that replaces the one which had the focus, or which opened a dialog that has yet to close.
pub fn pass_to(heir: &HtmlElement) {
    if is_lost() {
        let _ = heir.focus();
    } else if matches!(document().query_selector("dialog[open]"), Ok(Some(_))) {
        let _ = heir.set_attribute(HEIR, "");
    }
}

pub fn recover() {
    if let Ok(Some(heir)) = document().query_selector(&format!("[{HEIR}]")) {
        let _ = heir.remove_attribute(HEIR);
        pass_to(heir.unchecked_ref());
    }
    if is_lost() {
        move_to_content();
    }
}

/// For a change that is about to be drawn. A reader who had focused nothing is left alone.
pub fn recover_after_drawing() {
    if !is_lost() {
        request_animation_frame(recover);
    }
}
