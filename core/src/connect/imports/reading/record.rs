//! A task as any source tells it.

use muster_model::Timestamp;
use muster_model::tasks::{Priority, TaskStatus};

/// Its texts and labels are within a task's limits already, and hold nothing that a form would refuse.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Record {
    /// The line on which its row starts. In JSON it is its place among the cards or issues, from 1.
    pub line: u64,
    /// What its source called it, such as `ENG-412` or `#12`.
    pub key: Option<String>,
    /// A second name by which other records may give it as their parent, such as Jira's issue id.
    pub alias: Option<String>,
    /// In Muster's own export, the id of the task that it was written from.
    pub original: Option<String>,
    pub title: String,
    /// Markdown.
    pub description: String,
    /// The status as its source calls it, or empty. Records with the same text have the same `status`.
    pub source_status: String,
    /// A guess, which is `Backlog` for what is unknown.
    pub status: TaskStatus,
    pub priority: Option<Priority>,
    pub labels: Vec<String>,
    pub estimate: Option<f64>,
    pub created_at: Option<Timestamp>,
    /// When it was completed, cancelled or archived.
    pub completed_at: Option<Timestamp>,
    /// A day, such as `2030-01-31`.
    pub due_date: Option<String>,
    /// The `key`, `alias` or title of another record, which may come later in the file or be missing from it.
    pub parent: Option<String>,
    pub assignee: Option<Person>,
    pub creator: Option<Person>,
    /// The oldest first.
    pub comments: Vec<Comment>,
    /// Sentences on what was left out of it or changed.
    pub remarks: Vec<String>,
    /// Why it can be no task, such as a missing title.
    pub problem: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Person {
    /// Their address, if the source gives no name.
    pub name: String,
    /// In lower case.
    pub address: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Comment {
    pub author: Option<Person>,
    pub written_at: Option<Timestamp>,
    /// Markdown, and never empty.
    pub body: String,
}
