//! A card on the board. It moves by drag, by its menu or by a key.

use leptos::ev::DragEvent;
use leptos::prelude::*;
use muster_model::tasks::Task;

use super::item::Item;
use super::property::Property;

pub(super) fn card(item: Item, dragged: RwSignal<Option<Task>>) -> AnyView {
    let Item { actions, task, .. } = item;
    let can_move = Memo::new(move |_| actions.may_set(Property::Status, &task.read()));
    let start = move |event: DragEvent| {
        // Firefox starts no drag that carries nothing.
        event.data_transfer().map(|carried| carried.set_data("text/plain", &task.read_untracked().key));
        dragged.set(Some(task.get_untracked()));
    };
    view! {
        <li
            class="card"
            class:current=item.is_current()
            data-focus-within=task.read_untracked().id.to_string()
            draggable=move || if can_move.get() { "true" } else { "false" }
            on:focusin=move |_| item.make_current()
            on:dragstart=start
            on:dragend=move |_| dragged.set(None)
        >
            <div class="card-top">
                {item.property(Property::Status)} {item.key()} <span class="grow"></span> {item.tick()} {item.menu()}
                {item.property(Property::Assignee)}
            </div>
            {item.title()}
            <div class="card-bottom">{item.property(Property::Priority)} {item.details()}</div>
        </li>
    }
    .into_any()
}
