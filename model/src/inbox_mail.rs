//! A person's choice of which inbox items are mailed to them.

use serde::{Deserialize, Serialize};

keyed! {
    pub enum MailMode {
        Off = ("off", "No mail"),
        Waiting = ("waiting", "Only what waits for me"),
        All = ("all", "What waits for me, and a digest"),
        Digest = ("digest", "Only a digest"),
    }
}

impl MailMode {
    pub fn mails(self, is_waiting: bool) -> bool {
        match self {
            Self::Off => false,
            Self::Waiting => is_waiting,
            Self::All | Self::Digest => true,
        }
    }

    pub fn mails_at_once(self, is_waiting: bool) -> bool {
        self.mails(is_waiting) && is_waiting && self != Self::Digest
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct MailChoice {
    pub mode: MailMode,
    /// The digest is sent at 8:00 in this zone.
    pub time_zone: String,
}

impl Default for MailChoice {
    fn default() -> Self {
        Self { mode: MailMode::Off, time_zone: "UTC".into() }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct MailChoiceInput {
    /// `off`; `waiting` for what waits for you, at once; `all` for that and a daily digest of the rest; or `digest` for
    /// everything in the digest.
    pub mode: String,
    /// An IANA name, such as `Europe/Lisbon`. Left out, it stays as it is.
    pub time_zone: Option<String>,
}
