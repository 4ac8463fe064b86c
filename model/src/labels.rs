//! A project's labels.

use serde::{Deserialize, Serialize};

use crate::ids::LabelId;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Label {
    pub id: LabelId,
    pub name: String,
    /// Such as `#4f52d9`.
    pub color: String,
}

/// Creating a label needs its name. A change gives only what differs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct LabelInput {
    pub name: Option<String>,
    pub color: Option<String>,
}
