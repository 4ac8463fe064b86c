//! Every transition of a task, as one pure function. The server enforces it, and the board asks it which moves to offer.

use super::{Task, TaskStatus};
use crate::audit::Action;
use crate::ids::MemberId;
use crate::members::MemberKind;
use crate::{Error, ErrorCode, Keyed, Permission, Permissions, Result};

keyed! {
    pub enum TaskAction {
        Claim = ("claim", "Claim"),
        SubmitReview = ("submit-review", "Submit for review"),
        StartReview = ("start-review", "Start review"),
        Approve = ("approve", "Approve"),
        RequestChanges = ("request-changes", "Request changes"),
        Complete = ("complete", "Complete"),
        Release = ("release", "Release"),
        Fail = ("fail", "Mark as failed"),
        Block = ("block", "Block"),
        Handoff = ("handoff", "Hand off"),
        Assign = ("assign", "Assign"),
        Retry = ("retry", "Retry"),
        Reopen = ("reopen", "Reopen"),
        /// `Plan` and `Shelve` are what a PATCH of `status` does.
        Plan = ("plan", "Move to To do"),
        Shelve = ("shelve", "Move to Backlog"),
        Cancel = ("cancel", "Cancel task"),
        /// Puts the task in progress for whoever is assigned.
        Start = ("start", "Start for the assignee"),
        /// Ends any unfinished task as done.
        Close = ("close", "Close as done"),
    }
}

/// One line of the table of transitions.
struct Rule {
    needs: Permission,
    from: &'static [TaskStatus],
    /// `None` keeps the status.
    to: Option<TaskStatus>,
    logged_as: Action,
}

impl TaskAction {
    fn rule(self) -> Rule {
        use Permission as May;
        use TaskStatus::*;
        const UNFINISHED: &[TaskStatus] = &[Backlog, Todo, InProgress, Review, Blocked, Failed];

        let rule = |needs, from, to, logged_as| Rule { needs, from, to, logged_as };
        match self {
            Self::Plan => rule(May::TaskUpdate, &[Backlog], Some(Todo), Action::TaskUpdated),
            Self::Shelve => rule(May::TaskUpdate, &[Todo], Some(Backlog), Action::TaskUpdated),
            Self::Assign => rule(May::TaskAssign, UNFINISHED, None, Action::TaskAssigned),
            Self::Claim => rule(May::TaskClaim, &[Todo], Some(InProgress), Action::TaskClaimed),
            Self::Release => rule(May::TaskClaim, &[InProgress], Some(Todo), Action::TaskReleased),
            Self::Fail => rule(May::TaskClaim, &[InProgress], Some(Failed), Action::TaskFailed),
            Self::SubmitReview => rule(May::TaskSubmit, &[InProgress], Some(Review), Action::TaskSubmitted),
            Self::StartReview => rule(May::TaskReview, &[Review], None, Action::TaskReviewStarted),
            Self::Approve => rule(May::TaskApprove, &[Review], Some(Done), Action::TaskApproved),
            Self::RequestChanges => rule(May::TaskApprove, &[Review], Some(InProgress), Action::TaskChangesRequested),
            Self::Complete => rule(May::TaskComplete, &[InProgress, Review], Some(Done), Action::TaskCompleted),
            Self::Block => rule(May::TaskApprove, &[Todo, InProgress], Some(Blocked), Action::TaskBlocked),
            Self::Handoff => rule(May::TaskHandoff, &[InProgress, Review], Some(InProgress), Action::TaskHandedOff),
            Self::Cancel => rule(May::TaskCancel, UNFINISHED, Some(Cancelled), Action::TaskCancelled),
            Self::Retry => rule(May::QueueOperate, &[Failed, Blocked, Cancelled], Some(Todo), Action::TaskRetried),
            Self::Reopen => rule(May::TaskComplete, &[Done], Some(Todo), Action::TaskReopened),
            Self::Start => rule(May::TaskAssign, &[Backlog, Todo], Some(InProgress), Action::TaskStarted),
            Self::Close => rule(May::TaskComplete, UNFINISHED, Some(Done), Action::TaskClosed),
        }
    }

    pub fn permission(self) -> Permission {
        self.rule().needs
    }

    pub fn logged_as(self) -> Action {
        self.rule().logged_as
    }

    /// The column that it moves a card to.
    pub fn destination(self) -> Option<TaskStatus> {
        self.rule().to
    }

    /// What its comment is called, if it must have one.
    pub fn required_comment(self) -> Option<&'static str> {
        match self {
            Self::Fail | Self::Block => Some("Reason"),
            Self::SubmitReview => Some("Summary"),
            Self::RequestChanges => Some("What should change"),
            _ => None,
        }
    }

    /// The actions without a route are what a PATCH of `status` does.
    pub fn has_a_route(self) -> bool {
        !matches!(self, Self::Plan | Self::Shelve)
    }

    pub fn takes_a_member(self) -> bool {
        matches!(self, Self::Assign | Self::Handoff)
    }
}

/// The part of a task that actions change. While it is in progress, its assignee is its holder.
#[derive(Clone, Debug, PartialEq)]
pub struct State {
    pub status: TaskStatus,
    pub assignee: Option<MemberId>,
    pub reviewer: Option<MemberId>,
}

/// Who acts, and under which conditions.
#[derive(Clone, Copy, Debug)]
pub struct Attempt<'a> {
    pub actor: &'a MemberId,
    pub actor_kind: MemberKind,
    pub permissions: Permissions,
    pub human_approval: bool,
    pub has_open_dependencies: bool,
}

impl State {
    /// The state of a task that is back in the queue, with no assignee.
    pub const QUEUED: Self = Self { status: TaskStatus::Todo, assignee: None, reviewer: None };

    pub fn of(task: &Task) -> Self {
        Self { status: task.status, assignee: task.assignee_id.clone(), reviewer: task.reviewer_id.clone() }
    }

    pub fn holder(&self) -> Option<&MemberId> {
        self.assignee.as_ref().filter(|_| self.status == TaskStatus::InProgress)
    }

    /// Whether the action is open to this actor now, whichever member or comment it is given.
    pub fn check(&self, action: TaskAction, attempt: Attempt<'_>) -> Result<()> {
        use TaskAction::*;

        let Rule { needs, from, .. } = action.rule();
        if !attempt.permissions.contains(needs) {
            return Err(Error::lacking(needs));
        }
        // Closing would otherwise be a way round a block.
        if action == Close
            && self.status == TaskStatus::Blocked
            && !attempt.permissions.contains(Permission::QueueOperate)
        {
            return Err(Error::lacking(Permission::QueueOperate));
        }
        if matches!(action, Approve | Complete | Close)
            && attempt.human_approval
            && attempt.actor_kind != MemberKind::Human
        {
            let message = "In this project only a person approves or completes a task. Submit it for review instead.";
            return Err(ErrorCode::PersonRequired.saying(message));
        }
        if action == Claim && self.holder() == Some(attempt.actor) {
            return Ok(());
        }
        let is_anothers = self.assignee.as_ref().is_some_and(|assignee| assignee != attempt.actor);
        let is_contested = match action {
            Claim => matches!(self.status, TaskStatus::Todo | TaskStatus::InProgress),
            Release | Fail | SubmitReview => self.status == TaskStatus::InProgress,
            _ => false,
        };
        if is_contested && is_anothers {
            return Err(ErrorCode::AlreadyClaimed.into());
        }
        if !from.contains(&self.status) {
            let from: Vec<_> = from.iter().map(|status| status.key()).collect();
            let (action, status, from) = (action.key(), self.status.key(), from.join(" or "));
            let message = format!("The task is {status}, and {action} needs it to be {from}. Look at it again.");
            return Err(ErrorCode::InvalidTransition.saying(message));
        }
        if action == Start && self.assignee.is_none() {
            return Err(ErrorCode::InvalidTransition.saying("Nobody is assigned to this task. Assign it first."));
        }
        if matches!(action, Claim | Start) && attempt.has_open_dependencies {
            return Err(ErrorCode::UnmetDependencies.into());
        }
        Ok(())
    }

    /// The state after the action. `member` is whom it is assigned or handed to.
    pub fn apply(&self, action: TaskAction, attempt: Attempt<'_>, member: Option<&MemberId>) -> Result<Self> {
        use TaskAction::*;

        self.check(action, attempt)?;
        let mut next = Self { status: action.destination().unwrap_or(self.status), ..self.clone() };
        match action {
            Claim => next.assignee = Some(attempt.actor.clone()),
            Assign => next.assignee = member.cloned(),
            Handoff if member.is_none() || member == self.assignee.as_ref() => {
                return Err(Error::invalid("member_id", "Name a member other than the present assignee."));
            }
            Handoff => (next.assignee, next.reviewer) = (member.cloned(), None),
            StartReview => next.reviewer = Some(attempt.actor.clone()),
            SubmitReview => next.reviewer = None,
            Release | Retry | Reopen => next = Self::QUEUED,
            Plan | Shelve | Fail | Approve | RequestChanges | Complete | Block | Cancel | Start | Close => {}
        }
        // Only a holder can end work in progress, so without one it would be stuck.
        Ok(if next.status == TaskStatus::InProgress && next.assignee.is_none() { Self::QUEUED } else { next })
    }

    /// The actions that would change something, in the order in which a page offers them.
    pub fn moves(&self, attempt: Attempt<'_>) -> Vec<TaskAction> {
        let is_a_repeat = |action| match action {
            TaskAction::Claim => self.status == TaskStatus::InProgress,
            TaskAction::StartReview => self.reviewer.as_ref() == Some(attempt.actor),
            _ => false,
        };
        TaskAction::ALL
            .iter()
            .copied()
            .filter(|action| !is_a_repeat(*action) && self.check(*action, attempt).is_ok())
            .collect()
    }
}
