//! A card on the board. It moves by drag, or by its menu for those who use the keyboard or touch.

use leptos::ev::DragEvent;
use leptos::html;
use leptos::prelude::*;
use muster_model::tasks::Task;
use wasm_bindgen::JsCast;

use super::actions::TaskActions;
use super::marks::{assignee_mark, details, priority_mark};
use crate::ui::{Menu, focus};

pub(super) fn card(task_actions: TaskActions, task: Memo<Task>, dragged: RwSignal<Option<Task>>) -> AnyView {
    let (here, number) = (task_actions.here, task.read_untracked().number);
    let moves = Memo::new(move |_| task_actions.moves(&task.read()));
    let can_move = Memo::new(move |_| !moves.read().is_empty());
    let start = move |event: DragEvent| {
        // Firefox starts no drag that carries nothing.
        event.data_transfer().map(|carried| carried.set_data("text/plain", &format!("#{number}")));
        dragged.set(Some(task.get_untracked()));
    };
    view! {
        <li
            class="card"
            node_ref=regain_focus(task_actions, number)
            draggable=move || if can_move.get() { "true" } else { "false" }
            on:dragstart=start
            on:dragend=move |_| dragged.set(None)
        >
            <div class="card-top">
                {move || priority_mark(task.read().priority)} <span class="muted grow">"#"{number}</span>
                <Show when=move || can_move.get()>
                    <Menu id=format!("move-{number}") label=format!("Move #{number}")>
                        {move || task_actions.menu_items(task, moves.get())}
                    </Menu>
                </Show> {move || assignee_mark(task.read().assignee.clone())}
            </div>
            <a class="stretched" draggable="false" href=here.href(&format!("/tasks/{number}"))>
                {move || task.read().title.clone()}
            </a>
            <div class="details">{move || details(&task.read(), Some(here.data))}</div>
        </li>
    }
    .into_any()
}

/// A card is built anew in its next column, which drops the focus of whoever moved it.
fn regain_focus(task_actions: TaskActions, number: i64) -> NodeRef<html::Li> {
    let node = NodeRef::<html::Li>::new();
    node.on_load(move |card| {
        if task_actions.last_moved.try_get_value().flatten() != Some(number) {
            return;
        }
        task_actions.last_moved.set_value(None);
        if let Ok(Some(first)) = card.query_selector("button, a") {
            focus::pass_to(first.unchecked_ref());
        }
    });
    node
}
