//! The small signs by which a task is recognised everywhere.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::members::MemberName;
use muster_model::tasks::{Priority, Task, TaskStatus};

use crate::data::Data;
use crate::projects::ProjectDetails;
use crate::ui::{Avatar, Badge, Day, Icon, Symbol};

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
pub fn label_chip(name: String, color: Option<String>) -> AnyView {
    let dot = color.map(|color| {
        view! {
            <svg viewBox="0 0 8 8" aria-hidden="true">
                <circle cx="4" cy="4" r="4" fill=color />
            </svg>
        }
    });
    view! { <span class="label">{dot}<span class="truncate">{name}</span></span> }.into_any()
}

pub(super) fn labels(names: Vec<String>, project: Option<Data<ProjectDetails>>) -> impl IntoView {
    let project = project.map(Data::get);
    let chip = |name: String| {
        let label = project.as_ref().and_then(|project| project.labels.iter().find(|label| label.name == name));
        label_chip(name, label.map(|label| label.color.clone()))
    };
    names.into_iter().map(chip).collect_view()
}

/// Labels, the due date, and whether the task waits for others.
pub(super) fn details(task: &Task, project: Option<Data<ProjectDetails>>) -> AnyView {
    let is_open = !task.status.is_finished();
    view! {
        {(is_open && task.open_dependencies > 0)
            .then(|| view! { <Badge text=format!("Waits for {}", task.open_dependencies) tone="warning" /> })}
        {labels(task.labels.clone(), project)}
        {task
            .due_date
            .clone()
            .filter(|_| is_open)
            .map(|day| view! { <span class="due">"Due "<Day day is_deadline=true /></span> })}
    }
    .into_any()
}

pub(super) fn assignee_mark(assignee: Option<MemberName>) -> impl IntoView {
    assignee.map(|member| {
        let name = format!("Assigned to {}", member.display_name);
        view! {
            <span class="assignee" role="img" aria-label=name.clone() title=name.clone()>
                <Avatar name=member.display_name kind=member.kind small=true />
            </span>
        }
    })
}
