//! Which writes of an agent wait for a person. A rule only ever holds back: [`Facts::decide`] knows nothing of it.

use super::Facts;
use crate::audit::Action;
use crate::ids::{MemberId, ProjectId};
use crate::members::MemberKind;
use crate::{ErrorCode, Permission, Permissions, Result};

/// What "Ask before deleting or inviting" rules.
pub const DELETING_OR_INVITING: [Permission; 4] =
    [Permission::MemberInvite, Permission::TaskDelete, Permission::KnowledgeDelete, Permission::ProjectDelete];

/// What one rule holds back.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub permission: Permission,
    /// Without one, it is for every agent.
    pub member_id: Option<MemberId>,
    /// Without one, it holds everywhere.
    pub project_id: Option<ProjectId>,
}

impl Rule {
    /// Whether it holds a write by `agent` that takes `keys`, in `project` or else in the workspace itself.
    pub fn holds(&self, agent: &MemberId, project: Option<&ProjectId>, keys: Permissions) -> bool {
        can_be_ruled(self.permission)
            && keys.contains(self.permission)
            && self.member_id.as_ref().is_none_or(|ruled| ruled == agent)
            && self.project_id.as_ref().is_none_or(|ruled| Some(ruled) == project)
    }
}

/// False for the keys that an agent needs to read, or to keep its lease.
pub fn can_be_ruled(permission: Permission) -> bool {
    use Permission::*;
    !matches!(permission, ProjectRead | MemberRead | AuditRead | ProjectAudit | RunRead | ProjectAdminister | TaskClaim)
}

/// Those of `keys` for which a rule holds the write back.
pub fn ruled_keys(rules: &[Rule], agent: &MemberId, project: Option<&ProjectId>, keys: Permissions) -> Permissions {
    rules.iter().filter(|rule| rule.holds(agent, project, keys)).map(|rule| rule.permission).collect()
}

/// The keys that stand for the effect of an entry, whichever key the write that logs it needed.
pub fn implied_by(action: Action) -> Permissions {
    use Permission::*;
    Permissions::of(match action {
        Action::TaskCreated | Action::TaskArrived => &[TaskCreate],
        Action::TaskUpdated | Action::TaskReordered => &[TaskUpdate],
        Action::TaskAssigned | Action::TaskStarted => &[TaskAssign],
        Action::TaskHandedOff => &[TaskHandoff, TaskAssign],
        Action::TaskSubmitted => &[TaskSubmit],
        Action::TaskReviewStarted => &[TaskReview],
        Action::TaskChangesRequested => &[TaskApprove],
        Action::TaskApproved | Action::TaskCompleted | Action::TaskClosed => &[TaskApprove, TaskComplete],
        Action::TaskReopened => &[TaskComplete],
        Action::TaskCancelled => &[TaskCancel],
        Action::TaskRetried => &[QueueOperate],
        Action::TaskDeleted | Action::TaskPruned | Action::TaskMoved => &[TaskDelete],
        Action::ProjectDeleted => &[ProjectDelete, TaskDelete, KnowledgeDelete],
        Action::MembershipInvited | Action::InvitationResent | Action::InvitationUpdated => &[MemberInvite],
        Action::CommentAdded | Action::CommentEdited | Action::CommentDeleted => &[CommentWrite],
        Action::AttachmentAdded | Action::AttachmentDeleted => &[CommentWrite],
        Action::MembershipRoleChanged => &[RoleAssign],
        Action::MembershipSuspended
        | Action::MembershipRestored
        | Action::MembershipRemoved
        | Action::MembershipExpiryChanged => &[MemberManage],
        Action::LabelCreated => &[LabelManage],
        _ => &[],
    })
}

/// `needs` has what the action takes in each place, with the person's facts there.
pub fn may_answer<'a>(person: &Facts, needs: impl IntoIterator<Item = (&'a Facts, Permissions)>) -> Result<()> {
    if person.member.kind != MemberKind::Human {
        return Err(ErrorCode::PersonRequired.into());
    }
    hold_all(needs)
}

/// As for the ceiling, holding a key's parent counts as holding the key.
pub fn hold_all<'a>(needs: impl IntoIterator<Item = (&'a Facts, Permissions)>) -> Result<()> {
    for (facts, keys) in needs {
        let is_held = |key: &Permission| facts.allows(*key) || key.parent().is_some_and(|parent| facts.allows(parent));
        keys.iter().find(|key| !is_held(key)).map_or(Ok(()), |missing| facts.require(missing))?;
    }
    Ok(())
}
