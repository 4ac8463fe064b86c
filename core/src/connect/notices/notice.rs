//! One notice before it has a format. As JSON it is the documented envelope, so its fields may only grow.

use muster_model::audit::{AuditEntry, Changes};
use muster_model::decisions::Decision;
use muster_model::inbox::InboxEntry;
use muster_model::members::{MemberKind, MemberName};
use muster_model::projects::Project;
use muster_model::{Keyed, Timestamp};
use serde::Serialize;

use crate::Muster;
use crate::access::Actor;

#[derive(Serialize)]
pub(super) struct Notice {
    #[serde(rename = "type")]
    pub kind: String,
    pub timestamp: Timestamp,
    pub data: Particulars,
}

#[derive(Serialize)]
pub(super) struct Particulars {
    pub text: String,
    /// The start of the question, approval or comment.
    pub excerpt: Option<String>,
    pub url: String,
    pub workspace: Whereabouts,
    pub project: Option<Whereabouts>,
    pub actor: Option<MemberName>,
    pub target: Option<About>,
    pub changes: Changes,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seq: Option<i64>,
    /// As the log's export has it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub entry: Option<AuditEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub item: Option<InboxEntry>,
}

#[derive(Serialize)]
pub(super) struct Whereabouts {
    id: String,
    slug: String,
    name: String,
}

#[derive(Serialize)]
pub(super) struct About {
    #[serde(rename = "type")]
    pub kind: String,
    pub id: String,
    /// For a task, its key.
    pub name: Option<String>,
    pub title: Option<String>,
}

impl Notice {
    pub fn of_a_test(muster: &Muster, author: &Actor, timestamp: Timestamp) -> Self {
        let text = format!("This is a test from {} in Muster", author.workspace.name);
        let url = muster.link(&format!("/w/{}", author.workspace.slug));
        Self { kind: "webhook.test".to_owned(), timestamp, data: Particulars::new(author, None, text, url) }
    }
}

impl Particulars {
    pub fn new(Actor { workspace, .. }: &Actor, project: Option<&Project>, text: String, url: String) -> Self {
        Self {
            text,
            excerpt: None,
            url,
            workspace: Whereabouts {
                id: workspace.id.to_string(),
                slug: workspace.slug.clone(),
                name: workspace.name.clone(),
            },
            project: project.map(|project| Whereabouts {
                id: project.id.to_string(),
                slug: project.slug.clone(),
                name: project.name.clone(),
            }),
            actor: None,
            target: None,
            changes: Changes::new(),
            seq: None,
            entry: None,
            item: None,
        }
    }
}

impl About {
    pub fn in_words(&self) -> Option<String> {
        match (&self.name, &self.title) {
            (Some(name), Some(title)) => Some(format!("{name} “{title}”")),
            (None, Some(title)) => Some(format!("“{title}”")),
            (name, None) => name.clone(),
        }
    }
}

pub(super) fn byline(member: &MemberName) -> String {
    format!("{}{}", member.display_name, if member.kind == MemberKind::Agent { " (agent)" } else { "" })
}

/// Who asks about what, and the question without its detail.
pub(super) fn asking(question: &Decision, about: &str) -> (String, Option<String>) {
    let text = format!("{} {} about {about}", byline(&question.agent), question.kind.label());
    (text, question.text.lines().next().map(str::to_owned))
}
