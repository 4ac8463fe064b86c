//! The first pass over a file, which asks the database nothing. The rows go to disk, and only what ties them together
//! stays in memory.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::BufReader;

use muster_model::ids::ProjectId;
use muster_model::import_files::DayOrder;
use muster_model::imports::{ImportMapping, ImportOutcome, ImportedStatus, LISTED_VALUES};
use muster_model::tasks::{Estimate, Priority};
use muster_model::{ErrorCode, Result, Timestamp};
use serde::{Deserialize, Serialize};

use super::family::{self, Parent};
use super::identity::{Fingerprint, Fingerprints, short_hash};
use super::reading::{self, Choices, Reading, Record};
use super::spool::{Extent, Spool};
use crate::text::fold::name_key;
use crate::text::zones::find_zone;
use crate::work::comments::imported::ImportedComment;
use crate::work::old_keys::folded_key;
use crate::work::tasks::ImportedTask;

/// A task and its comments are created in one transaction, which these keep short.
const MOST_COMMENTS: usize = 1000;
const MOST_COMMENT_BYTES: usize = 1024 * 1024;
/// The tasks of any further assignees stay unassigned.
const MOST_PEOPLE: usize = 5000;

pub(super) struct Request {
    pub project_id: ProjectId,
    pub mapping: ImportMapping,
    pub day_order: Option<DayOrder>,
    /// The workspace's.
    pub timezone: String,
    pub most_rows: i64,
    pub most_comments: i64,
    pub now: Timestamp,
}

pub(super) struct Plan {
    pub reading: Reading,
    /// In the file's order.
    pub rows: Vec<PlannedRow>,
    /// The places in `rows`, in the order of their arrival.
    pub order: Vec<usize>,
    pub spool: Spool,
    pub statuses: Vec<ImportedStatus>,
    /// By the [`name_key`] of their name.
    pub people: BTreeMap<String, Assignee>,
    pub has_creators: bool,
}

pub(super) struct PlannedRow {
    /// Where its [`Entry`] lies.
    pub extent: Extent,
    pub fingerprint: Fingerprint,
    /// As [`Record::original`]. Once the database has been asked, only if that task is in the project.
    pub original: Option<Box<str>>,
    pub outcome: ImportOutcome,
    pub created_at: Option<Timestamp>,
    pub parent: Parent,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Entry {
    pub line: u64,
    pub task: ImportedTask,
    /// As [`Assignee::name`].
    pub assignee: Option<String>,
    pub remarks: Vec<String>,
}

pub(super) struct Assignee {
    /// Their address, if the file has it.
    pub name: String,
    pub is_an_address: bool,
    pub rows: i64,
}

/// This blocks.
pub(super) fn make(file: File, request: &Request) -> Result<Plan> {
    let mapped: HashMap<_, _> =
        request.mapping.statuses.iter().map(|(name, status)| (name_key(name.trim()), *status)).collect();
    let (mut spool, mut fingerprints) = (Spool::new()?, Fingerprints::new(request.project_id.clone()));
    let (mut rows, mut by_key, mut by_title) = (Vec::<PlannedRow>::new(), HashMap::new(), HashMap::new());
    let (mut statuses, mut people) = (BTreeMap::<String, ImportedStatus>::new(), BTreeMap::<String, Assignee>::new());
    let mut has_creators = false;

    let take = |mut record: Record| -> Result<()> {
        if rows.len() as i64 >= request.most_rows {
            let advice = "Split it, or ask whoever hosts Muster to raise the limit “import_rows”.";
            return Err(
                ErrorCode::TooLarge.saying(format!("The file has more than {} rows. {advice}", request.most_rows))
            );
        }
        let status_key = name_key(record.source_status.trim());
        record.status = mapped.get(&status_key).copied().unwrap_or(record.status);
        let (outcome, fingerprint) = identify(&mut fingerprints, &mut record);
        let assignee =
            record.assignee.take().map(|person| (person.address.is_some(), person.address.unwrap_or(person.name)));
        if outcome == ImportOutcome::Created {
            has_creators |= record.creator.is_some();
            if statuses.len() < LISTED_VALUES || statuses.contains_key(&status_key) {
                let new = || ImportedStatus { name: record.source_status.clone(), rows: 0, status: record.status };
                statuses.entry(status_key).or_insert_with(new).rows += 1;
            }
            if let Some((is_an_address, name)) = &assignee
                && (people.len() < MOST_PEOPLE || people.contains_key(&name_key(name)))
            {
                let new = || Assignee { name: name.clone(), is_an_address: *is_an_address, rows: 0 };
                people.entry(name_key(name)).or_insert_with(new).rows += 1;
            }
            for name in record.key.iter().chain(&record.alias) {
                by_key.entry(short_hash(&folded_key(name))).or_insert(rows.len());
            }
            // A sheet may name a parent by its title even where it has keys, as Asana's does.
            by_title.entry(short_hash(&folded_key(&record.title))).or_insert(rows.len());
        }
        let parent = record.parent.as_deref().map_or(Parent::None, |name| Parent::Elsewhere(name.into()));
        let original = record.original.take().filter(|_| outcome == ImportOutcome::Created).map(String::into_boxed_str);
        let entry = entry(record, fingerprint, assignee.map(|(_, name)| name), request);
        let created_at = entry.task.created_at;
        rows.push(PlannedRow { extent: spool.put_json(&entry)?, fingerprint, original, outcome, created_at, parent });
        Ok(())
    };
    let (columns, zone) = (request.mapping.columns.clone(), find_zone(&request.timezone));
    let choices = Choices { columns, day_order: request.day_order, zone };
    let reading = reading::read(BufReader::new(file), &choices, take)?;

    let order = family::arrange(&mut rows, &[by_key, by_title]);
    let mut statuses: Vec<_> = statuses.into_values().collect();
    statuses.sort_by_key(|status| std::cmp::Reverse(status.rows));
    Ok(Plan { reading, rows, order, spool, statuses, people, has_creators })
}

/// The remarks on a row that is left out say only why.
fn identify(fingerprints: &mut Fingerprints, record: &mut Record) -> (ImportOutcome, Fingerprint) {
    let (outcome, why) = match record.problem.take() {
        Some(problem) => (ImportOutcome::Invalid, problem),
        None => match fingerprints.of_next(record) {
            Some(fingerprint) => return (ImportOutcome::Created, fingerprint),
            None => (ImportOutcome::Duplicate, "An earlier row has the same key and title.".to_owned()),
        },
    };
    record.remarks = vec![why];
    (outcome, Fingerprint::default())
}

fn entry(record: Record, fingerprint: Fingerprint, assignee: Option<String>, request: &Request) -> Entry {
    let mut remarks = record.remarks;
    // A time in the future, or before 1970, would upset the order of columns.
    let past = |time: Option<Timestamp>| time.map(|time| time.max(Timestamp::default()).min(request.now));
    let comments = record.comments.into_iter().map(|comment| ImportedComment {
        author: comment.author.map(|person| person.name).unwrap_or_default(),
        written_at: past(comment.written_at),
        body: comment.body,
    });
    let comments = latest(comments.collect(), request.most_comments, &mut remarks);
    let estimate = record.estimate.and_then(Estimate::from_number);
    if record.estimate.is_some() && estimate.is_none() {
        remarks.push("Its estimate is out of range, and is left out.".to_owned());
    }
    let task = ImportedTask {
        fingerprint: hex::encode(fingerprint),
        key: record.key,
        title: record.title,
        description: record.description,
        status: record.status,
        priority: record.priority.unwrap_or(Priority::Medium),
        labels: record.labels,
        assignee_id: None,
        estimate,
        due_date: record.due_date,
        created_at: past(record.created_at),
        finished_at: past(record.completed_at),
        comments,
    };
    Entry { line: record.line, task, assignee, remarks }
}

fn latest(mut comments: Vec<ImportedComment>, quota: i64, remarks: &mut Vec<String>) -> Vec<ImportedComment> {
    let mut bytes = 0;
    let fits = |comment: &&ImportedComment| {
        bytes += comment.body.len();
        bytes <= MOST_COMMENT_BYTES
    };
    let kept = comments.iter().rev().take(MOST_COMMENTS.min(quota as usize)).take_while(fits).count();
    if kept < comments.len() {
        remarks.push(format!("Only the latest {kept} of its {} comments fit.", comments.len()));
    }
    comments.split_off(comments.len() - kept)
}
