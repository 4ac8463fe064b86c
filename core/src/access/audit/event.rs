//! What an operation says of its change. It must hold no secret, and no text of a task or comment.

use std::fmt::Display;

use muster_model::audit::{Action, AuditActor, Change, Changes, Target};
use muster_model::ids::ProjectId;
use muster_model::members::Member;
use muster_model::workspaces::Workspace;

#[must_use]
pub(crate) struct Event {
    pub(in crate::access) action: Action,
    pub(in crate::access) project_id: Option<ProjectId>,
    pub(in crate::access) target: Target,
    pub(in crate::access) changes: Changes,
}

/// Something that an event can be about.
pub(crate) trait Subject {
    const KIND: &'static str;

    fn id_and_name(&self) -> (String, String);
}

impl Event {
    pub fn new(action: Action, kind: &str, id: &str, name: &str) -> Self {
        let target = Target { kind: kind.to_owned(), id: id.to_owned(), name: name.to_owned() };
        Self { action, project_id: None, target, changes: Changes::new() }
    }

    pub fn about<S: Subject>(action: Action, subject: &S) -> Self {
        let (id, name) = subject.id_and_name();
        Self::new(action, S::KIND, &id, &name)
    }

    /// Needed only where the operation's own place is not that project.
    pub fn in_project(self, project_id: Option<&ProjectId>) -> Self {
        Self { project_id: self.project_id.or_else(|| project_id.cloned()), ..self }
    }

    /// Records that a text changed, but not the text.
    pub fn change_text(self, field: &str, from: &str, to: &str) -> Self {
        if from == to { self } else { self.set(field, "edited") }
    }

    pub fn action(&self) -> Action {
        self.action
    }

    pub fn has_changes(&self) -> bool {
        !self.changes.is_empty()
    }

    pub fn set(self, field: &str, value: impl Display) -> Self {
        self.change_optional(field, None::<&str>, Some(value))
    }

    /// Records the field only if it differs.
    pub fn change(self, field: &str, from: impl Display, to: impl Display) -> Self {
        self.change_optional(field, Some(from), Some(to))
    }

    pub fn change_optional(mut self, field: &str, from: Option<impl Display>, to: Option<impl Display>) -> Self {
        let change = Change { from: from.map(|from| from.to_string()), to: to.map(|to| to.to_string()) };
        if change.from != change.to {
            self.changes.insert(field.to_owned(), change);
        }
        self
    }
}

pub(crate) fn actor_of(member: &Member) -> AuditActor {
    AuditActor {
        id: member.id.clone(),
        kind: member.kind,
        display_name: member.display_name.clone(),
        sponsor_id: member.sponsor_id.clone(),
        sponsor_name: member.sponsor_name.clone(),
        token_id: None,
    }
}

impl Subject for Workspace {
    const KIND: &'static str = "workspace";

    fn id_and_name(&self) -> (String, String) {
        (self.id.to_string(), self.name.clone())
    }
}

impl Subject for Member {
    const KIND: &'static str = "member";

    fn id_and_name(&self) -> (String, String) {
        (self.id.to_string(), self.display_name.clone())
    }
}
