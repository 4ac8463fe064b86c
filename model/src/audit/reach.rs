//! Who is told of each action, and what it does to access. Every action states both, so a new one does not compile
//! until someone has decided.

#![deny(clippy::wildcard_enum_match_arm)]

use super::Action;

/// Who is told of an event, besides those who may read the audit log.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Audience {
    Nobody,
    EveryMember,
    /// Whoever may see the member that it is about.
    MemberReaders,
    /// Whoever may see and manage members.
    MemberManagers,
    /// Whoever may see the workspace's roles and teams.
    RosterReaders,
    /// Whoever may read its project.
    ProjectReaders,
    /// Whoever may read its project, or if it is in none, every member.
    PlaceReaders,
    /// Whoever may see both the project and the agent that a budget is for, since their tasks may wait or go on.
    UnderABudget,
    /// The people who may manage webhooks, and read its project if it is in one.
    WebhookManagers,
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

/// What an action does to access. Servers derive the access version from this, so the effect of a released action
/// must not move to or from `None`.
#[derive(Clone, Copy, PartialEq)]
enum Effect {
    None,
    /// Nobody's rights differ, but the list of members, roles or teams may.
    OnListsOnly,
    OnTarget,
    OnRoleHolders,
    InProject,
    OnAnyone,
}

impl Action {
    pub fn audience(self) -> Audience {
        self.reach().0
    }

    /// Whether anyone's rights, or the member list, can differ after it.
    pub fn may_change_access(self) -> bool {
        self.reach().1 != Effect::None
    }

    pub fn touches(self) -> Touches {
        match self.reach().1 {
            Effect::None | Effect::OnListsOnly => Touches::Nobody,
            Effect::OnTarget => Touches::Target,
            Effect::OnRoleHolders => Touches::RoleHolders,
            Effect::InProject => Touches::Project,
            Effect::OnAnyone => Touches::Anyone,
        }
    }

    fn reach(self) -> (Audience, Effect) {
        use Action::*;
        use Audience::*;
        match self {
            WorkspaceCreated => (EveryMember, Effect::OnAnyone),
            WorkspaceUpdated => (EveryMember, Effect::OnListsOnly),
            WorkspaceDemandsChanged => (EveryMember, Effect::OnAnyone),
            WorkspaceDemandsLifted => (EveryMember, Effect::OnAnyone),
            WorkspaceExported => (Nobody, Effect::None),
            MembershipInvited => (Nobody, Effect::OnListsOnly),
            MembershipAccepted => (MemberReaders, Effect::OnTarget),
            MembershipJoined => (MemberReaders, Effect::OnTarget),
            MembershipAdmitted => (MemberReaders, Effect::OnTarget),
            MembershipRenamed => (MemberReaders, Effect::OnTarget),
            MembershipAddressChanged => (MemberReaders, Effect::OnTarget),
            MembershipAccountDeleted => (MemberReaders, Effect::OnTarget),
            MembershipRoleChanged => (MemberReaders, Effect::OnTarget),
            MembershipSuspended => (MemberReaders, Effect::OnTarget),
            MembershipRestored => (MemberReaders, Effect::OnTarget),
            MembershipRemoved => (MemberReaders, Effect::OnTarget),
            MembershipLeft => (MemberReaders, Effect::OnTarget),
            MembershipExpiryChanged => (MemberReaders, Effect::OnTarget),
            MembershipExpired => (MemberReaders, Effect::OnTarget),
            MembershipVerified => (MemberReaders, Effect::OnTarget),
            MembershipFellShort => (MemberManagers, Effect::OnTarget),
            MembershipMetDemands => (MemberReaders, Effect::OnTarget),
            RoleCreated => (RosterReaders, Effect::OnListsOnly),
            RoleUpdated => (RosterReaders, Effect::OnRoleHolders),
            RoleDeleted => (RosterReaders, Effect::OnRoleHolders),
            TeamCreated => (RosterReaders, Effect::OnListsOnly),
            TeamUpdated => (RosterReaders, Effect::OnListsOnly),
            TeamDeleted => (RosterReaders, Effect::OnAnyone),
            TeamMemberAdded => (RosterReaders, Effect::OnTarget),
            TeamMemberRemoved => (RosterReaders, Effect::OnTarget),
            TeamPlaceChanged => (RosterReaders, Effect::OnTarget),
            TeamPlaceExpired => (RosterReaders, Effect::OnTarget),
            TeamRoleGranted => (RosterReaders, Effect::InProject),
            TeamRoleRemoved => (RosterReaders, Effect::InProject),
            InvitationMailed => (Nobody, Effect::OnListsOnly),
            InvitationMailFailed => (Nobody, Effect::OnListsOnly),
            InvitationResent => (Nobody, Effect::OnListsOnly),
            InvitationUpdated => (Nobody, Effect::OnListsOnly),
            InvitationRevoked => (Nobody, Effect::OnListsOnly),
            DomainAdmitted => (Nobody, Effect::None),
            DomainChanged => (Nobody, Effect::None),
            DomainRemoved => (Nobody, Effect::None),
            GroupMapped => (Nobody, Effect::None),
            GroupMappingTakenOver => (Nobody, Effect::None),
            GroupUnmapped => (Nobody, Effect::None),
            AdmissionRuleEnded => (Nobody, Effect::None),
            AccessDenied => (Nobody, Effect::None),
            AccessRateLimited => (Nobody, Effect::None),
            AuditRetentionChanged => (Nobody, Effect::None),
            AuditPruned => (Nobody, Effect::None),
            AgentCreated => (MemberReaders, Effect::OnTarget),
            AgentUpdated => (MemberReaders, Effect::OnTarget),
            AgentTakenOver => (MemberReaders, Effect::OnTarget),
            ApprovalRuleCreated => (RosterReaders, Effect::None),
            ApprovalRuleDeleted => (RosterReaders, Effect::None),
            TokenMinted => (Nobody, Effect::OnTarget),
            TokenShortened => (Nobody, Effect::OnTarget),
            TokenRotated => (Nobody, Effect::OnTarget),
            TokenRevoked => (Nobody, Effect::OnTarget),
            ScimTokenMinted => (Nobody, Effect::None),
            ScimTokenRevoked => (Nobody, Effect::None),
            ScimTeamLinked => (Nobody, Effect::None),
            ScimTeamUnlinked => (Nobody, Effect::None),
            ScimUserAdded => (Nobody, Effect::None),
            ScimUserUpdated => (Nobody, Effect::None),
            ScimUserDeleted => (Nobody, Effect::None),
            ScimGroupUpdated => (Nobody, Effect::None),
            ProjectCreated => (ProjectReaders, Effect::InProject),
            ProjectUpdated => (ProjectReaders, Effect::InProject),
            ProjectDeleted => (ProjectReaders, Effect::InProject),
            ProjectRoleGranted => (ProjectReaders, Effect::OnTarget),
            ProjectRoleCleared => (ProjectReaders, Effect::OnTarget),
            ProjectRoleRemoved => (ProjectReaders, Effect::OnTarget),
            ProjectRoleLeft => (ProjectReaders, Effect::OnTarget),
            ProjectRoleInherited => (ProjectReaders, Effect::OnTarget),
            ProjectRoleExpired => (ProjectReaders, Effect::OnTarget),
            AccessRequested => (ProjectReaders, Effect::None),
            AccessRequestAnswered => (ProjectReaders, Effect::None),
            AccessRequestCancelled => (ProjectReaders, Effect::None),
            TaskCreated => (ProjectReaders, Effect::None),
            TaskUpdated => (ProjectReaders, Effect::None),
            TaskDeleted => (ProjectReaders, Effect::None),
            TaskAssigned => (ProjectReaders, Effect::None),
            TaskClaimed => (ProjectReaders, Effect::None),
            TaskReleased => (ProjectReaders, Effect::None),
            TaskLeaseExpired => (ProjectReaders, Effect::None),
            TaskFailed => (ProjectReaders, Effect::None),
            TaskSubmitted => (ProjectReaders, Effect::None),
            TaskReviewStarted => (ProjectReaders, Effect::None),
            TaskApproved => (ProjectReaders, Effect::None),
            TaskChangesRequested => (ProjectReaders, Effect::None),
            TaskCompleted => (ProjectReaders, Effect::None),
            TaskBlocked => (ProjectReaders, Effect::None),
            TaskHandedOff => (ProjectReaders, Effect::None),
            TaskCancelled => (ProjectReaders, Effect::None),
            TaskRetried => (ProjectReaders, Effect::None),
            TaskReopened => (ProjectReaders, Effect::None),
            TaskStarted => (ProjectReaders, Effect::None),
            TaskClosed => (ProjectReaders, Effect::None),
            TaskRestored => (ProjectReaders, Effect::None),
            TaskMoved => (ProjectReaders, Effect::None),
            TaskArrived => (ProjectReaders, Effect::None),
            TaskLinked => (ProjectReaders, Effect::None),
            TaskUnlinked => (ProjectReaders, Effect::None),
            TaskPullRequestLinked => (ProjectReaders, Effect::None),
            TaskPullRequestUpdated => (ProjectReaders, Effect::None),
            TaskPullRequestUnlinked => (ProjectReaders, Effect::None),
            TaskReordered => (ProjectReaders, Effect::None),
            TaskPruned => (ProjectReaders, Effect::None),
            TaskImported => (ProjectReaders, Effect::None),
            TaskAgentsAllowed => (ProjectReaders, Effect::None),
            TaskImportAllowed => (ProjectReaders, Effect::None),
            ImportStarted => (ProjectReaders, Effect::None),
            ImportFinished => (ProjectReaders, Effect::None),
            ImportCancelled => (ProjectReaders, Effect::None),
            ImportFailed => (ProjectReaders, Effect::None),
            DecisionAsked => (ProjectReaders, Effect::None),
            DecisionAnswered => (ProjectReaders, Effect::None),
            ApprovalRequested => (ProjectReaders, Effect::None),
            ApprovalAnswered => (ProjectReaders, Effect::None),
            ApprovalEnded => (ProjectReaders, Effect::None),
            QueueRetried => (ProjectReaders, Effect::None),
            QueuePurged => (ProjectReaders, Effect::None),
            QueueRestarted => (ProjectReaders, Effect::None),
            ScheduleCreated => (ProjectReaders, Effect::None),
            ScheduleUpdated => (ProjectReaders, Effect::None),
            SchedulePaused => (ProjectReaders, Effect::None),
            ScheduleResumed => (ProjectReaders, Effect::None),
            ScheduleRan => (ProjectReaders, Effect::None),
            ScheduleDeleted => (ProjectReaders, Effect::None),
            TriggerCreated => (Nobody, Effect::None),
            TriggerUpdated => (Nobody, Effect::None),
            TriggerPaused => (Nobody, Effect::None),
            TriggerResumed => (Nobody, Effect::None),
            TriggerRotated => (Nobody, Effect::None),
            TriggerFired => (Nobody, Effect::None),
            TriggerDeleted => (Nobody, Effect::None),
            WebhookCreated => (WebhookManagers, Effect::None),
            WebhookUpdated => (WebhookManagers, Effect::None),
            WebhookPaused => (WebhookManagers, Effect::None),
            WebhookResumed => (WebhookManagers, Effect::None),
            WebhookRotated => (WebhookManagers, Effect::None),
            WebhookDeleted => (WebhookManagers, Effect::None),
            RateLimitCreated => (ProjectReaders, Effect::None),
            RateLimitUpdated => (ProjectReaders, Effect::None),
            RateLimitDeleted => (ProjectReaders, Effect::None),
            BudgetCreated => (UnderABudget, Effect::None),
            BudgetUpdated => (UnderABudget, Effect::None),
            BudgetDeleted => (UnderABudget, Effect::None),
            BudgetNearlySpent => (UnderABudget, Effect::None),
            BudgetExhausted => (UnderABudget, Effect::None),
            CommentAdded => (ProjectReaders, Effect::None),
            CommentEdited => (ProjectReaders, Effect::None),
            CommentDeleted => (ProjectReaders, Effect::None),
            AttachmentAdded => (ProjectReaders, Effect::None),
            AttachmentDeleted => (ProjectReaders, Effect::None),
            LabelCreated => (ProjectReaders, Effect::None),
            LabelUpdated => (ProjectReaders, Effect::None),
            LabelDeleted => (ProjectReaders, Effect::None),
            GoalCreated => (ProjectReaders, Effect::None),
            GoalUpdated => (ProjectReaders, Effect::None),
            GoalEnded => (ProjectReaders, Effect::None),
            GoalDeleted => (ProjectReaders, Effect::None),
            ViewShared => (PlaceReaders, Effect::None),
            ViewUpdated => (PlaceReaders, Effect::None),
            ViewUnshared => (PlaceReaders, Effect::None),
            ViewDeleted => (PlaceReaders, Effect::None),
            KnowledgeWritten => (ProjectReaders, Effect::None),
            KnowledgeDeleted => (ProjectReaders, Effect::None),
        }
    }
}
