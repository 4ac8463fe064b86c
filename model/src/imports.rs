//! Bringing a file of tasks into a project. [`crate::import_files`] has the words for how the file is read.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::ids::{ImportId, ProjectId};
use crate::import_files::{DayOrder, ImportColumn, ImportField, ImportSource};
use crate::members::MemberName;
use crate::tasks::{Priority, TaskStatus};

/// A dry run lists the first so many rows, and as many again of the later ones that have a message.
pub const LISTED_ROWS: usize = 1000;
/// The most statuses, and the most people, that a dry run offers for mapping.
pub const LISTED_VALUES: usize = 500;
/// What [`ImportMapping::people`] gives for someone whose tasks are to stay unassigned.
pub const NOBODY: &str = "none";

/// The query of `POST /projects/{project}/imports`, whose body is the file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct ImportOptions {
    /// Says what would become of each row, and writes nothing.
    pub dry_run: Option<bool>,
    /// The file's name, for the list of imports.
    pub name: Option<String>,
    /// How a date such as 01/02/2030 is meant, where the file does not show it.
    pub day_order: Option<DayOrder>,
    /// JSON such as `{"columns": {"Name": "title"}, "statuses": {"QA": "review"}, "people": {"Ann": "mem_…", "Bo": "none"}}`.
    /// Whatever it does not name keeps Muster's guess.
    pub mapping: Option<String>,
}

/// What [`ImportOptions::mapping`] holds. The keys are as a dry run gives them, in any letter case.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ImportMapping {
    pub columns: BTreeMap<String, ImportField>,
    pub statuses: BTreeMap<String, TaskStatus>,
    /// A person's id, `me`, or [`NOBODY`].
    pub people: BTreeMap<String, String>,
}

keyed! {
    pub enum ImportOutcome {
        Created = ("created", "New task"),
        AlreadyImported = ("already_imported", "Imported before"),
        Duplicate = ("duplicate", "Repeated in the file"),
        Invalid = ("invalid", "Left out"),
    }
}

/// What a dry run finds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct ImportPreview {
    pub source: ImportSource,
    /// In the file's order: the first 1,000, and up to 1,000 later ones that have a message.
    pub rows: Vec<ImportRow>,
    /// What is left out or changed, and what must be chosen first.
    pub notes: Vec<String>,
    /// Of the whole file.
    pub totals: ImportTotals,
    /// Empty for JSON.
    pub columns: Vec<ImportColumn>,
    pub statuses: Vec<ImportedStatus>,
    /// The file's assignees.
    pub people: Vec<ImportedPerson>,
    /// Until this is answered there are no rows, and the import itself is refused.
    pub question: Option<ImportQuestion>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct ImportRow {
    /// The line on which the row starts. In JSON it is its place among the cards or issues, from 1.
    pub line: u64,
    pub title: String,
    pub status: TaskStatus,
    pub priority: Priority,
    pub labels: Vec<String>,
    pub outcome: ImportOutcome,
    /// Why it is left out, or what of it is. Empty if it arrives whole.
    pub message: String,
}

/// The file's rows, by their outcome.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct ImportTotals {
    pub rows: i64,
    pub created: i64,
    pub already_imported: i64,
    /// Those that can be no task, or repeat an earlier row's key.
    pub left_out: i64,
}

impl ImportTotals {
    /// The rows that have an outcome. While an import runs, this grows towards `rows`.
    pub fn done(&self) -> i64 {
        self.created + self.already_imported + self.left_out
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct ImportedStatus {
    /// As the file calls it. Empty for the rows that have none.
    pub name: String,
    pub rows: i64,
    pub status: TaskStatus,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct ImportedPerson {
    /// Their address in the file, or else their name.
    pub name: String,
    pub rows: i64,
    /// Who gets their tasks.
    pub member: Option<MemberName>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct ImportQuestion {
    /// `day_order`, or `columns` if the mapping must name the title's column.
    pub field: String,
    pub message: String,
}

keyed! {
    pub enum ImportStatus {
        Running = ("running", "Running"),
        Done = ("done", "Done"),
        Cancelled = ("cancelled", "Cancelled"),
        Failed = ("failed", "Failed"),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Import {
    pub id: ImportId,
    pub project_id: ProjectId,
    /// The file's name, if one was given.
    pub name: Option<String>,
    pub source: ImportSource,
    pub status: ImportStatus,
    pub importer: MemberName,
    /// `rows` is of the whole file, and the others grow as it runs.
    pub totals: ImportTotals,
    /// What is left out or changed.
    pub notes: Vec<String>,
    /// Why it failed. What had arrived stays, and the same file brings the rest.
    pub error: Option<String>,
    /// Whether a person has let agents start on all of its tasks.
    pub agents_allowed: bool,
    pub created_at: Timestamp,
    pub ended_at: Option<Timestamp>,
}

/// Where an imported task came from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct TaskOrigin {
    pub import_id: ImportId,
    pub source: ImportSource,
    /// What its source called it, such as `ENG-412`.
    pub key: Option<String>,
    /// No agent starts on it until a person says so.
    pub agents_allowed: bool,
}
