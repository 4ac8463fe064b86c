//! The properties of a task that are set from a picker, and what each picker offers.

use leptos::prelude::*;
use muster_model::tasks::{Estimate, Priority, Task, TaskStatus};
use muster_model::{Keyed, Permission};

use super::marks::{label_dot, priority_mark, status_mark};
use crate::goals::ENDED_SPRINT;
use crate::members::{Candidates, find_members};
use crate::projects::ProjectDetails;
use crate::ui::{Choice, Picker, day_picker, options_of};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Property {
    Status,
    Priority,
    Assignee,
    Labels,
    Goal,
    Due,
    Estimate,
    Reviewer,
}

impl Property {
    /// Those that many tasks can be given at once.
    pub const COMMON: [Self; 7] =
        [Self::Status, Self::Priority, Self::Assignee, Self::Labels, Self::Goal, Self::Due, Self::Estimate];
    pub const ALL: [Self; 8] = [
        Self::Status,
        Self::Priority,
        Self::Assignee,
        Self::Labels,
        Self::Goal,
        Self::Due,
        Self::Estimate,
        Self::Reviewer,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Status => "Status",
            Self::Priority => "Priority",
            Self::Assignee => "Assignee",
            Self::Labels => "Labels",
            Self::Goal => "Goal",
            Self::Due => "Due date",
            Self::Estimate => "Estimate",
            Self::Reviewer => "Reviewer",
        }
    }

    pub fn key(self) -> &'static str {
        match self {
            Self::Reviewer => "V",
            Self::Estimate => "Shift E",
            _ => &self.name()[..1],
        }
    }

    pub fn command(self) -> String {
        format!("Set the {}", self.name().to_lowercase())
    }

    /// What it takes. A status takes whatever the action that leads there does.
    pub fn permission(self) -> Option<Permission> {
        match self {
            Self::Status => None,
            Self::Assignee => Some(Permission::TaskAssign),
            _ => Some(Permission::TaskUpdate),
        }
    }

    /// The values of the picker's choices that the task has. An empty one stands for none.
    pub fn values_in(self, task: &Task, data: &ProjectDetails) -> Vec<String> {
        let one = match self {
            Self::Labels => return task.labels.iter().map(|name| label_value(name, data)).collect(),
            Self::Status => Some(task.status.key().to_owned()),
            Self::Priority => Some(task.priority.key().to_owned()),
            Self::Assignee => task.assignee_id.as_ref().map(ToString::to_string),
            Self::Reviewer => task.reviewer_id.as_ref().map(ToString::to_string),
            Self::Goal => task.goal_id.as_ref().map(ToString::to_string),
            Self::Due => task.due_date.clone(),
            Self::Estimate => task.estimate.map(|estimate| estimate.to_string()),
        };
        vec![one.unwrap_or_default()]
    }

    /// Nothing is chosen in it yet. `me` is the reader, who comes first among the members.
    pub fn picker(self, data: &ProjectDetails, me: Choice) -> Picker {
        let (title, project) = (self.name(), data.project.id.to_string());
        match self {
            Self::Status => status_picker(),
            Self::Priority => priority_picker(),
            Self::Assignee => {
                let mut choices = data.workers.choices.clone();
                let own = choices.iter().position(|one| one.value == me.value).map(|index| choices.remove(index));
                let own = own.or(data.project.permissions.contains(Permission::TaskClaim).then_some(me));
                choices.splice(..0, [Choice::new("", "Nobody")].into_iter().chain(own));
                let picker = Picker::new(title, choices);
                let find = move |q| find_members(Candidates::WorkersOf(project.clone()), q);
                if data.workers.is_cut { picker.finding(find) } else { picker }
            }
            Self::Reviewer => Picker::new(title, vec![Choice::new("", "Nobody")])
                .finding(move |q| find_members(Candidates::ReviewersOf(project.clone()), q)),
            Self::Labels => label_picker(data),
            Self::Goal => {
                let open = data.goals.iter().filter(|goal| goal.description != ENDED_SPRINT).cloned();
                Picker::new(title, [Choice::new("", "No goal")].into_iter().chain(open).collect())
            }
            Self::Due => day_picker(title, "No due date"),
            Self::Estimate => estimate_picker(),
        }
    }
}

pub(super) fn status_picker() -> Picker {
    Picker::new(Property::Status.name(), options_of::<TaskStatus>())
        .marked(|choice| TaskStatus::from_key(&choice.value).map(status_mark))
}

pub(super) fn priority_picker() -> Picker {
    Picker::new(Property::Priority.name(), options_of::<Priority>()).marked(|choice| {
        let mark = priority_mark(Priority::from_key(&choice.value)?);
        Some(view! { <span aria-hidden="true">{mark}</span> }.into_any())
    })
}

/// A label's id, which outlasts a renaming. One that the page does not know goes by its name.
fn label_value(name: &str, data: &ProjectDetails) -> String {
    data.labels.iter().find(|label| label.name == name).map_or_else(|| name.to_owned(), |label| label.id.to_string())
}

/// Only the labels that exist.
pub(super) fn known_labels(data: &ProjectDetails) -> Picker {
    let labels = data.labels.clone();
    let mut picker =
        Picker::new("Labels", labels.iter().map(|one| Choice::new(one.id.to_string(), &one.name)).collect());
    picker.takes_many = true;
    picker.marked(move |choice| Some(label_dot(labels.iter().find(|one| one.name == choice.label)?.color.clone())))
}

/// The usual sizes are single digits, so that none is taken for the start of a number that is typed.
fn estimate_picker() -> Picker {
    let usual = ["1", "2", "3", "5", "8"].map(|size| Choice::new(size, size));
    let none = Choice::new("", "No estimate").described("Or type any number, such as 0.5");
    Picker::new("Estimate", [none].into_iter().chain(usual).collect()).making(|words| {
        Vec::from_iter(Estimate::parse(words).map(|size| Choice::new(size.to_string(), size.to_string())))
    })
}

fn label_picker(data: &ProjectDetails) -> Picker {
    let names: Vec<_> = data.labels.iter().map(|label| label.name.to_lowercase()).collect();
    let may_add = data.project.permissions.contains(Permission::LabelManage);
    known_labels(data).making(move |words| {
        let is_new = may_add && !names.contains(&words.to_lowercase());
        Vec::from_iter(is_new.then(|| Choice::new(words, words).described("Create this label")))
    })
}
