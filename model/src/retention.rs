//! How long finished tasks and audit entries are kept.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Retention {
    /// 1 to 36,500. Null keeps everything for ever.
    pub days: Option<i64>,
}

/// `days` must be given, so that an empty body cannot lift a retention.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NewRetention {
    /// 1 to 36,500. Null keeps everything for ever.
    #[serde(deserialize_with = "Option::deserialize")]
    #[cfg_attr(feature = "schema", schemars(required, extend("type" = ["integer", "null"])))]
    pub days: Option<i64>,
    /// The version that the edit is based on. If there is a later one, nothing is changed.
    pub version: Option<i64>,
}

impl From<NewRetention> for Retention {
    fn from(NewRetention { days, .. }: NewRetention) -> Self {
        Self { days }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct RetentionEffect {
    /// The retention that was asked about, or else the present one.
    pub days: Option<i64>,
    /// How many tasks or entries are older than that now.
    pub would_delete: i64,
    /// The version of the setting; for a project's tasks, that of the project.
    pub version: i64,
}
