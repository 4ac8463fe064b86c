//! Which facts a transaction may have changed, as its audit entries tell.

use std::collections::{BTreeMap, BTreeSet};

use muster_model::audit::{Action, AuditActor, Target};
use muster_model::ids::{MemberId, WorkspaceId};
use muster_model::members::MemberName;
use muster_model::{Keyed, Result, Timestamp};

use super::fact::{Cause, kind};
use super::present::Part;
use super::record::record_history;
use crate::Muster;
use crate::store::{Connection, Transaction};

/// Follows the JSON of `changes` in each entry that is written together with history. The entry's HMAC thus vouches
/// that there is history for it, while a server of 0.1.0, which writes none, still reads and verifies the entry.
pub(crate) const WITH_HISTORY: &str = " ";

/// Whether a fact of history can differ after it. Invitations and tokens are no such facts.
pub(crate) fn concerns_rights(action: Action) -> bool {
    let is_about_a_credential = action == Action::MembershipInvited
        || ["invitation.", "token."].iter().any(|family| action.key().starts_with(family));
    action.may_change_access() && !is_about_a_credential
}

#[derive(Default)]
pub(crate) struct RightsChanges(BTreeMap<WorkspaceId, RightsChange>);

/// What one transaction has logged about rights in one workspace.
pub(crate) struct RightsChange {
    pub(super) parts: BTreeSet<Part>,
    pub(super) first_seq: i64,
    /// Of the last entry. An operation logs its consequences first, so that is the change itself.
    pub(super) cause: Cause,
    pub(super) at: Timestamp,
}

impl RightsChanges {
    /// For an entry whose action [concerns rights](concerns_rights).
    pub fn note_entry(
        &mut self,
        workspace_id: &WorkspaceId,
        (seq, at): (i64, Timestamp),
        actor: &AuditActor,
        action: Action,
        target: &Target,
    ) {
        let AuditActor { id, kind, display_name, sponsor_name, .. } = actor.clone();
        let cause = Cause {
            seq,
            action: action.key().to_owned(),
            by: MemberName { id, kind, display_name, sponsor_name },
            target_type: target.kind.clone(),
            target_name: target.name.clone(),
        };
        let (mut parts, first_seq) =
            self.0.remove(workspace_id).map_or((BTreeSet::new(), seq), |earlier| (earlier.parts, earlier.first_seq));
        parts.extend(parts_changed_by(action, target));
        self.0.insert(workspace_id.clone(), RightsChange { parts, first_seq, cause, at });
    }

    pub fn by_workspace(&self) -> impl Iterator<Item = (&WorkspaceId, &RightsChange)> {
        self.0.iter()
    }

    /// The locks of the workspaces must be held.
    pub async fn write_history(&self, muster: &Muster, tx: &mut Transaction) -> Result<()> {
        for (workspace_id, change) in self.by_workspace() {
            record_history(muster, tx, workspace_id, Some(change)).await?;
        }
        Ok(())
    }
}

impl RightsChange {
    pub fn last_seq(&self) -> i64 {
        self.cause.seq
    }

    /// The members whose own rows may have changed, or `None` if more than that may have.
    pub fn only_members(&self) -> Option<Vec<MemberId>> {
        let member_of = |part: &Part| {
            let is_a_members_own = [kind::MEMBER, kind::DIRECT_ROLE, kind::PLACE].contains(&part.kind);
            part.subject.clone().filter(|_| is_a_members_own).map(MemberId::from)
        };
        self.parts.iter().map(member_of).collect::<Option<BTreeSet<_>>>().map(Vec::from_iter)
    }
}

fn parts_changed_by(action: Action, target: &Target) -> Vec<Part> {
    let of = |kind| Part { kind, subject: Some(target.id.clone()), object: None };
    let to = |kind| Part { kind, subject: None, object: Some(target.id.clone()) };
    match (target.kind.as_str(), action) {
        ("member", _) => vec![of(kind::MEMBER), of(kind::DIRECT_ROLE), of(kind::PLACE)],
        // Its holders get another role.
        ("role", Action::RoleDeleted) => vec![of(kind::ROLE), Part::all_of(kind::MEMBER)],
        ("role", _) => vec![of(kind::ROLE)],
        ("team", Action::TeamDeleted) => vec![of(kind::TEAM), of(kind::TEAM_ROLE), to(kind::PLACE)],
        ("team", _) => vec![of(kind::TEAM), of(kind::TEAM_ROLE)],
        ("project", _) => vec![of(kind::PROJECT), to(kind::DIRECT_ROLE), to(kind::TEAM_ROLE)],
        ("workspace", Action::WorkspaceUpdated) => vec![of(kind::WORKSPACE)],
        ("workspace", Action::WorkspaceDemandsChanged | Action::WorkspaceDemandsLifted) => {
            vec![Part::all_of(kind::MEMBER)]
        }
        _ => Part::everything(),
    }
}

/// The entries about rights for which history has no record.
pub(super) struct Unrecorded {
    pub first_at: Option<Timestamp>,
    /// One of them was written with history, so that has been cut since.
    pub shows_tampering: bool,
}

impl Unrecorded {
    pub async fn between(db: &mut Connection, workspace_id: &WorkspaceId, after: i64, before: i64) -> Result<Self> {
        let count = sql!("SELECT MIN(at), COUNT(*) FILTER (WHERE changes LIKE '%' || $2)", workspace_id, WITH_HISTORY)
            .with_list("FROM events WHERE workspace_id = $1 AND action IN", actions_about_rights())
            .with("AND seq > ?", after)
            .with("AND seq < ?", before);
        let (first_at, with_history): (_, i64) = count.one(db).await?;
        Ok(Self { first_at, shows_tampering: with_history > 0 })
    }
}

pub(super) fn actions_about_rights() -> Vec<&'static str> {
    Action::ALL.iter().copied().filter(|action| concerns_rights(*action)).map(Keyed::key).collect()
}
