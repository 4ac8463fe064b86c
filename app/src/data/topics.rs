//! What data is about, so that a loader can tell which changes concern it.

use muster_model::Keyed;
use muster_model::audit::Action;
use muster_model::ids::{Id, MemberId, ProjectId, TaskId};
use muster_model::live::Frame;

/// The kinds of change that can make some data stale.
#[derive(Clone, Copy)]
pub enum Topics {
    /// Nouns of audit actions, such as `membership`.
    Only(&'static [&'static str]),
    All,
    /// The data is loaded once. For pages whose action spends what they show, such as a link.
    Never,
}

impl Topics {
    pub(super) fn include(self, topic: &Topic) -> bool {
        match self {
            Self::Only(nouns) => nouns.contains(&topic.noun.as_str()),
            Self::All => true,
            Self::Never => false,
        }
    }
}

/// A noun, narrowed by ids: the comments on one task, or the labels of one project.
#[derive(Clone, PartialEq)]
pub struct Topic {
    noun: String,
    /// By the names that events give them, such as `task_id`.
    ids: Vec<(String, String)>,
}

impl Topic {
    pub fn new(noun: &str) -> Self {
        Self { noun: noun.to_owned(), ids: Vec::new() }
    }

    /// `noun` need not be the event's own: an assignment is also news about an inbox.
    pub(super) fn of_event(noun: &str, event: &Frame) -> Self {
        // A link concerns the tasks at both its ends, and its event is about only one. A restored task brings links back.
        let is_a_link = event.data.contains_key("parent_id")
            || matches!(
                Action::from_key(&event.kind),
                Some(Action::TaskLinked | Action::TaskUnlinked | Action::TaskRestored)
            );
        let ids = event.data.iter().filter(|(name, _)| name.ends_with("_id") && !is_a_link);
        let topic = ids.fold(Self::new(noun), |topic, (name, id)| topic.with(name, id));
        event.project_id.iter().fold(topic, Self::in_project)
    }

    pub fn in_project(self, id: &ProjectId) -> Self {
        self.with("project_id", id.as_str())
    }

    pub fn of_task(self, id: &TaskId) -> Self {
        self.with("task_id", id.as_str())
    }

    pub fn of_member(self, id: &MemberId) -> Self {
        self.with("member_id", id.as_str())
    }

    fn with(mut self, name: &str, id: &str) -> Self {
        self.ids.push((name.to_owned(), id.to_owned()));
        self
    }

    /// Whether both could be about the same thing. An id that one of them leaves open rules nothing out, so an event
    /// that names no task, such as the pruning of many, concerns every task of its project.
    pub(super) fn overlaps(&self, other: &Self) -> bool {
        let differs = |(name, id): &(String, String)| other.ids.iter().any(|own| own.0 == *name && own.1 != *id);
        self.noun == other.noun && !self.ids.iter().any(differs)
    }

    /// Whether this overlaps one of `narrowed`. A noun that none of them has is not narrowed.
    pub(super) fn is_within(&self, narrowed: &[Self]) -> bool {
        narrowed.iter().all(|other| other.noun != self.noun) || narrowed.iter().any(|other| self.overlaps(other))
    }
}
