//! The small signs by which a task is recognised everywhere.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::members::MemberName;
use muster_model::tasks::{Priority, Task, TaskStatus};

use super::actions::TaskActions;
use super::editing::Face;
use super::property::Property;
use crate::data::Data;
use crate::projects::ProjectDetails;
use crate::ui::{Avatar, Badge, Byline, Day, Icon, Symbol};

pub fn status_mark(status: TaskStatus) -> AnyView {
    let inside = match status {
        TaskStatus::Backlog | TaskStatus::Todo => "",
        TaskStatus::InProgress => "M8 5v6a3 3 0 000-6M9.3 6v4",
        TaskStatus::Review => "M6 8a2 2 0 104 0 2 2 0 10-4 0M8 7.5v1",
        TaskStatus::Done => "M5.5 8.2l1.8 1.8 3.2-3.6",
        TaskStatus::Blocked => "M5.5 8h5",
        TaskStatus::Failed => "M8 5v3.5M8 11v.01",
        TaskStatus::Cancelled => "M6 6l4 4M10 6l-4 4",
    };
    view! {
        <svg class=format!("icon status-{}", status.key()) viewBox="0 0 16 16" aria-hidden="true">
            <circle cx="8" cy="8" r="6" />
            <path d=inside />
        </svg>
    }
    .into_any()
}

pub fn priority_mark(priority: Priority) -> AnyView {
    let symbol = match priority {
        Priority::Critical => Symbol::ALERT,
        Priority::High => Symbol("M4 13v-3M8 13V7M12 13V3"),
        Priority::Medium => Symbol("M4 13v-3M8 13V7M12 13v-.01"),
        Priority::Low => Symbol("M4 13v-3M8 13v-.01M12 13v-.01"),
    };
    let name = format!("{} priority", priority.label());
    view! {
        <span class=format!("priority {}", priority.key()) role="img" aria-label=name.clone() title=name.clone()>
            <Icon symbol />
        </span>
    }
    .into_any()
}

/// The colour is an attribute of the dot, because the content security policy allows no inline style.
pub(super) fn label_dot(color: String) -> AnyView {
    view! {
        <svg class="dot" viewBox="0 0 8 8" aria-hidden="true">
            <circle cx="4" cy="4" r="4" fill=color />
        </svg>
    }
    .into_any()
}

pub fn label_chip(name: String, color: Option<String>) -> AnyView {
    view! { <span class="label">{color.map(label_dot)}<span class="truncate">{name}</span></span> }.into_any()
}

pub(super) fn labels(names: Vec<String>, project: Option<Data<ProjectDetails>>) -> impl IntoView {
    let project = project.map(Data::get);
    let chip = |name: String| {
        let label = project.as_ref().and_then(|project| project.labels.iter().find(|label| label.name == name));
        label_chip(name, label.map(|label| label.color.clone()))
    };
    names.into_iter().map(chip).collect_view()
}

pub(super) fn waiting_mark(task: &Task) -> impl IntoView + use<> {
    let is_waiting = !task.status.is_finished() && task.open_dependencies > 0;
    is_waiting.then(|| view! { <Badge text=format!("Waits for {}", task.open_dependencies) tone="warning" /> })
}

pub(super) fn due_mark(task: &Task) -> Option<AnyView> {
    let (day, is_deadline) = (task.due_date.clone()?, !task.status.is_finished());
    Some(view! { <span class="due">"Due "<Day day is_deadline /></span> }.into_any())
}

pub(super) fn estimate_mark(task: &Task) -> Option<AnyView> {
    let amount = task.estimate?.to_string();
    let name = format!("Estimate: {amount}");
    let mark = view! {
        <span class="label" title=name>
            <Icon symbol=Symbol::GAUGE />
            <span>{amount}</span>
        </span>
    };
    Some(mark.into_any())
}

pub(super) fn named_status_mark(status: TaskStatus) -> AnyView {
    view! {
        <span class="status" role="img" aria-label=status.label()>
            {status_mark(status)}
        </span>
    }
    .into_any()
}

pub(super) fn assignee_mark(member: MemberName) -> AnyView {
    let name = format!("Assigned to {}", member.display_name);
    view! {
        <span class="assignee" role="img" aria-label=name.clone() title=name.clone()>
            <Avatar name=member.display_name kind=member.kind small=true />
        </span>
    }
    .into_any()
}

/// A property on a card or in a row.
pub(super) fn in_brief(property: Property, task: &Task, actions: TaskActions) -> Face {
    match property {
        Property::Status => Some((task.status.label().to_owned(), named_status_mark(task.status))),
        Property::Priority => Some((task.priority.label().to_owned(), priority_mark(task.priority))),
        Property::Assignee => task.assignee.clone().map(|member| (member.display_name.clone(), assignee_mark(member))),
        Property::Due => task.due_date.clone().zip(due_mark(task)),
        Property::Goal => goal_title(task, actions).map(|title| {
            let chip = view! {
                <span class="label">
                    <Icon symbol=Symbol::FLAG />
                    <span class="truncate">{title.clone()}</span>
                </span>
            };
            (title, chip.into_any())
        }),
        Property::Estimate => task.estimate.map(|estimate| estimate.to_string()).zip(estimate_mark(task)),
        Property::Labels | Property::Reviewer => in_full(property, task, actions),
    }
}

/// A property among a task's details.
pub(super) fn in_full(property: Property, task: &Task, actions: TaskActions) -> Face {
    let signed = |mark: AnyView, words: &'static str| (words.to_owned(), (mark, words).into_any());
    let named = |member: MemberName| {
        let avatar = view! { <Avatar name=member.display_name.clone() kind=member.kind small=true /> };
        (
            member.display_name.clone(),
            view! {
                {avatar}
                <span>
                    <Byline member />
                </span>
            }
            .into_any(),
        )
    };
    match property {
        Property::Status => Some(signed(status_mark(task.status), task.status.label())),
        Property::Priority => Some(signed(priority_mark(task.priority), task.priority.label())),
        Property::Assignee => task.assignee.clone().map(named),
        Property::Reviewer => task.reviewer.clone().map(named),
        Property::Labels if task.labels.is_empty() => None,
        Property::Labels => {
            Some((task.labels.join(", "), labels(task.labels.clone(), Some(actions.here.data)).into_any()))
        }
        Property::Goal => {
            goal_title(task, actions).map(|title| (title.clone(), view! { <span>{title}</span> }.into_any()))
        }
        Property::Estimate => task.estimate.map(|estimate| (estimate.to_string(), estimate.to_string().into_any())),
        Property::Due => task
            .due_date
            .clone()
            .map(|day| (day.clone(), view! { <Day day is_deadline=!task.status.is_finished() /> }.into_any())),
    }
}

/// What stands for a property that the task does not have.
pub(super) fn missing(property: Property, is_brief: bool) -> AnyView {
    let (symbol, words) = match property {
        Property::Assignee | Property::Reviewer => (Symbol::PERSON, "Nobody"),
        Property::Goal => (Symbol::FLAG, "None"),
        Property::Estimate => (Symbol::GAUGE, "None"),
        Property::Due => (Symbol::CALENDAR, "None"),
        Property::Labels | Property::Status | Property::Priority => (Symbol::TAG, "None"),
    };
    if is_brief { view! { <Icon symbol /> }.into_any() } else { words.into_any() }
}

fn goal_title(task: &Task, actions: TaskActions) -> Option<String> {
    let id = task.goal_id.as_ref()?.to_string();
    Some(actions.here.data.get().goals.iter().find(|goal| goal.value == id)?.label.clone())
}
