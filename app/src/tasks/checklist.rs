//! Rendered Markdown whose boxes can be ticked.

use leptos::html;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::JsCast;
use web_sys::HtmlInputElement;

use crate::browser::all_within;
use crate::data::{Changes, Mutation};
use crate::ui::Toaster;

/// How the server writes a box, and a ticked one.
const BOX: &str = "<input type=\"checkbox\" ";
const TICKED_BOX: &str = "<input type=\"checkbox\" checked=\"\" ";

/// `html` must come from the server's Markdown renderer. `tick` is given a box's number, from 1, and its new state.
pub(super) fn tickable(
    html: Signal<String>,
    version: Signal<i64>,
    may_tick: Signal<bool>,
    tick: impl Fn(i64, bool) -> Mutation<()> + 'static,
) -> AnyView {
    let (node, toaster, changes) = (NodeRef::<html::Div>::new(), Toaster::current(), Changes::current());
    // A tick alone draws nothing anew, so the box keeps the focus.
    let drawn = Memo::new(move |drawn: Option<&String>| {
        let html = html.get();
        drawn.filter(|drawn| drawn.replace(TICKED_BOX, BOX) == html.replace(TICKED_BOX, BOX)).cloned().unwrap_or(html)
    });
    // The reader's ticks that the server has not answered yet, oldest first.
    let unanswered = StoredValue::new(Vec::<(usize, bool)>::new());
    let boxes = move || {
        let boxes = node.try_get_untracked().flatten().map(|node| all_within(&node, "input")).unwrap_or_default();
        boxes.into_iter().map(JsCast::unchecked_into).collect::<Vec<HtmlInputElement>>()
    };
    let set_boxes = move || {
        let (Some(html), Some(unanswered)) = (html.try_get_untracked(), unanswered.try_get_value()) else { return };
        let saved = html.split(BOX).skip(1).map(|rest| rest.starts_with("checked"));
        for (index, (one, is_saved_as_done)) in boxes().into_iter().zip(saved).enumerate() {
            let wish = unanswered.iter().rfind(|(own, _)| *own == index);
            one.set_checked(wish.map_or(is_saved_as_done, |(_, is_done)| *is_done));
            one.set_disabled(!may_tick.get_untracked());
        }
    };
    Effect::new(move || {
        if html.read().contains(BOX) {
            _ = (version.get(), may_tick.get());
            request_animation_frame(set_boxes);
        }
    });
    let on_change = move |event: leptos::ev::Event| {
        let changed = event_target::<HtmlInputElement>(&event);
        let Some(index) = boxes().iter().position(|one| *one == changed) else { return };
        let (mutation, wish) = (tick(index as i64 + 1, changed.checked()), (index, changed.checked()));
        unanswered.write_value().push(wish);
        spawn_local(async move {
            let outcome = mutation.send(changes).await;
            unanswered.try_update_value(|all| all.iter().position(|one| *one == wish).map(|at| all.remove(at)));
            if let Err(failure) = outcome {
                set_boxes();
                toaster.report(failure);
            }
        });
    };
    view! { <div class="prose" node_ref=node inner_html=move || drawn.get() on:change=on_change></div> }.into_any()
}
