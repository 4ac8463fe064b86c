//! Filling a record in, in the same way for every source. A value that cannot be read is left out with a remark.

use std::collections::BTreeSet;

use jiff::tz::TimeZone;
use muster_model::import_files::DayOrder;
use muster_model::tasks::TaskStatus;
use muster_model::{Timestamp, limits};

use super::dates::Moment;
use super::values::{self, cut, quote};
use super::{Comment, Person, Record, words};
use crate::text::fold::name_key;

/// So many remarks say enough about one row.
const MOST_REMARKS: usize = 10;

pub(super) struct Draft<'a> {
    pub record: Record,
    pub zone: &'a TimeZone,
    pub order: DayOrder,
}

/// What a source says of a task's end, beside the name of its status.
#[derive(Default)]
pub(super) struct Ending {
    pub is_completed: bool,
    pub is_cancelled: bool,
    pub is_archived: bool,
}

impl<'a> Draft<'a> {
    pub fn new(line: u64, zone: &'a TimeZone, order: DayOrder) -> Self {
        let record = Record {
            line,
            key: None,
            alias: None,
            original: None,
            title: String::new(),
            description: String::new(),
            source_status: String::new(),
            status: TaskStatus::Backlog,
            priority: None,
            labels: Vec::new(),
            estimate: None,
            created_at: None,
            completed_at: None,
            due_date: None,
            parent: None,
            assignee: None,
            creator: None,
            comments: Vec::new(),
            remarks: Vec::new(),
            problem: None,
        };
        Self { record, zone, order }
    }

    pub fn remark(&mut self, remark: String) {
        if self.record.remarks.len() < MOST_REMARKS && !self.record.remarks.contains(&remark) {
            self.record.remarks.push(remark);
        }
    }

    pub fn leave_out(&mut self, what: &str, text: &str, why: &str) {
        self.remark(format!("The {what} “{}” was left out, because {why}.", quote(text)));
    }

    /// A date that fits only the other order, such as 01/31/2030, cannot be misread.
    pub fn parse_moment(&self, text: &str) -> Option<Moment> {
        [self.order, DayOrder::DayFirst, DayOrder::MonthFirst].into_iter().find_map(|order| Moment::parse(text, order))
    }

    pub fn moment(&mut self, what: &str, text: &str) -> Option<Moment> {
        if words::means_nothing(text) {
            return None;
        }
        let moment = self.parse_moment(text);
        if moment.is_none() {
            self.leave_out(what, text, "it is no date such as 2030-01-31");
        }
        moment
    }

    pub fn instant(&mut self, what: &str, text: &str) -> Option<Timestamp> {
        self.moment(what, text)?.instant(self.zone)
    }

    /// The name tells what decided the status, so that each kind of task can be mapped by itself.
    pub fn settle_status(&mut self, name: &str, guess: Option<TaskStatus>, ending: &Ending) {
        let (status, reason) = match guess {
            Some(status) if status.is_finished() => (status, None),
            _ if ending.is_cancelled => (TaskStatus::Cancelled, Some("cancelled")),
            _ if ending.is_completed => (TaskStatus::Done, Some("completed")),
            _ if ending.is_archived => (TaskStatus::Cancelled, Some("archived")),
            _ => (guess.unwrap_or(TaskStatus::Backlog), None),
        };
        let name = values::one_line(cut(name, 100));
        self.record.status = status;
        self.record.source_status = match reason {
            Some(reason) if name.is_empty() => reason.to_owned(),
            Some(reason) => format!("{name} ({reason})"),
            None => name,
        };
    }

    pub fn assign_first(&mut self, people: Vec<Person>) {
        let mut people = people.into_iter();
        self.record.assignee = people.next();
        for other in people {
            self.leave_out("assignee", &other.name, "a task has only one");
        }
    }

    pub fn add_comment(&mut self, author: Option<Person>, written_at: Option<Timestamp>, body: &str) {
        let body = self.fitted("A comment", body.trim());
        if !body.trim().is_empty() {
            self.record.comments.push(Comment { author, written_at, body });
        }
    }

    fn fitted(&mut self, what: &str, text: &str) -> String {
        let text = values::markdown(text);
        let start = cut(&text, limits::TEXT);
        if start.len() < text.len() {
            self.remark(format!("{what} was cut at {} characters.", limits::TEXT));
        }
        start.to_owned()
    }

    pub fn into_record(mut self, title: &str, description: &str) -> Record {
        let title = values::one_line(title);
        self.record.title = values::one_line(cut(&title, limits::TITLE));
        self.record.description = if self.record.title.len() < title.len() {
            self.remark(format!("The title was cut at {} characters. The description has all of it.", limits::TITLE));
            self.fitted("The description", format!("{title}\n\n{description}").trim_end())
        } else {
            self.fitted("The description", description)
        };
        if self.record.title.is_empty() {
            self.record.problem.get_or_insert_with(|| "It has no title. Give it one, or delete it.".to_owned());
        }
        let mut seen = BTreeSet::new();
        let labels = self.record.labels.iter().filter_map(|label| values::name(label));
        self.record.labels = labels.filter(|label| seen.insert(name_key(label))).collect();
        if self.record.labels.len() > limits::LIST {
            self.record.labels.truncate(limits::LIST);
            self.remark(format!("Only its first {} labels were taken.", limits::LIST));
        }
        if self.record.comments.iter().all(|comment| comment.written_at.is_some()) {
            self.record.comments.sort_by_key(|comment| comment.written_at);
        }
        self.record
    }
}
