//! Turns a file of tasks into records, one at a time. Nothing here touches the database.

mod record;

use std::collections::BTreeMap;
use std::io::{Read, Seek};

use muster_model::import_files::{DayOrder, ImportColumn, ImportField, ImportSource};
use muster_model::{Error, Result};

pub(crate) use record::{Comment, Person, Record};

/// What a person has said about the file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Choices {
    /// By heading, in any letter case. Columns that are not named keep their guess.
    pub columns: BTreeMap<String, ImportField>,
    pub day_order: Option<DayOrder>,
}

#[derive(Debug)]
pub(crate) struct Reading {
    pub source: ImportSource,
    /// Empty for JSON.
    pub columns: Vec<ImportColumn>,
    /// What was left out of the file as a whole.
    pub notes: Vec<String>,
    /// What must be chosen first, as an error on the field `columns` or `day_order`. If there is one, no record was given.
    pub question: Option<Error>,
}

/// Gives each record to `take`, in the file's order, and stops at its first error. This blocks. The same file and choices
/// always give the same records.
pub(crate) fn read(
    _file: impl Read + Seek,
    _choices: &Choices,
    _take: impl FnMut(Record) -> Result<()>,
) -> Result<Reading> {
    Err(Error::invalid("file", "It cannot be read."))
}
