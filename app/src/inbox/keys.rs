//! The inbox's keys. The selected item is the one that holds the focus, so Enter opens it as it does any link.

use leptos::prelude::*;
use muster_model::ids::InboxId;
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlElement};

use super::lists::InboxLists;
use super::marking::Marker;
use crate::browser::{all_within, closest};
use crate::data::Data;
use crate::ui::on_key;

const HINTS: [(&[&str], &str); 5] =
    [(&["J", "K"], "move"), (&["Enter"], "open"), (&["E"], "done"), (&["U"], "unread"), (&["Z"], "undo")];

pub(super) fn link_id(item_id: &InboxId) -> String {
    format!("item-{item_id}")
}

pub(super) fn listen(lists: Data<InboxLists>, marker: Marker) {
    on_key(move |key, event| {
        let lists = lists.peek();
        let selected = selected_link().and_then(|link| lists.items().find(|item| link_id(item.id()) == link.id()));
        match (key, selected) {
            ("J" | "ArrowDown", _) => return step(true),
            ("K" | "ArrowUp", _) => return step(false),
            // A held key would clear the whole inbox.
            _ if event.repeat() => return false,
            ("E", Some(item)) => {
                pass_focus_on(item.id());
                marker.set_done(vec![item.clone()], !lists.shows_done);
            }
            ("U", Some(item)) if !lists.shows_done => marker.set_read(item, !item.is_read()),
            ("Z", _) if marker.can_undo() => marker.undo(),
            _ => return false,
        }
        true
    });
}

fn links() -> Vec<Element> {
    document().body().map(|body| all_within(&body, ".inbox-items .stretched")).unwrap_or_default()
}

fn selected_link() -> Option<Element> {
    closest(&document().active_element()?, ".inbox-items > li")?.query_selector(".stretched").ok()?
}

fn focus(link: &Element) {
    let _ = link.unchecked_ref::<HtmlElement>().focus();
}

/// Returns whether there is any item.
fn step(is_down: bool) -> bool {
    let (links, selected) = (links(), selected_link());
    let next = match links.iter().position(|link| Some(link) == selected.as_ref()) {
        Some(at) if is_down => at + 1,
        Some(at) => at.saturating_sub(1),
        None => 0,
    };
    links.get(next).inspect(|link| focus(link));
    !links.is_empty()
}

/// Selects the neighbour of an item that is about to leave the list.
pub(super) fn pass_focus_on(item_id: &InboxId) {
    let (links, id) = (links(), link_id(item_id));
    if let Some(at) = links.iter().position(|link| link.id() == id) {
        links.get(at + 1).or_else(|| links.get(at.checked_sub(1)?)).inspect(|link| focus(link));
    }
}

pub(super) fn hints() -> impl IntoView {
    let hint = |(keys, what): (&'static [&'static str], &'static str)| {
        view! { <span>{keys.iter().map(|key| view! { <kbd>{*key}</kbd> }).collect_view()}{what}</span> }
    };
    view! { <p class="inbox-keys">{HINTS.into_iter().map(hint).collect_view()}</p> }
}
