//! The log of every change in a workspace.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::ids::{MemberId, ProjectId};
use crate::members::MemberKind;
use crate::{Keyed, Timestamp};

keyed! {
    /// What happened. The label continues a sentence that starts with the actor, and `{}` stands for the target.
    pub enum Action {
        WorkspaceCreated = ("workspace.created", "created the workspace {}"),
        WorkspaceUpdated = ("workspace.updated", "changed the workspace {}"),
        MembershipInvited = ("membership.invited", "invited {}"),
        MembershipAccepted = ("membership.accepted", "accepted an invitation"),
        MembershipJoined = ("membership.joined", "joined an open project"),
        MembershipRenamed = ("membership.renamed", "changed their name"),
        MembershipRoleChanged = ("membership.role_changed", "changed the role of {}"),
        MembershipSuspended = ("membership.suspended", "suspended {}"),
        MembershipRestored = ("membership.restored", "restored {}"),
        MembershipRemoved = ("membership.removed", "removed {}"),
        MembershipLeft = ("membership.left", "left the workspace"),
        MembershipExpiryChanged = ("membership.expiry_changed", "changed when the access of {} ends"),
        MembershipExpired = ("membership.expired", "reached the end of their access"),
        MembershipVerified = ("membership.verified", "verified their address"),
        RoleCreated = ("role.created", "created the role {}"),
        RoleUpdated = ("role.updated", "changed the role {}"),
        RoleDeleted = ("role.deleted", "deleted the role {}"),
        TeamCreated = ("team.created", "created the team {}"),
        TeamUpdated = ("team.updated", "changed the team {}"),
        TeamDeleted = ("team.deleted", "deleted the team {}"),
        TeamMemberAdded = ("team.member_added", "added {} to a team"),
        TeamMemberRemoved = ("team.member_removed", "took {} off a team"),
        TeamRoleGranted = ("team.role_granted", "gave a project role to the team {}"),
        TeamRoleRemoved = ("team.role_removed", "took the team {} out of a project"),
        InvitationMailed = ("invitation.mailed", "had the invitation mailed to {}"),
        InvitationMailFailed = ("invitation.mail_failed", "could not have the invitation mailed to {}"),
        InvitationResent = ("invitation.resent", "renewed the invitation for {}"),
        InvitationRevoked = ("invitation.revoked", "revoked the invitation for {}"),
        AccessDenied = ("access.denied", "was refused"),
        AccessRateLimited = ("access.rate_limited", "was held back by a rate limit"),
        AuditRetentionChanged = ("audit.retention_changed", "changed how long the audit log is kept"),
        AuditPruned = ("audit.pruned", "had the oldest audit entries deleted, by retention"),
        AgentCreated = ("agent.created", "created the agent {}"),
        AgentUpdated = ("agent.updated", "changed the agent {}"),
        AgentTakenOver = ("agent.taken_over", "became the sponsor of {}"),
        TokenMinted = ("token.minted", "minted a token for {}"),
        TokenRotated = ("token.rotated", "rotated a token of {}"),
        TokenRevoked = ("token.revoked", "revoked a token of {}"),
        ProjectCreated = ("project.created", "created the project {}"),
        ProjectUpdated = ("project.updated", "changed the project {}"),
        ProjectDeleted = ("project.deleted", "deleted the project {}"),
        ProjectRoleGranted = ("project_role.granted", "gave a project role to {}"),
        ProjectRoleCleared = ("project_role.cleared", "cleared the project role of {}"),
        ProjectRoleRemoved = ("project_role.removed", "removed {} from the project"),
        ProjectRoleLeft = ("project_role.left", "gave up their project role"),
        ProjectRoleInherited = ("project_role.inherited", "passed the project on to {}"),
        TaskCreated = ("task.created", "created {}"),
        TaskUpdated = ("task.updated", "edited {}"),
        TaskDeleted = ("task.deleted", "deleted {}"),
        TaskAssigned = ("task.assigned", "changed the assignee of {}"),
        TaskClaimed = ("task.claimed", "claimed {}"),
        TaskReleased = ("task.released", "released {}"),
        TaskLeaseExpired = ("task.lease_expired", "let the lease on {} run out"),
        TaskFailed = ("task.failed", "marked {} as failed"),
        TaskSubmitted = ("task.submitted", "submitted {} for review"),
        TaskReviewStarted = ("task.review_started", "started reviewing {}"),
        TaskApproved = ("task.approved", "approved {}"),
        TaskChangesRequested = ("task.changes_requested", "requested changes to {}"),
        TaskCompleted = ("task.completed", "completed {}"),
        TaskBlocked = ("task.blocked", "blocked {}"),
        TaskHandedOff = ("task.handed_off", "handed off {}"),
        TaskCancelled = ("task.cancelled", "cancelled {}"),
        TaskRetried = ("task.retried", "retried {}"),
        TaskReopened = ("task.reopened", "reopened {}"),
        TaskLinked = ("task.linked", "added a dependency to {}"),
        TaskUnlinked = ("task.unlinked", "removed a dependency from {}"),
        TaskPruned = ("task.pruned", "had old finished tasks deleted, by retention"),
        QueueRetried = ("queue.retried", "retried the failed tasks"),
        QueuePurged = ("queue.purged", "purged the queue"),
        QueueRestarted = ("queue.restarted", "restarted {}"),
        ScheduleCreated = ("schedule.created", "created the schedule {}"),
        ScheduleUpdated = ("schedule.updated", "changed the schedule {}"),
        SchedulePaused = ("schedule.paused", "paused the schedule {}"),
        ScheduleResumed = ("schedule.resumed", "resumed the schedule {}"),
        ScheduleRan = ("schedule.ran", "ran the schedule {}"),
        ScheduleDeleted = ("schedule.deleted", "deleted the schedule {}"),
        TriggerCreated = ("trigger.created", "created the trigger {}"),
        TriggerUpdated = ("trigger.updated", "changed the trigger {}"),
        TriggerPaused = ("trigger.paused", "paused the trigger {}"),
        TriggerResumed = ("trigger.resumed", "resumed the trigger {}"),
        TriggerRotated = ("trigger.rotated", "replaced the secret of the trigger {}"),
        TriggerFired = ("trigger.fired", "received a delivery through the trigger {}"),
        TriggerDeleted = ("trigger.deleted", "deleted the trigger {}"),
        RateLimitCreated = ("rate_limit.created", "set a rate limit for {}"),
        RateLimitUpdated = ("rate_limit.updated", "changed a rate limit for {}"),
        RateLimitDeleted = ("rate_limit.deleted", "lifted a rate limit for {}"),
        CommentAdded = ("comment.added", "commented on {}"),
        CommentEdited = ("comment.edited", "edited a comment on {}"),
        CommentDeleted = ("comment.deleted", "deleted a comment on {}"),
        LabelCreated = ("label.created", "created the label {}"),
        LabelUpdated = ("label.updated", "changed the label {}"),
        LabelDeleted = ("label.deleted", "deleted the label {}"),
        GoalCreated = ("goal.created", "set the goal {}"),
        GoalUpdated = ("goal.updated", "changed the goal {}"),
        GoalDeleted = ("goal.deleted", "deleted the goal {}"),
        KnowledgeWritten = ("knowledge.written", "wrote {}"),
        KnowledgeDeleted = ("knowledge.deleted", "deleted {}"),
    }
}

/// Who is told of an event, besides those who may read the audit log.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Audience {
    Nobody,
    EveryMember,
    /// Whoever may see the member that it is about.
    MemberReaders,
    /// Whoever may see the workspace's roles and teams.
    RosterReaders,
    /// Whoever may read its project.
    ProjectReaders,
}

impl Action {
    /// Whether anyone's rights, or the member list, can differ after it. A noun that is not named here is taken to.
    pub fn may_change_access(self) -> bool {
        const WORK: [&str; 11] = [
            "task",
            "comment",
            "label",
            "goal",
            "knowledge",
            "queue",
            "schedule",
            "trigger",
            "rate_limit",
            "access",
            "audit",
        ];
        !WORK.contains(&self.key().split('.').next().unwrap_or_default())
    }

    /// A noun that is not named here is the audit log's alone.
    pub fn audience(self) -> Audience {
        match self.key().split('.').next() {
            _ if self == Self::MembershipInvited => Audience::Nobody,
            Some("queue" | "schedule" | "rate_limit") => Audience::ProjectReaders,
            Some("role" | "team") => Audience::RosterReaders,
            Some("workspace") => Audience::EveryMember,
            Some("membership" | "agent") => Audience::MemberReaders,
            Some("project" | "project_role" | "task" | "comment" | "label" | "goal" | "knowledge") => {
                Audience::ProjectReaders
            }
            _ => Audience::Nobody,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AuditEntry {
    pub seq: i64,
    pub at: Timestamp,
    pub action: String,
    pub actor: AuditActor,
    /// The client's network address.
    pub address: Option<String>,
    pub project_id: Option<ProjectId>,
    pub target: Target,
    pub changes: Changes,
    pub hmac: String,
}

/// The member who acted, named as they were then.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AuditActor {
    pub id: MemberId,
    pub kind: MemberKind,
    pub display_name: String,
    pub sponsor_id: Option<MemberId>,
    pub sponsor_name: Option<String>,
    pub token_id: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Target {
    #[serde(rename = "type")]
    pub kind: String,
    pub id: String,
    pub name: String,
}

pub type Changes = BTreeMap<String, Change>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Change {
    pub from: Option<String>,
    pub to: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AuditFilter {
    /// An action such as `membership.removed`, or a noun such as `membership`.
    pub action: Option<String>,
    /// A member's id, or `me`.
    pub actor: Option<String>,
    /// The earliest time, or a day in UTC such as `2030-01-31`.
    pub from: Option<String>,
    /// The latest time, or the last day.
    pub to: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Verification {
    pub ok: bool,
    /// How many entries were found sound.
    pub entries: i64,
    /// The last entry that retention has deleted, or 0. The check starts from its signed checkpoint.
    pub pruned_through: i64,
    /// The HMAC of the last sound entry. Keep it elsewhere to expose a rollback of the whole database.
    pub head: String,
    pub first_bad_seq: Option<i64>,
    /// What is wrong at `first_bad_seq`.
    pub problem: Option<String>,
}

impl Verification {
    /// The number of the last sound entry.
    pub fn last_seq(&self) -> i64 {
        self.pruned_through + self.entries
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct SavedHead {
    /// The `head` of an earlier verification. The chain must still pass through it.
    pub head: Option<String>,
}

impl SavedHead {
    /// Refuses one that was copied in part, which would otherwise look like a rollback.
    pub fn read(text: &str) -> Result<String, &'static str> {
        let is_an_hmac = text.len() == 64 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        is_an_hmac
            .then(|| text.to_lowercase())
            .ok_or("Give the 64 hexadecimal digits of an earlier verification's head.")
    }
}

keyed! {
    pub enum ExportFormat {
        Jsonl = ("jsonl", "JSON Lines"),
        Csv = ("csv", "CSV"),
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct ExportOptions {
    /// `jsonl`, the default, or `csv`.
    pub format: Option<String>,
}
