//! A project's feed and a task's history: work events, without what is the audit log's alone.

use serde::{Deserialize, Serialize};

use crate::audit::wording::project_role_name;
use crate::audit::{Action, Change, Changes, Target};
use crate::ids::ProjectId;
use crate::members::MemberName;
use crate::tasks::TaskStatus;
use crate::{Keyed, Timestamp};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Activity {
    pub seq: i64,
    pub at: Timestamp,
    pub action: String,
    pub actor: MemberName,
    pub project_id: Option<ProjectId>,
    pub target: Target,
    /// The present title of the task or goal that it is about, unless that was deleted.
    pub title: Option<String>,
    pub changes: Changes,
}

/// What changed, where the action does not already say it.
pub fn summary_of_changes(entry: &Activity) -> String {
    let is_an_edit = entry.action == Action::TaskUpdated.key();
    let names_a_member = [Action::TaskAssigned.key(), Action::TaskHandedOff.key()].contains(&entry.action.as_str());
    let describe = |(field, Change { to, .. }): (&String, &Change)| match (field.as_str(), to.as_deref()) {
        ("assignee", to) if names_a_member => Some(format!("to {}", to.unwrap_or("nobody"))),
        ("reviewer", to) => Some(to.map_or_else(|| "no reviewer".to_owned(), |name| format!("{name} reviews"))),
        ("project_role", Some(role)) if role != "none" => Some(format!("as {}", project_role_name(role))),
        ("status", Some(status)) if is_an_edit => {
            TaskStatus::from_key(status).map(|status| format!("moved to {}", status.label()))
        }
        ("priority", Some(priority)) => Some(format!("{priority} priority")),
        ("due_date", day) => Some(day.map_or_else(|| "no due date".to_owned(), |day| format!("due {day}"))),
        ("parent", to) => Some(to.map_or_else(|| "no parent".to_owned(), |number| format!("sub-task of {number}"))),
        ("estimate", size) => Some(size.map_or_else(|| "no estimate".to_owned(), |size| format!("estimate {size}"))),
        ("before" | "after", Some(neighbour)) => Some(format!("{field} {neighbour}")),
        ("carried_over", count) => count.map(|count| format!("unfinished tasks: {count}")),
        ("schedule", name) => name.map(|name| format!("by the schedule {name}")),
        ("trigger", _) => Some("by a trigger".to_owned()),
        ("count", count) => count.map(|count| format!("tasks: {count}")),
        ("reason" | "depends_on" | "pull_request" | "pull_request_state", text) => text.map(str::to_owned),
        ("title" | "description" | "labels", _) => Some(field.clone()),
        _ => None,
    };
    if entry.target.kind == "permission" {
        return format!("the permission “{}”", entry.target.name);
    }
    let parts: Vec<_> = entry.changes.iter().filter_map(describe).collect();
    if parts.is_empty() { String::new() } else { format!("· {}", parts.join(", ")) }
}
