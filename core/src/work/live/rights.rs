//! What one listener may see, and how it is kept up to date.

use std::collections::HashMap;

use muster_model::audit::{Action, Audience, AuditEntry, Touches};
use muster_model::ids::{Id, ProjectId};
use muster_model::members::Member;
use muster_model::policy::terms;
use muster_model::roles::Role;
use muster_model::{Keyed, Permission, Permissions, Result, Timestamp};

use super::batch::Batch;
use super::frames::audience_of;
use super::project_grants::{ProjectGrants, changed_project};
use crate::access::audit::{Mark, Subject};
use crate::access::rights::visibility;
use crate::access::{Actor, Need, Place, Read, version_after};
use crate::{Caller, Muster};

pub(super) struct ListenerRights {
    pub actor: Actor,
    /// The projects that they may read, with what they may do in each.
    pub readable: HashMap<ProjectId, Permissions>,
    /// When one of their project roles or places on teams ends.
    next_end: Option<Timestamp>,
    /// These rights show no change later than this mark.
    pub mark: Mark,
    /// Of the entries that these rights were read for, the numbers of those about members whom the listener may see.
    pub about_visible_members: Vec<i64>,
}

/// How a listener's rights differ from what they were.
#[derive(Default)]
pub(super) struct RightsChange {
    pub has_changed: bool,
    pub has_lost_a_project: bool,
}

impl ListenerRights {
    pub async fn read(muster: &Muster, caller: &Caller, workspace: &str, entries: &[AuditEntry]) -> Result<Self> {
        let Read { mut db, actor } = muster.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let project_grants = ProjectGrants::read(muster, &actor).await?;
        let mut about_visible_members = Vec::new();
        for entry in entries {
            if audience_of(entry) == Audience::MemberReaders
                && visibility::may_see(&mut db, &actor, &entry.target.id.clone().into()).await?
            {
                about_visible_members.push(entry.seq);
            }
        }
        Ok(Self {
            readable: project_grants.readable(&actor),
            next_end: project_grants.next_end(&actor),
            mark: project_grants.mark.clone(),
            actor,
            about_visible_members,
        })
    }

    pub fn hold_at(&self, now: Timestamp) -> bool {
        self.actor.lasts_until(now) && self.next_end.is_none_or(|end| now < end)
    }

    pub fn change_since(&self, before: &Self) -> RightsChange {
        RightsChange {
            has_changed: before.readable != self.readable
                || before.actor.facts.permissions() != self.actor.facts.permissions(),
            has_lost_a_project: before.readable.keys().any(|project_id| !self.readable.contains_key(project_id)),
        }
    }

    /// Whether `batch` holds all that has changed since `seq`, and all that it takes to judge the listener after it.
    pub fn can_follow(&self, batch: &Batch, seq: i64) -> bool {
        let version = batch.after(seq).iter().try_fold(self.actor.access_version.clone(), |version, entry| {
            let action = Action::from_key(&entry.action)?;
            if !action.may_change_access() {
                return Some(version);
            }
            self.outlasts(action, entry, batch).then(|| version_after(&version, &entry.hmac))
        });
        version.as_ref() == Some(&batch.reached.access_version)
    }

    /// Whether the actor is sure to be what it was before `entry`.
    fn outlasts(&self, action: Action, entry: &AuditEntry, batch: &Batch) -> bool {
        let (Actor { member, facts, .. }, target) = (&self.actor, &entry.target);
        match action.touches() {
            Touches::Nobody => true,
            Touches::Target => {
                let mut own = [Some(&member.id), member.sponsor_id.as_ref()].into_iter().flatten();
                // Without `member:read`, it takes a query to know whether they may hear of that member.
                target.kind == Member::KIND
                    && own.all(|id| id.as_str() != target.id)
                    && self.actor.allows(Permission::MemberRead)
            }
            Touches::RoleHolders => {
                let mut own = std::iter::once(&facts.member).chain(&facts.sponsor);
                target.kind == Role::KIND && own.all(|standing| standing.role.key != target.id)
            }
            // A token goes with the project that it is bound to.
            Touches::Project => {
                batch.project_grants.is_some() && entry.project_id.is_some() && entry.project_id != facts.token.project
            }
            Touches::Anyone => false,
        }
    }

    /// Only for a batch that it [can follow](Self::can_follow). `None` if that changed no project.
    pub fn follow(&mut self, batch: &Batch, seq: i64) -> Option<RightsChange> {
        self.actor.access_version.clone_from(&batch.reached.access_version);
        let (project_grants, mut change) = (batch.project_grants.as_ref()?, RightsChange::default());
        self.next_end = terms::earlier(self.next_end, project_grants.next_end(&self.actor));
        for project_id in batch.after(seq).iter().filter_map(changed_project) {
            let now = project_grants.held_in(project_id, &self.actor);
            let before = match now {
                Some(held) => self.readable.insert(project_id.clone(), held),
                None => self.readable.remove(project_id),
            };
            change.has_changed |= before != now;
            change.has_lost_a_project |= before.is_some() && now.is_none();
        }
        Some(change)
    }
}
