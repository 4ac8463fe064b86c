//! Handing what a member leaves behind to another, in the step that removes them.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Removal {
    /// The id of the member, or `me`, who gets their unfinished tasks and goals, and their schedules and triggers,
    /// paused. It takes `member:manage`. Their agents pass only if you name yourself, which revokes their tokens.
    pub reassign_to: Option<String>,
}

keyed! {
    pub enum BequestKind {
        Agent = ("agent", "Agents"),
        Task = ("task", "Tasks"),
        Goal = ("goal", "Goals"),
        Schedule = ("schedule", "Schedules"),
        Trigger = ("trigger", "Triggers"),
    }
}

/// What would pass to the heir, and what would not.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Handover {
    pub passing: Vec<Bequest>,
    /// These fare as in a removal without an heir.
    pub not_passing: Vec<Bequest>,
}

/// One thing that a member leaves behind.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Bequest {
    pub kind: BequestKind,
    pub id: String,
    pub name: String,
    /// Why it would not pass.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}
