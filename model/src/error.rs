//! The one error of every operation, in the shape that the API sends.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::demands::Shortfall;
use crate::ids::DecisionId;
use crate::permissions::Scope;
use crate::roles::SystemRole;
use crate::{Keyed, Permission};

pub type Result<T, E = Error> = std::result::Result<T, E>;

keyed! {
    /// What went wrong. The label is the message to use when there is nothing more particular to say.
    pub enum ErrorCode {
        Malformed = ("malformed", "The request could not be read. Check its shape and send it again."),
        Unauthenticated = ("unauthenticated", "Sign in to continue."),
        SecondFactorRequired = ("second_factor_required", "This account has a second factor. Send a code from its authenticator, or a recovery code, as “code”."),
        InsufficientRole = ("insufficient_role", "Your role does not allow this. Ask an admin for access."),
        CrossOrigin = ("cross_origin", "This request came from another site. Open Muster itself and try again."),
        PersonRequired = ("person_required", "Only a signed-in person can do this. Ask the agent's sponsor."),
        ApprovalRequired = ("approval_required", "A person must approve this first. Nothing was changed."),
        WrongAccount = ("wrong_account", "This invitation is for another address. Use the account that was invited."),
        SignupClosed = ("signup_closed", "Sign-up is by invitation here. Ask a workspace admin to invite you."),
        JoinClosed = ("join_closed", "This project is not open for you to join. Ask one of its owners for an invitation."),
        Suspended = ("suspended", "Your access to this workspace is suspended. Ask one of its admins to restore it."),
        AgentsPaused = ("agents_paused", "All agents in this workspace are paused, so nothing was changed. Reading still works. Stop working, and wait until a person resumes them."),
        SignInTooWeak = ("sign_in_too_weak", "This needs a stronger sign-in. Open Muster in a browser, which leads you through it."),
        BudgetExhausted = ("budget_exhausted", "A budget for this work is spent. Try again when its limit is raised or its period turns."),
        NotFound = ("not_found", "This does not exist, or you have no access to it. Check the address."),
        MethodNotAllowed = ("method_not_allowed", "This address does not take that method. See the Allow header."),
        AlreadyMember = ("already_member", "That person is already a member. Change their role instead."),
        AlreadyInvited = ("already_invited", "That address has a pending invitation. Resend it instead."),
        AccountExists = ("account_exists", "An account with this address already exists. Sign in instead."),
        AmbiguousSlug = ("ambiguous_slug", "Several projects have this slug. Name the project by its id."),
        AlreadyClaimed = ("already_claimed", "Someone else has this task. Choose another."),
        UnmetDependencies = ("unmet_dependencies", "This task waits for others. Finish those first."),
        StaleVersion = ("stale_version", "Someone changed this meanwhile. Look at their change, then save again."),
        InvalidTransition = ("invalid_transition", "This cannot be done in the present state. Reload and look again."),
        InvitationGone = ("invitation_consumed_or_expired", "This invitation was used, withdrawn or has expired. Ask for a new one."),
        TooSlow = ("too_slow", "The request's body did not arrive in time. Send it again."),
        TooLarge = ("too_large", "The request is larger than 1 MiB. Send less at once."),
        Invalid = ("invalid", "Some of the input is not valid. Correct it and try again."),
        LastOwner = ("last_admin_protection", "A workspace must keep an active owner. Make someone else an owner first."),
        RateLimited = ("rate_limited", "Too many attempts. Wait a little and try again."),
        Internal = ("internal", "Something went wrong on the server. Try again, and tell whoever hosts it if this goes on."),
        Unavailable = ("unavailable", "Muster cannot reach its database, so nothing was changed. Try again shortly."),
    }
}

impl ErrorCode {
    pub const fn status(self) -> u16 {
        match self {
            Self::Malformed => 400,
            Self::Unauthenticated | Self::SecondFactorRequired => 401,
            Self::InsufficientRole
            | Self::CrossOrigin
            | Self::PersonRequired
            | Self::ApprovalRequired
            | Self::WrongAccount
            | Self::SignupClosed
            | Self::JoinClosed
            | Self::BudgetExhausted
            | Self::AgentsPaused
            | Self::SignInTooWeak
            | Self::Suspended => 403,
            Self::NotFound => 404,
            Self::MethodNotAllowed => 405,
            Self::AlreadyMember
            | Self::AlreadyInvited
            | Self::AccountExists
            | Self::AmbiguousSlug
            | Self::AlreadyClaimed
            | Self::UnmetDependencies
            | Self::StaleVersion
            | Self::InvalidTransition => 409,
            Self::InvitationGone => 410,
            Self::TooSlow => 408,
            Self::TooLarge => 413,
            Self::Invalid | Self::LastOwner => 422,
            Self::RateLimited => 429,
            Self::Internal => 500,
            Self::Unavailable => 503,
        }
    }

    pub fn saying(self, message: impl Into<String>) -> Error {
        Error { code: self, message: message.into(), details: Details::default() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Error {
    #[serde(rename = "error")]
    pub code: ErrorCode,
    /// Says what to do next.
    pub message: String,
    pub details: Details,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default)]
pub struct Details {
    /// The permission that the caller lacks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub permission: Option<Permission>,
    /// What is wrong with each field of the input.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub fields: BTreeMap<String, String>,
    /// Seconds until the request may be tried again.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub retry_after: Option<u32>,
    /// Which of the workspace's demands the sign-in, or an agent's sponsor, does not meet.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shortfall: Option<Shortfall>,
    /// The decision that holds the write until a person approves it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decision_id: Option<DecisionId>,
}

impl Error {
    pub fn not_found() -> Self {
        ErrorCode::NotFound.into()
    }

    pub fn lacking(permission: Permission) -> Self {
        let whom = match permission.scope() {
            Scope::Project => "an owner of the project",
            Scope::Workspace if SystemRole::Admin.permissions().contains(permission) => "an admin",
            Scope::Workspace => "an owner of the workspace",
        };
        let message = format!("This needs the permission “{}”. Ask {whom} for access.", permission.label());
        ErrorCode::InsufficientRole.saying(message).naming(permission)
    }

    pub fn invalid(field: &str, problem: impl Into<String>) -> Self {
        Self::invalid_fields(BTreeMap::from([(field.to_owned(), problem.into())]))
    }

    pub fn invalid_fields(fields: BTreeMap<String, String>) -> Self {
        let problems: Vec<_> = fields.iter().map(|(field, problem)| format!("{field}: {problem}")).collect();
        let mut error = ErrorCode::Invalid.saying(problems.join(" "));
        error.details.fields = fields;
        error
    }

    pub fn naming(mut self, permission: Permission) -> Self {
        self.details.permission = Some(permission);
        self
    }

    /// Ties the message to a field, so that a page shows it there.
    pub fn beside(mut self, field: &str) -> Self {
        self.details.fields.insert(field.to_owned(), self.message.clone());
        self
    }
}

impl From<ErrorCode> for Error {
    fn from(code: ErrorCode) -> Self {
        code.saying(code.label())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
