//! Setting one property of one task, where it is shown. The change appears at once, and goes if it is refused.

use leptos::html;
use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::ids::GoalId;
use muster_model::tasks::machine::{State, TaskAction};
use muster_model::tasks::{Estimate, Priority, Task, TaskChange, TaskStatus};
use web_sys::Element;

use super::actions::{TaskActions, own_name, showing};
use super::answer::{ReadBack, TaskAnswer, topic_of};
use super::property::Property;
use crate::data::{Call, Mutation};
use crate::ui::{Choice, Picker, hydrated};

#[server(prefix = "/fn", endpoint = "tasks/update", protocol = Call)]
async fn post_change(task: String, change: TaskChange, read_back: Option<ReadBack>) -> TaskAnswer {
    let (muster, caller) = crate::data::requester()?;
    muster.update_task(&caller, &task, change).await?;
    Ok(super::answer::answer(&muster, &caller, &task, read_back).await)
}

/// Puts labels on or takes them off, and leaves the others as a colleague may have just set them.
#[server(prefix = "/fn", endpoint = "tasks/label", protocol = Call)]
async fn post_label(
    project: String,
    task: String,
    add_labels: Option<Vec<String>>,
    remove_labels: Option<Vec<String>>,
    read_back: Option<ReadBack>,
) -> TaskAnswer {
    use muster_model::tasks::bulk::{BulkTaskChange, BulkTasks};

    let (muster, caller) = crate::data::requester()?;
    let change = Some(BulkTaskChange { add_labels, remove_labels, ..Default::default() });
    let request = BulkTasks { task_ids: Some(vec![task.clone()]), change, ..Default::default() };
    // A malformed id names nothing, as it does everywhere else.
    let answer = muster.change_tasks(&caller, &project, &request).await.map_err(|error| {
        if error.details.fields.contains_key("task_ids") { muster_model::Error::not_found() } else { error }
    })?;
    answer.results.into_iter().find_map(|result| result.error).map_or(Ok(()), Err)?;
    Ok(super::answer::answer(&muster, &caller, &task, read_back).await)
}

pub(super) fn update_task(task: &Task, change: TaskChange, read_back: Option<ReadBack>) -> Mutation<()> {
    Mutation::answering(topic_of(task), post_change(task.id.to_string(), change, read_back))
}

impl TaskActions {
    /// Reactive.
    pub fn may_set(self, property: Property, task: &Task) -> bool {
        match property {
            Property::Status => self.moves(task).iter().any(|action| {
                action.destination().is_some()
                    || (*action == TaskAction::Assign && task.status == TaskStatus::InProgress)
            }),
            Property::Assignee => self.moves(task).contains(&TaskAction::Assign),
            _ => property.permission().is_some_and(|key| self.here.data.get().project.permissions.contains(key)),
        }
    }

    pub fn update(self, task: &Task, change: TaskChange) -> Mutation<()> {
        update_task(task, change, self.read_back(task, ReadBack::Details))
    }

    pub fn picker(self, property: Property) -> Picker {
        property.picker(&self.here.data.peek(), Choice::of_member(own_name(&self.here.frame.peek())))
    }

    pub fn pick(self, property: Property, seen: Task, beside: Option<&Element>) {
        let mut picker = self.picker(property).with_chosen(property.values_in(&seen, &self.here.data.peek()));
        picker.title = format!("{} of {}", property.name(), seen.key);
        // What the task has now is shown even if it is not among the usual choices.
        let present = match property {
            Property::Assignee => Vec::from_iter(seen.assignee.clone().map(Choice::of_member)),
            Property::Reviewer => Vec::from_iter(seen.reviewer.clone().map(Choice::of_member)),
            Property::Labels => picker.chosen.iter().map(|name| Choice::new(name, name)).collect(),
            Property::Goal => {
                self.here.data.peek().goals.iter().filter(|goal| picker.chosen.contains(&goal.value)).cloned().collect()
            }
            _ => Vec::new(),
        };
        let unlisted: Vec<_> =
            present.into_iter().filter(|one| picker.choices.iter().all(|known| known.value != one.value)).collect();
        picker.choices.extend(unlisted);
        if property == Property::Status {
            for (choice, status) in picker.choices.iter_mut().zip(TaskStatus::ALL) {
                if let Some(refusal) = untrack(|| self.move_to(&seen, *status)).err().filter(|_| *status != seen.status)
                {
                    // The last sentence says what to do, and there is little room.
                    choice.description = refusal.message.rsplit(". ").next().unwrap_or_default().to_owned();
                    picker.refused.push(choice.value.clone());
                }
            }
        }
        self.pickers.open(picker, beside, move |choice, is_chosen| {
            let Some(now) = untrack(|| self.find(&seen.id)) else {
                return self.toaster.warn(format!("{} is no longer here, so nothing was changed.", seen.key));
            };
            // If it has moved or changed hands while the picker was open, the old version makes the server refuse.
            let is_an_action = matches!(property, Property::Status | Property::Assignee);
            let task = if is_an_action && State::of(&now) != State::of(&seen) { seen.clone() } else { now };
            untrack(|| self.set(property, task, choice, is_chosen));
        });
    }

    fn set(self, property: Property, task: Task, choice: Choice, is_chosen: bool) {
        let has_it = match property {
            Property::Labels => task.labels.contains(&choice.label),
            _ => property.values_in(&task, &self.here.data.peek()).contains(&choice.value),
        };
        if has_it == is_chosen {
            return;
        }
        let (value, mut change) = (Some(choice.value.clone()).filter(|value| !value.is_empty()), TaskChange::default());
        let show: Box<dyn Fn(&mut Task) + Send + Sync> = match property {
            Property::Status => return self.set_status(task, &choice.value),
            Property::Assignee => return self.assign(task, choice.member),
            Property::Labels => return self.set_label(&task, choice, is_chosen),
            Property::Priority => {
                change.priority = value;
                Box::new(move |task| task.priority = Priority::from_key(&choice.value).unwrap_or(task.priority))
            }
            Property::Goal => {
                change.goal_id = Some(value.clone());
                Box::new(move |task| task.goal_id = value.clone().map(GoalId::from))
            }
            Property::Due => {
                change.due_date = Some(value.clone());
                Box::new(move |task| task.due_date.clone_from(&value))
            }
            Property::Estimate => {
                let estimate = Estimate::parse(&choice.value);
                change.estimate = Some(estimate.map(Estimate::number));
                Box::new(move |task| task.estimate = estimate)
            }
            Property::Reviewer => {
                change.reviewer_id = Some(value.clone());
                Box::new(move |task| {
                    (task.reviewer_id, task.reviewer) = (value.clone().map(Into::into), choice.member.clone())
                })
            }
        };
        self.toaster.attempt(showing(self.update(&task, change), &task, show), "");
    }

    fn set_status(self, task: Task, status: &str) {
        match TaskStatus::from_key(status).map(|status| self.move_to(&task, status)) {
            Some(Ok(action)) => self.take(task, action),
            Some(Err(refusal)) => self.toaster.refuse(refusal),
            None => {}
        }
    }

    fn set_label(self, task: &Task, label: Choice, is_on: bool) {
        let [added, removed] = [is_on, !is_on].map(|is_meant| is_meant.then(|| vec![label.value.clone()]));
        let request =
            post_label(self.here.id(), task.id.to_string(), added, removed, self.read_back(task, ReadBack::Details));
        let show = move |task: &mut Task| {
            task.labels.retain(|name| *name != label.label);
            task.labels.extend(is_on.then(|| label.label.clone()));
            task.labels.sort_by_key(|name| name.to_lowercase());
        };
        self.toaster.attempt(showing(Mutation::answering(topic_of(task), request), task, show), "");
    }
}

/// A property as it is shown: its value in words, and what stands for it. `None` if the task has none.
pub(super) type Face = Option<(String, AnyView)>;

/// Where a property is shown, which decides what stands for a missing one and whether Tab stops at it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Setting {
    /// The row's keys and menu stand in for a tab stop.
    Row,
    /// In the row of a sub-task, which has neither.
    Part,
    Details,
}

/// Shows a property, as a button that opens its picker for a reader who may set it.
pub(super) fn editable(
    actions: TaskActions,
    task: Memo<Task>,
    property: Property,
    setting: Setting,
    face: fn(Property, &Task, TaskActions) -> Face,
) -> AnyView {
    let (may_set, hydrated) = (Memo::new(move |_| actions.may_set(property, &task.read())), hydrated());
    let node = NodeRef::<html::Button>::new();
    let shown = move || face(property, &task.read(), actions);
    let words = Memo::new(move |_| shown().map(|(words, _)| words));
    let content = move || {
        shown().map(|(_, view)| view).unwrap_or_else(|| super::marks::missing(property, setting != Setting::Details))
    };
    let class = move || format!("property {}", if words.read().is_some() { "" } else { "missing" });
    let pick =
        move |_| actions.pick(property, task.get_untracked(), node.get_untracked().as_deref().map(|node| &**node));
    let view = move || match may_set.get() {
        true => view! {
            <button
                type="button"
                class=class
                node_ref=node
                data-property=property.key()
                tabindex=(setting == Setting::Row).then_some("-1")
                aria-haspopup="dialog"
                aria-label=move || format!("{}: {}", property.name(), words.read().as_deref().unwrap_or("None"))
                title=format!("{} ({})", property.command(), property.key())
                disabled=move || !hydrated.get()
                on:click=pick
            >
                {content}
            </button>
        }
        .into_any(),
        false => view! { <span class=class>{content}</span> }.into_any(),
    };
    view.into_any()
}
