//! The filters that the board and the list share.

use leptos::prelude::*;
use muster_model::labels::Label;
use muster_model::tasks::{Priority, TaskFilter, TaskOrder, TaskStatus};

use crate::address::Query;
use crate::projects::CurrentProject;
use crate::ui::{Choice, FilterBar, SearchFilter, SelectFilter, options_of};

const NAMES: [&str; 7] = ["q", "status", "priority", "assignee", "label", "goal", "order"];

pub(super) fn from_address(query: Query) -> TaskFilter {
    let [q, status, priority, assignee, label, goal, order] = NAMES.map(|name| query.get(name));
    TaskFilter { q, status, priority, assignee, label, goal, order, group: None }
}

pub(super) fn is_filtered(query: Query) -> bool {
    query.has_any(&NAMES)
}

/// A board has a column for each status and its own order, so only a list filters by those.
#[component]
pub fn TaskFilters(here: CurrentProject, #[prop(optional)] for_list: bool) -> impl IntoView {
    let assignees = here.data.part(|data| {
        [Choice::new("me", "Me"), Choice::new("none", "Nobody")]
            .into_iter()
            .chain(data.members.clone())
            .collect::<Vec<_>>()
    });
    // The address holds a label's id, which outlasts a renaming. A link may give its name, which is then replaced.
    let query = Query::current();
    let labels = here.data.part(move |data| {
        let in_address = query.get("label");
        let value =
            |label: &Label| in_address.clone().filter(|name| *name == label.name).unwrap_or(label.id.to_string());
        data.labels.iter().map(|label| Choice::new(value(label), &label.name)).collect::<Vec<_>>()
    });
    Effect::new(move || {
        let in_address = query.get("label");
        if let Some(label) = here.data.peek().labels.iter().find(|label| Some(&label.name) == in_address.as_ref()) {
            query.set("label", &label.id.to_string());
        }
    });
    let orders: Vec<_> = options_of::<TaskOrder>().into_iter().skip(1).collect();
    view! {
        <FilterBar names=&NAMES>
            <SearchFilter label="Search tasks" />
            {for_list
                .then(|| {
                    view! {
                        <SelectFilter
                            name="status"
                            label="Status"
                            any="Any status"
                            choices={options_of::<TaskStatus>()}
                        />
                    }
                })}
            <SelectFilter name="assignee" label="Assignee" any="Any assignee" choices=assignees />
            <SelectFilter name="priority" label="Priority" any="Any priority" choices={options_of::<Priority>()} />
            <SelectFilter name="label" label="Label" any="Any label" choices=labels />
            <SelectFilter name="goal" label="Goal" any="Any goal" choices=here.data.part(|data| data.goals.clone()) />
            {for_list.then(|| view! { <SelectFilter name="order" label="Order" any="Newest first" choices=orders /> })}
        </FilterBar>
    }
}
