//! What the live socket sends.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::ids::ProjectId;

/// The close code for a receiver who has lost their membership, token or sign-in.
pub const ACCESS_LOST: u16 = 4403;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Frame {
    #[serde(default)]
    pub seq: i64,
    /// An audit action, or [`Frame::RESYNC`].
    #[serde(rename = "type")]
    pub kind: String,
    #[serde(default)]
    pub project_id: Option<ProjectId>,
    /// Ids and keys only. Text is loaded afresh, with the reader's rights.
    #[serde(default)]
    pub data: BTreeMap<String, String>,
}

impl Frame {
    /// Sent alone, as `{"type": "resync"}`, when missed events cannot be replayed: load everything again.
    pub const RESYNC: &str = "resync";

    /// The part of the action before its dot.
    pub fn noun(&self) -> &str {
        self.kind.split('.').next().unwrap_or_default()
    }
}
