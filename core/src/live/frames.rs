//! What one receiver is told of each event.

use std::collections::{BTreeMap, HashMap};

use muster_model::audit::{Action, Audience, AuditEntry, Target, Touches};
use muster_model::ids::{Id, MemberId, ProjectId};
use muster_model::live::Frame;
use muster_model::members::Member;
use muster_model::{Keyed, Permission, Permissions, Result};

use super::outlook::Outlook;
use crate::access::{Actor, Need, Place, Read, version_after};
use crate::audit::{Mark, Subject};
use crate::{Caller, Muster, members};

/// The changes that a frame repeats. They are keys and ids, never text that someone typed freely.
const PASSED_ON: [&str; 4] = ["role", "status", "slug", "assignee_id"];

/// What a receiver may see.
pub(super) struct Sight {
    pub actor: Actor,
    /// The projects that they may read, with what they may do in each.
    pub readable: HashMap<ProjectId, Permissions>,
    /// It shows no change beyond this.
    pub mark: Mark,
    /// The entries about members whom they may see, of those that it was read for.
    about_visible_members: Vec<i64>,
}

pub(super) fn audience_of(entry: &AuditEntry) -> Audience {
    Action::from_key(&entry.action).map_or(Audience::Nobody, Action::audience)
}

impl Sight {
    pub async fn read(muster: &Muster, caller: &Caller, workspace: &str, entries: &[AuditEntry]) -> Result<Self> {
        let Read { mut db, actor } = muster.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let outlook = Outlook::read(muster, &actor).await?;
        let mut about_visible_members = Vec::new();
        for entry in entries {
            if audience_of(entry) == Audience::MemberReaders
                && members::may_see(&mut db, &actor, &entry.target.id.clone().into()).await?
            {
                about_visible_members.push(entry.seq);
            }
        }
        Ok(Self { readable: outlook.readable(&actor), mark: outlook.mark.clone(), actor, about_visible_members })
    }

    /// The access version that `entries` lead to, unless one of them could change what the receiver may see.
    pub fn version_if_untouched_by(&self, entries: &[AuditEntry]) -> Option<String> {
        let member = &self.actor.member;
        let is_about_another = |Target { kind, id, .. }: &Target| {
            let own = [Some(&member.id), member.sponsor_id.as_ref()];
            kind == Member::KIND && own.into_iter().flatten().all(|own| own.as_str() != id)
        };
        entries.iter().try_fold(self.actor.access_version.clone(), |version, entry| {
            let action = Action::from_key(&entry.action)?;
            if !action.may_change_access() {
                return Some(version);
            }
            let is_untouched = match action.touches() {
                Touches::Nobody => true,
                // Without `member:read`, it takes a query to know whether they may hear of that member.
                Touches::Target => is_about_another(&entry.target) && self.actor.allows(Permission::MemberRead),
                Touches::Anyone => false,
            };
            is_untouched.then(|| version_after(&version, &entry.hmac))
        })
    }

    pub fn frame_for(&self, entry: &AuditEntry, inboxes: &[(MemberId, i64)]) -> Option<Frame> {
        let actor = &self.actor;
        let in_project = entry.project_id.as_ref().and_then(|project_id| self.readable.get(project_id));
        let reads_the_log = actor.allows(Permission::AuditRead)
            || in_project.is_some_and(|held| held.contains(Permission::ProjectAudit));
        let is_told = reads_the_log
            || match audience_of(entry) {
                Audience::Nobody => false,
                Audience::EveryMember => true,
                Audience::RosterReaders => {
                    actor.allows(Permission::MemberRead) && (entry.project_id.is_none() || in_project.is_some())
                }
                Audience::MemberReaders => {
                    actor.allows(Permission::MemberRead) || self.about_visible_members.contains(&entry.seq)
                }
                Audience::ProjectReaders => in_project.is_some(),
            };
        if !is_told {
            return None;
        }

        let mut data = BTreeMap::from([(format!("{}_id", entry.target.kind), entry.target.id.clone())]);
        let passed_on = PASSED_ON.iter().filter_map(|field| Some((entry.changes.get(*field)?.to.clone()?, field)));
        data.extend(passed_on.map(|(value, field)| (field.to_string(), value)));
        data.extend(reads_the_log.then(|| ("actor_id".to_owned(), entry.actor.id.to_string())));
        let is_in_inbox = inboxes.iter().any(|(member_id, seq)| *seq == entry.seq && *member_id == actor.member.id);
        data.extend(is_in_inbox.then(|| ("inbox".to_owned(), "changed".to_owned())));
        let project_id = entry.project_id.clone().filter(|_| reads_the_log || in_project.is_some());
        Some(Frame { seq: entry.seq, kind: entry.action.clone(), project_id, data })
    }
}
