//! The bar that appears under ticked tasks, with what can be done to them.

use leptos::prelude::*;
use muster_model::Permission;

use super::bulk::Bulk;
use super::property::Property;
use crate::ui::Button;

/// `has_more` is whether tasks that match are not shown.
#[component]
pub(super) fn SelectionBar(bulk: Bulk, has_more: Memo<bool>) -> impl IntoView {
    let (selection, may_delete) = (bulk.selection, bulk.actions.here.allows(Permission::TaskDelete));
    selection.keep_for_the_way_back();
    // What the reader no longer sees, they cannot mean.
    Effect::new(move |ran_before: Option<()>| {
        bulk.filter.track();
        if ran_before.is_some() {
            selection.clear();
        }
    });
    Effect::new(move || {
        let gone: Vec<_> = selection.ticked.get().into_iter().filter(|id| bulk.actions.find(id).is_none()).collect();
        if !gone.is_empty() {
            selection.ticked.write().retain(|id| !gone.contains(id));
        }
    });
    let setter = move |property: Property| {
        view! {
            <button
                type="button"
                class="button quiet"
                hidden=move || !bulk.may_set(property)
                data-property=property.key()
                aria-haspopup="dialog"
                aria-keyshortcuts=property.key().replace(' ', "+")
                on:click=move |_| bulk.pick(property)
            >
                {property.name()}
                <kbd aria-hidden="true">{property.key()}</kbd>
            </button>
        }
    };
    let count = move || match selection.is_all.get() {
        true => "All that match are selected".to_owned(),
        false => format!("{} selected", selection.ticked.read().len()),
    };
    view! {
        <Show when=move || selection.is_any_ticked() && bulk.is_of_use()>
            <div class="selection" role="group" aria-label="Selected tasks">
                <strong role="status">{count}</strong>
                <Show when=move || has_more.get() && !selection.is_all.get()>
                    <Button
                        label="Select all that match"
                        tone="quiet link"
                        on_click=move || selection.is_all.set(true)
                    />
                </Show>
                {Property::COMMON.map(setter)}
                <Show when=move || may_delete.get()>
                    <Button label="Delete…" tone="quiet" on_click=move || bulk.delete() />
                </Show>
                <Button label="Clear" tone="quiet" on_click=move || selection.clear() />
            </div>
        </Show>
    }
}
