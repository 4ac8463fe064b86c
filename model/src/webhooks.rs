//! Outgoing webhooks. Each sends what its author may read to an address that is never shown again.

use serde::{Deserialize, Serialize};

use crate::accounts::Secret;
use crate::audit::Action;
use crate::ids::{ProjectId, WebhookId};
use crate::members::MemberName;
use crate::patch::{Patch, present};
use crate::{Keyed, Timestamp};

/// The events after which an agent's work waits for a person.
pub const NEEDS_SOMEONE: &[&str] =
    &["approval.requested", "budget.exhausted", "decision.asked", "task.blocked", "task.failed", "task.submitted"];

keyed! {
    pub enum WebhookFormat {
        Json = ("json", "JSON"),
        Slack = ("slack", "Slack or Mattermost"),
        Text = ("text", "Plain text"),
    }
}

keyed! {
    /// Why a webhook sends nothing.
    pub enum WebhookPause {
        ByHand = ("by_hand", "Someone paused it."),
        AuthorSuspended = ("author_suspended", "Its author is suspended. Restoring them resumes it."),
        AuthorHeld = ("author_held", "It resumes once its author meets the workspace's demands on sign-in."),
        AuthorLostAccess = ("author_lost_access", "Its author may no longer manage it. Resume it to send in your name."),
        Failing = ("failing", "It was turned off because its address kept failing. Mend that, then resume it."),
        Gone = ("gone", "It was turned off because its address answered that it is gone. Give it another."),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Webhook {
    pub id: WebhookId,
    /// The host of its address, with any port. The rest may hold a secret, and is never shown.
    pub host: String,
    /// Who gave the address. Whoever takes the webhook over sends there what they themself may read.
    pub url_set_by: MemberName,
    /// Empty for every event that its author may read.
    pub events: Vec<String>,
    /// Null for the whole workspace.
    pub project_id: Option<ProjectId>,
    pub project_name: Option<String>,
    pub format: WebhookFormat,
    /// Who last changed, rotated or resumed it.
    pub author: MemberName,
    pub paused: bool,
    pub paused_reason: Option<WebhookPause>,
    /// The first failed attempt since the last one that succeeded.
    pub failing_since: Option<Timestamp>,
    /// Present when it is made or rotated, and never again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub secret: Option<Secret>,
    /// Until then, deliveries are also signed with the secret from before the last rotation.
    pub previous_secret_until: Option<Timestamp>,
    pub created_at: Timestamp,
    /// Grows with every change. Send it with an edit, to be told if someone else was faster.
    pub version: i64,
}

/// Creating a webhook needs its URL. A change gives only what differs, and makes you its author, unless it only pauses.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct WebhookInput {
    /// Where to post, over HTTP or HTTPS.
    pub url: Option<Secret>,
    /// Actions of the audit log, such as `task.created` or `task.*`. None means all that you may read.
    pub events: Option<Vec<String>>,
    /// A project's id or slug, to send only its events. Null for the whole workspace.
    #[serde(default, deserialize_with = "present", skip_serializing_if = "Option::is_none")]
    pub project_id: Patch<String>,
    /// `json` (the default), `slack` or `text`.
    pub format: Option<String>,
    pub paused: Option<bool>,
    /// The version that the edit is based on. If there is a later one, nothing is changed.
    pub version: Option<i64>,
}

/// Whether one entry of a webhook's `events` stands for the action with this key.
pub fn names_event(entry: &str, action: &str) -> bool {
    match entry.strip_suffix('*').filter(|start| start.is_empty() || start.ends_with('.')) {
        Some(start) => action.starts_with(start),
        None => entry == action,
    }
}

/// Whether a webhook with these `events` asks for the action with this key.
pub fn wants_event(events: &[String], action: &str) -> bool {
    events.is_empty() || events.iter().any(|entry| names_event(entry, action))
}

pub fn is_known_event(entry: &str) -> bool {
    Action::ALL.iter().any(|action| names_event(entry, action.key()))
}
