//! Schedules and triggers. Both create tasks, in the name of whoever last saved them.

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::accounts::Secret;
use crate::ids::{MemberId, ScheduleId, TaskId, TriggerId};
use crate::members::MemberName;
use crate::patch::Patch;
use crate::trigger_presets::TriggerPreset;

keyed! {
    /// Why a schedule or a trigger creates no tasks.
    pub enum Pause {
        ByHand = ("by_hand", "Someone paused it."),
        AuthorSuspended = ("author_suspended", "Its author is suspended. Restoring them resumes it."),
        AuthorHeld = ("author_held", "Its author is an agent that is held. It resumes once the sponsor meets the workspace's demands on sign-in."),
        AuthorLostAccess = ("author_lost_access", "Its author may no longer manage it. Resume it to run it in your name."),
    }
}

keyed! {
    pub enum DeliveryOutcome {
        Created = ("created", "Task created"),
        Repeated = ("repeated", "Repeat, ignored"),
        Ping = ("ping", "Ping"),
        Refused = ("refused", "Refused"),
        Skipped = ("skipped", "Skipped"),
        Linked = ("linked", "Pull request linked"),
    }
}

/// The task to create. In a trigger's title and description, `{{payload.a.b}}` stands for a part of the delivery.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct TaskTemplate {
    pub title: String,
    /// Markdown.
    pub description: Option<String>,
    /// `critical`, `high`, `medium` (the default) or `low`.
    pub priority: Option<String>,
    /// `todo` (the default) or `backlog`.
    pub status: Option<String>,
    pub labels: Option<Vec<String>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Schedule {
    pub id: ScheduleId,
    pub name: String,
    pub cron: String,
    pub timezone: String,
    pub in_words: String,
    pub task: TaskTemplate,
    pub author: MemberName,
    pub paused: bool,
    pub paused_reason: Option<Pause>,
    /// Null while it is paused.
    pub next_run_at: Option<Timestamp>,
    pub last_run: Option<Run>,
    /// Grows with every change. Send it with an edit, to be told if someone else was faster.
    pub version: i64,
    /// Why it will not run again although it is not paused.
    pub problem: Option<String>,
}

/// A schedule's run, or a trigger's delivery.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Run {
    pub at: Timestamp,
    pub outcome: DeliveryOutcome,
    pub task_id: Option<TaskId>,
    pub task_number: Option<i64>,
    /// Why it was refused or skipped, or what was missing from the payload.
    pub note: String,
}

/// Creating a schedule needs its name, cron and task. A change gives only what differs, and makes you its author.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct ScheduleInput {
    pub name: Option<String>,
    /// Five fields: minute, hour, day of the month, month, day of the week.
    pub cron: Option<String>,
    /// An IANA name such as `Europe/Lisbon`. `UTC` by default.
    pub timezone: Option<String>,
    pub task: Option<TaskTemplate>,
    pub paused: Option<bool>,
    /// The version that the edit is based on. If there is a later one, nothing is changed.
    pub version: Option<i64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Timetable {
    pub cron: Option<String>,
    pub timezone: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct TimetablePreview {
    pub in_words: String,
    pub next: Vec<Occurrence>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Occurrence {
    pub at: Timestamp,
    /// As a clock in the schedule's zone shows it.
    pub local: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Trigger {
    pub id: TriggerId,
    pub name: String,
    /// Where to post JSON.
    pub url: String,
    pub task: TaskTemplate,
    pub preset: Option<TriggerPreset>,
    /// A delivery makes a task only if it meets all of them.
    pub filters: Vec<TriggerFilter>,
    /// A template. Deliveries that fill it alike make one task.
    pub repeat_key: Option<String>,
    pub assignee_id: Option<MemberId>,
    pub assignee: Option<MemberName>,
    pub link_pull_requests: bool,
    pub complete_on_merge: bool,
    pub author: MemberName,
    pub paused: bool,
    pub paused_reason: Option<Pause>,
    /// Present when it is made or rotated, and never again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub secret: Option<Secret>,
    /// The secret for senders that follow Standard Webhooks. Present whenever `secret` is.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub signing_secret: Option<Secret>,
    /// Grows with every change. Send it with an edit, to be told if someone else was faster.
    pub version: i64,
}

/// What a trigger does beyond filling its template. This is a stored format.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TriggerRules {
    pub preset: Option<TriggerPreset>,
    pub filters: Vec<TriggerFilter>,
    pub repeat_key: Option<String>,
    pub assignee_id: Option<MemberId>,
    pub link_pull_requests: bool,
    pub complete_on_merge: bool,
}

/// A header or a field, and the values that it may have.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct TriggerFilter {
    /// Such as `X-GitHub-Event`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub header: Option<String>,
    /// Such as `payload.action`. A `*` stands for any item of a list.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub field: Option<String>,
    pub values: Vec<String>,
}

impl TriggerFilter {
    /// No header has a dot in its name.
    pub fn on(subject: &str, values: Vec<String>) -> Self {
        let (name, is_a_field) = (Some(subject.to_owned()), subject.contains('.'));
        if is_a_field { Self { header: None, field: name, values } } else { Self { header: name, field: None, values } }
    }

    pub fn subject(&self) -> &str {
        self.header.as_deref().or(self.field.as_deref()).unwrap_or_default()
    }

    /// One on each line, as the form and an approval show them.
    pub fn as_lines(filters: &[Self]) -> String {
        let line = |filter: &Self| format!("{} = {}", filter.subject(), filter.values.join(", "));
        filters.iter().map(line).collect::<Vec<_>>().join("\n")
    }
}

/// Creating a trigger needs its name, and a task or a preset. A change gives only what differs, and makes you its author.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct TriggerInput {
    pub name: Option<String>,
    pub task: Option<TaskTemplate>,
    /// `github`, `gitlab` or `alertmanager`. A new one sets the filters, templates and repeat key that you leave out.
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub preset: Patch<String>,
    /// Replaces them all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub filters: Option<Vec<TriggerFilter>>,
    /// Such as `{{payload.issue.id}}`, or null for none.
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub repeat_key: Patch<String>,
    /// A member's id, `me`, or null for nobody. Needs `task:assign`.
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub assignee_id: Patch<String>,
    /// Links a pull request to the tasks whose keys it names. On by default for `github` and `gitlab`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub link_pull_requests: Option<bool>,
    /// Completes a linked task of this project when its pull request is merged.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub complete_on_merge: Option<bool>,
    pub paused: Option<bool>,
    /// The version that the edit is based on. If there is a later one, nothing is changed.
    pub version: Option<i64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct TemplateTrial {
    pub task: TaskTemplate,
    /// A sample delivery, as JSON text.
    pub payload: String,
    /// Those on a field are tried on the sample.
    pub filters: Option<Vec<TriggerFilter>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct FilledTemplate {
    pub title: String,
    pub description: String,
    /// The fields that the payload lacks. Each became empty text.
    pub missing: Vec<String>,
    /// Why the filters would skip this delivery.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub skipped: Option<String>,
}

/// The answer to a delivery.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Receipt {
    /// The task's id. Null for a delivery that has none, such as a ping or one that is skipped.
    pub id: Option<TaskId>,
    /// The same as `id`.
    pub task_id: Option<TaskId>,
    pub outcome: DeliveryOutcome,
    /// Why it was skipped.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}
