//! The kinds of entry, and who is told of each.

use crate::Keyed;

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
        TokenMinted = ("token.minted", "created a token for {}"),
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

/// Whose rights can differ after an action. What it brings about for anyone else has an entry of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Touches {
    Nobody,
    /// The member that it is about, and their agents.
    Target,
    /// Those who hold the role that it is about, and their agents.
    RoleHolders,
    /// Anyone, but only inside its project.
    Project,
    Anyone,
}

impl Action {
    /// An action that is not named here is taken to touch anyone.
    pub fn touches(self) -> Touches {
        use Action::*;
        match self {
            _ if !self.may_change_access() => Touches::Nobody,
            MembershipInvited | InvitationMailed | InvitationMailFailed | InvitationResent | InvitationRevoked
            | WorkspaceUpdated | RoleCreated | TeamCreated | TeamUpdated => Touches::Nobody,
            RoleUpdated | RoleDeleted => Touches::RoleHolders,
            ProjectCreated | ProjectUpdated | ProjectDeleted | TeamRoleGranted | TeamRoleRemoved => Touches::Project,
            MembershipAccepted
            | MembershipJoined
            | MembershipRenamed
            | MembershipRoleChanged
            | MembershipSuspended
            | MembershipRestored
            | MembershipRemoved
            | MembershipLeft
            | MembershipExpiryChanged
            | MembershipExpired
            | MembershipVerified
            | TeamMemberAdded
            | TeamMemberRemoved
            | AgentCreated
            | AgentUpdated
            | AgentTakenOver
            | TokenMinted
            | TokenRotated
            | TokenRevoked
            | ProjectRoleGranted
            | ProjectRoleCleared
            | ProjectRoleRemoved
            | ProjectRoleLeft
            | ProjectRoleInherited => Touches::Target,
            _ => Touches::Anyone,
        }
    }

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
