//! The facts beside a task, each edited where it stands.

use leptos::prelude::*;
use muster_model::tasks::Task;

use super::actions::TaskActions;
use super::editing::{Setting, editable};
use super::marks::in_full;
use super::property::Property;
use super::relatives::parent_property;
use crate::ui::Time;

#[component]
pub fn Properties(actions: TaskActions, task: Memo<Task>) -> impl IntoView {
    let property =
        move |property: Property| fact(property.name(), editable(actions, task, property, Setting::Details, in_full));
    let origin = task.read_untracked().imported.as_ref().map(crate::imports::origin_in_words);
    view! {
        <dl class="facts properties">
            {Property::ALL.into_iter().map(property).collect_view()} {fact("Parent", parent_property(actions, task))}
            {move || task.read().lease_expires_at.map(|at| fact("Lease ends", view! { <Time at /> }.into_any()))}
            {fact("Created", view! { <Time at=task.read_untracked().created_at /> }.into_any())}
            {origin.map(|origin| fact("Imported", view! { <bdi>{origin}</bdi> }.into_any()))}
        </dl>
    }
}

fn fact(name: &'static str, value: AnyView) -> impl IntoView {
    view! {
        <div>
            <dt>{name}</dt>
            <dd>{value}</dd>
        </div>
    }
}
