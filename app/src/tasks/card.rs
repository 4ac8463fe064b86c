//! A card on the board. It moves by drag, by its menu or by a key.

use leptos::ev::DragEvent;
use leptos::prelude::*;
use muster_model::tasks::Task;

use super::item::Item;
use super::property::Property;
use super::reordering::Slot;

pub(super) fn card(item: Item, dragged: RwSignal<Option<Task>>, slot: RwSignal<Option<Slot>>) -> AnyView {
    let Item { actions, task, .. } = item;
    let can_move =
        Memo::new(move |_| actions.may_set(Property::Status, &task.read()) || actions.may_reorder(&task.read()));
    let lands_after = Memo::new(move |_| {
        slot.read().as_ref().filter(|slot| slot.neighbour.id == task.read_untracked().id).map(|slot| slot.is_after)
    });
    let is_dragged = Memo::new(move |_| dragged.read().as_ref().is_some_and(|one| one.id == task.read_untracked().id));
    let start = move |event: DragEvent| {
        // Firefox starts no drag that carries nothing.
        event.data_transfer().map(|carried| carried.set_data("text/plain", &task.read_untracked().key));
        dragged.set(Some(task.get_untracked()));
    };
    view! {
        <li
            class="card"
            class:current=item.is_current()
            class:dragged=is_dragged
            class:lands-before=move || lands_after.get() == Some(false)
            class:lands-after=move || lands_after.get() == Some(true)
            data-focus-within=task.read_untracked().id.to_string()
            draggable=move || if can_move.get() { "true" } else { "false" }
            on:focusin=move |_| item.make_current()
            on:dragstart=start
            on:dragend=move |_| {
                dragged.set(None);
                slot.set(None);
            }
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
