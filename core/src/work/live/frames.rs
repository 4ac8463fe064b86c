//! What one receiver is told of each event.

use std::collections::BTreeMap;

use muster_model::audit::{Action, Audience, AuditEntry};
use muster_model::ids::{Id, MemberId};
use muster_model::live::Frame;
use muster_model::{Keyed, Permission, Permissions};

use super::rights::ListenerRights;
use crate::access::Actor;

/// The changes that a frame repeats. They are keys and ids, never text that someone typed freely.
pub(crate) const PASSED_ON: [&str; 7] = ["role", "status", "slug", "assignee_id", "run_id", "decision_id", "parent_id"];

pub(crate) fn audience_of(entry: &AuditEntry) -> Audience {
    Action::from_key(&entry.action).map_or(Audience::Nobody, Action::audience)
}

/// How one member stands to one entry.
#[derive(Clone, Copy)]
pub(crate) struct Onlooker<'a> {
    pub actor: &'a Actor,
    /// What they may do in the entry's project, if they may read it.
    pub in_project: Option<Permissions>,
    /// Whether they may see the member that it is about, where that decides.
    pub sees_its_member: bool,
}

impl Onlooker<'_> {
    pub fn reads_the_log(self) -> bool {
        self.actor.allows(Permission::AuditRead)
            || self.in_project.is_some_and(|held| held.contains(Permission::ProjectAudit))
    }

    pub fn is_in_audience_of(self, entry: &AuditEntry) -> bool {
        let Self { actor, in_project, sees_its_member } = self;
        match audience_of(entry) {
            Audience::Nobody => false,
            Audience::EveryMember => true,
            Audience::RosterReaders => {
                actor.allows(Permission::MemberRead) && (entry.project_id.is_none() || in_project.is_some())
            }
            Audience::MemberReaders => actor.allows(Permission::MemberRead) || sees_its_member,
            Audience::MemberManagers => actor.allows(Permission::MemberRead) && actor.allows(Permission::MemberManage),
            Audience::ProjectReaders => in_project.is_some(),
            Audience::PlaceReaders => entry.project_id.is_none() || in_project.is_some(),
            Audience::WebhookManagers => {
                let manages = actor.account_id.is_some() && actor.allows(Permission::WebhookManage);
                manages && (entry.project_id.is_none() || in_project.is_some())
            }
            Audience::UnderABudget => {
                let named = |field: &str| entry.changes.get(field).and_then(|change| change.to.as_deref());
                let sees_the_agent = named("agent_id").is_none()
                    || [named("agent_id"), named("sponsor_id")].contains(&Some(actor.member.id.as_str()))
                    || actor.allows(Permission::MemberRead)
                    || actor.allows(Permission::BudgetManage);
                sees_the_agent && (entry.project_id.is_none() || in_project.is_some())
            }
        }
    }
}

impl ListenerRights {
    pub fn frame_for(&self, entry: &AuditEntry, inboxes: &[(MemberId, i64)]) -> Option<Frame> {
        let actor = &self.actor;
        let in_project = entry.project_id.as_ref().and_then(|project_id| self.readable.get(project_id)).copied();
        let onlooker = Onlooker { actor, in_project, sees_its_member: self.about_visible_members.contains(&entry.seq) };
        let reads_the_log = onlooker.reads_the_log();
        let is_in_inbox = inboxes.iter().any(|(member_id, seq)| *seq == entry.seq && *member_id == actor.member.id);
        // An approval in no project has no readers, but those who are notified of it are told.
        let is_asked = is_in_inbox && entry.project_id.is_none() && entry.action.starts_with("approval.");
        if !(reads_the_log || is_asked || onlooker.is_in_audience_of(entry)) {
            return None;
        }

        let mut data = BTreeMap::from([(format!("{}_id", entry.target.kind), entry.target.id.clone())]);
        let passed_on = PASSED_ON.iter().filter_map(|field| Some((entry.changes.get(*field)?.to.clone()?, field)));
        data.extend(passed_on.map(|(value, field)| (field.to_string(), value)));
        data.extend(reads_the_log.then(|| ("actor_id".to_owned(), entry.actor.id.to_string())));
        data.extend(is_in_inbox.then(|| ("inbox".to_owned(), "changed".to_owned())));
        let project_id = entry.project_id.clone().filter(|_| reads_the_log || in_project.is_some());
        Some(Frame { seq: entry.seq, kind: entry.action.clone(), project_id, data })
    }
}
