//! The array that `gh issue list --json` writes. That of GitHub's REST API differs only in its spelling.

use std::collections::BTreeSet;
use std::io::{Read, Seek};

use muster_model::Result;
use muster_model::import_files::{DayOrder, ImportSource};
use muster_model::tasks::TaskStatus;
use serde_json::Value;

use super::draft::{Draft, Ending};
use super::json::{Document, field, is_true, items, text};
use super::{Choices, Person, Reading, Record, Take, no_tasks, unknown_json, values, words};

/// How many issues `gh` lists unless it is told otherwise.
const DEFAULT_LIMIT: u64 = 30;
/// The fields that hold work, and have no place in a task.
const LEFT_OUT: [&str; 6] = ["milestone", "projectItems", "projectCards", "reactionGroups", "issueType", "blockedBy"];

pub(super) fn read<R: Read + Seek>(mut document: Document<R>, choices: &Choices, take: Take<'_>) -> Result<Reading> {
    let (zone, mut count, mut has_closed) = (choices.zone_or_utc(), 0, false);
    let (mut left_out, mut missing) = (BTreeSet::new(), vec!["number", "body", "state", "labels", "comments"]);
    document.each_item(&[], |_, issue| {
        count += 1;
        if count == 1 && issue.get("title").is_none() && issue.get("number").is_none() {
            return Err(unknown_json());
        }
        left_out
            .extend(LEFT_OUT.into_iter().filter(|name| issue[*name].is_object() || !items(&issue[*name]).is_empty()));
        missing.retain(|name| issue.get(*name).is_none());
        let record = record(Draft::new(count, &zone, DayOrder::DayFirst), &issue);
        has_closed |= record.status.is_finished();
        take(record)
    })?;
    let mut notes = Vec::new();
    match count {
        0 => return Err(no_tasks()),
        DEFAULT_LIMIT => notes.push(format!(
            "The file has exactly {DEFAULT_LIMIT} issues, which is where gh stops unless it is given --limit."
        )),
        _ => {}
    }
    if !has_closed {
        notes.push("The file has no closed issues. gh lists those only with --state all.".to_owned());
    }
    if !missing.is_empty() {
        notes.push(format!("The file lacks these fields, which --json can name: {}.", missing.join(", ")));
    }
    if !left_out.is_empty() {
        notes.push(format!("These fields were left out: {}.", Vec::from_iter(left_out).join(", ")));
    }
    Ok(Reading { source: ImportSource::GitHub, columns: Vec::new(), notes, question: None })
}

fn record(mut draft: Draft<'_>, issue: &Value) -> Record {
    (draft.record.key, draft.record.parent) = (key(issue), key(&issue["parent"]));
    if issue["pull_request"].is_object() {
        draft.record.problem = Some("It is a pull request, and no issue.".to_owned());
    }
    draft.record.created_at = draft.instant("date of creation", &field(issue, &["createdAt", "created_at"]));
    let closed_at = draft.instant("date of closing", &field(issue, &["closedAt", "closed_at"]));
    let reason = words::plain(&field(issue, &["stateReason", "state_reason"]));
    let is_closed = match words::plain(&text(&issue["state"])).as_str() {
        "" if issue["closed"].is_null() => closed_at.map(|_| true),
        "" => Some(is_true(&issue["closed"])),
        state => Some(state != "open"),
    };
    let (name, status) = match (is_closed, reason.as_str()) {
        (None, _) => ("", None),
        (Some(false), _) => ("Open", Some(TaskStatus::Todo)),
        (Some(true), "not planned") => ("Closed (not planned)", Some(TaskStatus::Cancelled)),
        (Some(true), "duplicate") => ("Closed (duplicate)", Some(TaskStatus::Cancelled)),
        (Some(true), _) => ("Closed", Some(TaskStatus::Done)),
    };
    draft.settle_status(name, status, &Ending::default());
    draft.record.completed_at = closed_at.filter(|_| is_closed == Some(true));
    draft.record.labels =
        items(&issue["labels"]).iter().map(|label| text(label.get("name").unwrap_or(label))).collect();
    draft.assign_first(items(&issue["assignees"]).iter().filter_map(person).collect());
    draft.record.creator = author(issue);
    for comment in items(&issue["comments"]) {
        let written_at = draft.instant("date of a comment", &field(comment, &["createdAt", "created_at"]));
        draft.add_comment(author(comment), written_at, &text(&comment["body"]));
    }
    if issue["comments"].as_u64().is_some_and(|count| count > 0) {
        draft.remark("The file only counts its comments. gh issue list --json comments gives them.".to_owned());
    }
    draft.into_record(&text(&issue["title"]), &text(&issue["body"]))
}

fn key(issue: &Value) -> Option<String> {
    values::name(&format!("#{}", values::name(&text(&issue["number"]))?))
}

fn author(item: &Value) -> Option<Person> {
    person(&item["author"]).or_else(|| person(&item["user"]))
}

fn person(user: &Value) -> Option<Person> {
    let address = values::person(&text(&user["email"])).and_then(|person| person.address);
    Some(Person { name: values::name(&field(user, &["name", "login"]))?, address })
}
