//! Schedules and triggers. Both create tasks, in the name of whoever last saved them.

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::accounts::Secret;
use crate::ids::{ScheduleId, TaskId, TriggerId};
use crate::members::MemberName;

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
    /// Why it was refused, or what was missing from the payload.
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
    pub author: MemberName,
    pub paused: bool,
    pub paused_reason: Option<Pause>,
    /// Present when it is made or rotated, and never again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub secret: Option<Secret>,
    /// Grows with every change. Send it with an edit, to be told if someone else was faster.
    pub version: i64,
}

/// Creating a trigger needs its name and task. A change gives only what differs, and makes you its author.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct TriggerInput {
    pub name: Option<String>,
    pub task: Option<TaskTemplate>,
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
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct FilledTemplate {
    pub title: String,
    pub description: String,
    /// The fields that the payload lacks. Each became empty text.
    pub missing: Vec<String>,
}

/// The answer to a delivery.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Receipt {
    /// The task's id. Null for GitHub's ping.
    pub id: Option<TaskId>,
    /// The same as `id`.
    pub task_id: Option<TaskId>,
    pub outcome: DeliveryOutcome,
}
