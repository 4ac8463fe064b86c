//! The words for how a file of tasks is read.

use serde::{Deserialize, Serialize};

keyed! {
    pub enum ImportSource {
        Linear = ("linear", "Linear"),
        Jira = ("jira", "Jira"),
        Trello = ("trello", "Trello"),
        GitHub = ("github", "GitHub"),
        Muster = ("muster", "Muster"),
        Csv = ("csv", "CSV"),
        Xlsx = ("xlsx", "Workbook"),
    }
}

keyed! {
    /// What a column holds. Several columns may hold labels or comments.
    pub enum ImportField {
        Title = ("title", "Title"),
        Description = ("description", "Description"),
        Key = ("key", "Old key"),
        Status = ("status", "Status"),
        Priority = ("priority", "Priority"),
        Labels = ("labels", "Labels"),
        Estimate = ("estimate", "Estimate"),
        Assignee = ("assignee", "Assignee"),
        Creator = ("creator", "Creator"),
        Created = ("created", "Created"),
        Completed = ("completed", "Completed"),
        Cancelled = ("cancelled", "Cancelled"),
        Archived = ("archived", "Archived"),
        Due = ("due", "Due date"),
        Parent = ("parent", "Parent"),
        Comment = ("comment", "Comment"),
        Ignore = ("ignore", "Leave out"),
    }
}

keyed! {
    /// How a date such as 01/02/2030 is meant.
    pub enum DayOrder {
        DayFirst = ("day_first", "Day first"),
        MonthFirst = ("month_first", "Month first"),
    }
}

/// Columns that share a heading are listed once.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct ImportColumn {
    pub heading: String,
    pub field: ImportField,
    /// The start of its first value. Empty if it has none.
    pub example: String,
}
