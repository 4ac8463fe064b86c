//! The filters that the board and the list share.

use leptos::prelude::*;
use muster_model::labels::Label;
use muster_model::tasks::{TaskFilter, TaskGrouping, TaskOrder};

use super::actions::own_name;
use super::property::{Property, known_labels};
use crate::address::Query;
use crate::members::{Candidates, find_members};
use crate::projects::CurrentProject;
use crate::ui::{Choice, FilterBar, PickerFilter, SearchFilter, SelectFilter, options_of};

pub(super) const NAMES: [&str; 7] = ["q", "status", "priority", "assignee", "label", "goal", "parent_id"];

/// It changes only with the filter, and not with the rest of the address.
pub(super) fn from_address(query: Query) -> Memo<TaskFilter> {
    Memo::new(move |_| {
        let [q, status, priority, assignee, label, goal, parent_id] =
            NAMES.map(|name| query.get(name).filter(|value| !value.trim().is_empty()));
        TaskFilter {
            q,
            status,
            priority,
            assignee,
            label,
            goal,
            parent_id,
            order: query.get("order"),
            group: query.get("group"),
        }
    })
}

pub(super) fn is_filtered(query: Query) -> bool {
    query.has_any(&NAMES)
}

/// A board has a column for each status and its own order, so only a list filters by those.
#[component]
pub fn TaskFilters(here: CurrentProject, #[prop(optional)] for_list: bool) -> impl IntoView {
    let query = Query::current();
    let picker_of = move |property: Property| {
        Signal::derive(move || {
            let mut picker = property.picker(&here.data.get(), Choice::of_member(own_name(&here.frame.get())));
            picker.choices.iter_mut().filter(|one| one.value.is_empty()).for_each(|one| one.value = "none".to_owned());
            if property == Property::Assignee {
                // A task may be with someone who could not be given one now.
                picker.choices.insert(0, Choice::new("me", "Me"));
                let project = here.id();
                return picker.finding(move |q| find_members(Candidates::AssigneesOf(project.clone()), q));
            }
            picker
        })
    };
    // The address holds a label's id, which outlasts a renaming. A link may give its name, which is then replaced.
    Effect::new(move || {
        let in_address = query.get("label");
        let is_named = |label: &&Label| Some(&label.name) == in_address.as_ref();
        if let Some(label) = here.data.peek().labels.iter().find(is_named) {
            query.set("label", &label.id.to_string());
        }
    });
    let parents = Signal::derive(move || {
        let numbers = query.list("parent_id").into_iter().filter(|value| value.parse::<i64>().is_ok());
        let chosen = numbers.map(|number| Choice::new(&number, format!("#{number}")));
        let choices = [Choice::new("none", "No parent")].into_iter().chain(chosen).collect();
        super::relatives::task_picker(String::new(), choices, here.id(), None)
    });
    view! {
        <FilterBar names=&NAMES>
            <SearchFilter label="Search tasks" />
            {for_list
                .then(|| view! { <PickerFilter name="status" label="Status" picker=picker_of(Property::Status) /> })}
            <PickerFilter name="assignee" label="Assignee" picker=picker_of(Property::Assignee) />
            <PickerFilter name="priority" label="Priority" picker=picker_of(Property::Priority) />
            <PickerFilter name="label" label="Label" picker=Signal::derive(move || known_labels(&here.data.get())) />
            <PickerFilter name="goal" label="Goal" picker=picker_of(Property::Goal) />
            <Show when=move || for_list || query.get("parent_id").is_some()>
                <PickerFilter name="parent_id" label="Parent" picker=parents />
            </Show>
            {for_list.then(|| view! { <ListOrder /> })}
        </FilterBar>
    }
}

#[component]
pub fn ListOrder() -> impl IntoView {
    let orders: Vec<_> = options_of::<TaskOrder>().into_iter().skip(1).collect();
    let groups: Vec<_> = options_of::<TaskGrouping>()
        .into_iter()
        .map(|group| Choice::new(group.value, format!("By {}", group.label.to_lowercase())))
        .collect();
    view! {
        <SelectFilter name="group" label="Group" any="No groups" choices=groups />
        <SelectFilter name="order" label="Order" any="Newest first" choices=orders />
    }
}

/// A link that loads more. What is loaded stands in the address, so that Back and a reload keep it.
pub(super) fn show_more(
    query: Query,
    name: &'static str,
    value: impl Fn() -> String + Copy + Send + Sync + 'static,
) -> AnyView {
    let stay_in_place = move |event: leptos::ev::MouseEvent| {
        event.prevent_default();
        query.set(name, &untrack(value));
    };
    view! {
        <a class="button quiet" href=move || query.href_with(name, &value()) on:click=stay_in_place>
            "Show more"
        </a>
    }
    .into_any()
}
