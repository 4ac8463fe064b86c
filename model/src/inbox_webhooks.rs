//! A person's own inbox, sent to an address of theirs. Nobody else sees it.

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::accounts::Secret;
use crate::webhook_deliveries::WebhookDelivery;
use crate::webhooks::{WebhookFormat, WebhookPause};

keyed! {
    pub enum InboxItems {
        Waiting = ("waiting", "Only what needs me"),
        All = ("all", "Everything"),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct InboxWebhook {
    /// The host of its address, with any port. The rest may hold a secret, and is never shown.
    pub host: String,
    pub format: WebhookFormat,
    pub items: InboxItems,
    /// `failing` or `gone`, if it was turned off. Saving it turns it on again.
    pub paused_reason: Option<WebhookPause>,
    /// The first failed attempt since the last one that succeeded.
    pub failing_since: Option<Timestamp>,
    /// Present when an address is given, and never again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub secret: Option<Secret>,
    /// Grows with every change. Send it with an edit, to be told if another tab was faster.
    pub version: i64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct InboxSending {
    /// While the workspace forbids it, nothing is sent.
    pub forbidden: bool,
    /// Null if you have given no address.
    pub webhook: Option<InboxWebhook>,
    pub last_delivery: Option<WebhookDelivery>,
}

/// The first time needs `url`. What is left out stays as it is.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct InboxWebhookInput {
    /// Where to post, over HTTP or HTTPS. Giving one makes a new secret.
    pub url: Option<Secret>,
    /// `json` (the default), `slack` or `text`.
    pub format: Option<String>,
    /// `all` (the default), or `waiting` for only what asks something of you.
    pub items: Option<String>,
    /// The version that the edit is based on. If there is a later one, nothing is changed.
    pub version: Option<i64>,
}
