//! Turns a file of tasks into records, one at a time. Nothing here touches the database.

mod dates;
mod draft;
mod github;
mod grid;
mod headings;
mod json;
mod record;
mod row;
mod table;
#[cfg(test)]
mod tests;
mod trello;
mod values;
mod wiki;
mod words;

use std::collections::{BTreeMap, BTreeSet};
use std::io::{Read, Seek};

use jiff::tz::TimeZone;
use muster_model::import_files::{DayOrder, ImportColumn, ImportField, ImportSource};
use muster_model::tasks::TaskStatus;
use muster_model::{Error, ErrorCode, Result};

use self::grid::Table;
use self::json::Document;
pub(crate) use self::record::{Comment, Person, Record};
use crate::text::sheets::encoding::{Charset, Pieces};
use crate::text::sheets::{OLD_WORKBOOK, is_a_workbook, is_an_old_workbook};

/// The most bytes of one row, card or issue, which is in memory at once.
const LONGEST_ROW_BYTES: u64 = 4 * 1024 * 1024;
const MOST_NAMED_STATUSES: usize = 20;

type Take<'a> = &'a mut dyn FnMut(Record) -> Result<()>;

/// What a person has said about the file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Choices {
    /// By heading, in any letter case. Columns that are not named keep their guess.
    pub columns: BTreeMap<String, ImportField>,
    pub day_order: Option<DayOrder>,
    /// For the times that name no zone of their own. Without it they are in UTC.
    pub zone: Option<TimeZone>,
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
    file: impl Read + Seek,
    choices: &Choices,
    mut take: impl FnMut(Record) -> Result<()>,
) -> Result<Reading> {
    let (mut shelved, mut links_to_files) = (BTreeSet::new(), false);
    let mut reading = read_by_kind(file, choices, &mut |record| {
        if record.status == TaskStatus::Backlog && shelved.len() < MOST_NAMED_STATUSES {
            shelved.insert(record.source_status.clone());
        }
        links_to_files = links_to_files || links_to_a_trackers_file(&record);
        take(record)
    })?;
    if links_to_files {
        let note = "Pictures and files in texts stay with the old tracker. Their links work only while it keeps them.";
        reading.notes.push(note.to_owned());
    }
    shelved.retain(|name| !name.is_empty() && words::status(name).is_none());
    if !shelved.is_empty() {
        let names = Vec::from_iter(shelved).join(", ");
        reading.notes.push(format!(
            "Muster does not know these statuses, and takes them for Backlog unless you map them: {names}."
        ));
    }
    Ok(reading)
}

fn links_to_a_trackers_file(record: &Record) -> bool {
    const PLACES: [&str; 4] = [
        "uploads.linear.app/",
        "github.com/user-attachments/",
        "user-images.githubusercontent.com/",
        "trello.com/1/cards/",
    ];
    let mut texts = record.comments.iter().map(|comment| &comment.body).chain([&record.description]);
    texts.any(|text| PLACES.iter().any(|place| text.contains(place)))
}

fn read_by_kind(mut file: impl Read + Seek, choices: &Choices, take: Take<'_>) -> Result<Reading> {
    let (mut start, mut notes) = (Vec::new(), Vec::new());
    from_the_start(&mut file)?.take(8).read_to_end(&mut start).map_err(failed)?;
    if is_an_old_workbook(&start) {
        return Err(unreadable(OLD_WORKBOOK));
    } else if is_a_workbook(&start) {
        let table = Table::of_workbook(file, choices, &mut notes)?;
        return table::read(table, choices, notes, take);
    }
    let charset = Charset::detect(from_the_start(&mut file)?).map_err(failed)?;
    let text = Pieces::new(from_the_start(&mut file)?, charset).next().transpose().map_err(failed)?.unwrap_or_default();
    let controls = text.trim_end_matches('\0').matches(|letter: char| letter.is_control() && !letter.is_whitespace());
    if text.starts_with("%PDF") || controls.count() > 4 + text.len() / 20 {
        return Err(unreadable("it is not text"));
    }
    let mut reading = match json::opening(&text) {
        Some((preamble, true)) => github::read(Document { file, charset, preamble }, choices, take)?,
        Some((preamble, false)) => trello::read(Document { file, charset, preamble }, choices, take)?,
        None if text.trim_start().starts_with("<?xml") || text.trim_start().starts_with("<!") => {
            return Err(unreadable("it is XML or a web page"));
        }
        None => table::read(Table::of_text(file, charset, choices)?, choices, notes, take)?,
    };
    if let Charset::Guessed(encoding) = charset {
        reading.notes.push(format!(
            "The file does not say its encoding, and was read as {}. If letters look wrong, save it as UTF-8.",
            encoding.name()
        ));
    }
    Ok(reading)
}

impl Choices {
    fn zone_or_utc(&self) -> TimeZone {
        self.zone.clone().unwrap_or(TimeZone::UTC)
    }
}

fn from_the_start<R: Seek>(file: &mut R) -> Result<&mut R> {
    file.rewind().map_err(failed)?;
    Ok(file)
}

fn failed(error: std::io::Error) -> Error {
    tracing::error!(%error, "A file to import could not be read");
    ErrorCode::Internal.into()
}

fn unreadable(why: &str) -> Error {
    Error::invalid("file", format!("It cannot be read, because {why}. Export it again, or save it as CSV or xlsx."))
}

fn unknown_json() -> Error {
    Error::invalid("file", "This JSON is neither a Trello board nor a list of GitHub issues. Save the tasks as CSV.")
}

fn no_tasks() -> Error {
    Error::invalid(
        "file",
        "It holds no tasks. Give a tracker's export, or a heading such as Title with a row for each task.",
    )
}

fn too_long(what: &str) -> Error {
    let mebibytes = LONGEST_ROW_BYTES >> 20;
    ErrorCode::TooLarge
        .saying(format!("{what} is larger than {mebibytes} MiB. Shorten it, or close a quotation mark that is open."))
}
