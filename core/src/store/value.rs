//! How Rust values become columns and back. Only four column types are used, which both databases treat alike.

use muster_model::access_requests::AccessAnswer;
use muster_model::automations::{DeliveryOutcome, Pause};
use muster_model::decisions::{DecisionKind, DecisionStatus};
use muster_model::demands::Shortfall;
use muster_model::ids::*;
use muster_model::inbox::{InboxKind, SubjectType};
use muster_model::inbox_mail::MailMode;
use muster_model::invitations::Delivery;
use muster_model::members::{MemberKind, MemberStatus};
use muster_model::projects::{JoinMode, ProjectAccess};
use muster_model::roles::ProjectRole;
use muster_model::runs::RunStatus;
use muster_model::runs::pickup::Takes;
use muster_model::runs::steps::{CallState, StepKind};
use muster_model::tasks::machine::TaskAction;
use muster_model::tasks::{Priority, TaskStatus};
use muster_model::workspaces::AgentCreation;
use muster_model::{Keyed, Permission, Permissions, Timestamp};

/// A null keeps its type, because PostgreSQL needs to know it.
#[derive(Clone, PartialEq)]
pub(crate) enum Value {
    Text(Option<String>),
    Integer(Option<i64>),
    Boolean(Option<bool>),
    Bytes(Option<Vec<u8>>),
}

pub(crate) trait ToValue {
    const NULL: Value;

    fn to_value(&self) -> Value;
}

pub(crate) trait FromValue: Sized {
    /// The null of the column type to read.
    const READ_AS: Value;

    fn from_value(value: Value) -> Option<Self>;
}

impl<T: ToValue + ?Sized> ToValue for &T {
    const NULL: Value = T::NULL;

    fn to_value(&self) -> Value {
        T::to_value(self)
    }
}

impl<T: ToValue> ToValue for Option<T> {
    const NULL: Value = T::NULL;

    fn to_value(&self) -> Value {
        self.as_ref().map_or(T::NULL, T::to_value)
    }
}

impl<T: FromValue> FromValue for Option<T> {
    const READ_AS: Value = T::READ_AS;

    fn from_value(value: Value) -> Option<Self> {
        match value {
            Value::Text(None) | Value::Integer(None) | Value::Boolean(None) | Value::Bytes(None) => Some(None),
            present => T::from_value(present).map(Some),
        }
    }
}

impl ToValue for str {
    const NULL: Value = Value::Text(None);

    /// PostgreSQL fails on a NUL. Stored text never holds one, so a look-up with it replaced finds nothing, as it should.
    fn to_value(&self) -> Value {
        Value::Text(Some(self.replace('\0', "\u{fffd}")))
    }
}

macro_rules! column {
    ($($type:ty),+ => $variant:ident, $write:expr, $read:expr) => {$(
        impl ToValue for $type {
            const NULL: Value = Value::$variant(None);

            fn to_value(&self) -> Value {
                let write: fn(&Self) -> Value = $write;
                write(self)
            }
        }

        impl FromValue for $type {
            const READ_AS: Value = Value::$variant(None);

            fn from_value(value: Value) -> Option<Self> {
                match value {
                    Value::$variant(stored) => stored.and_then($read),
                    _ => None,
                }
            }
        }
    )+};
}

column!(String => Text, |text| text.as_str().to_value(), Some);
column!(
    Permissions => Text,
    |set| set.to_string().to_value(),
    |keys| Some(keys.split(' ').filter_map(Permission::from_key).collect())
);
column!(i64 => Integer, |integer| Value::Integer(Some(*integer)), Some);
column!(bool => Boolean, |boolean| Value::Boolean(Some(*boolean)), Some);
column!(Vec<u8> => Bytes, |bytes| Value::Bytes(Some(bytes.clone())), Some);
column!(Timestamp => Integer, |time| time.micros().to_value(), |micros| Some(Self::from_micros(micros)));
column!(
    muster_model::tasks::Estimate
    => Integer, |estimate| estimate.thousandths().to_value(), |thousandths| Some(Self::from_thousandths(thousandths))
);
column!(
    muster_model::ids::AccountEventId, muster_model::ids::PasskeyId
    => Text, |id| id.as_str().to_value(), |id| Some(id.into())
);
column!(
    muster_model::sign_in::AccountEventKind, muster_model::sign_in::Way
    => Text, |value| value.key().to_value(), |key| Self::from_key(&key)
);
column!(
    AccountId, CommentId, DecisionId, GoalId, InboxId, InvitationId, LabelId, MemberId, ProjectId, RateLimitId, RunId,
    SessionId, TaskId, TeamId, TokenId, WorkspaceId
    => Text, |id| id.as_str().to_value(), |id| Some(id.into())
);
column!(ImportId => Text, |id| id.as_str().to_value(), |id| Some(id.into()));
column!(
    muster_model::imports::ImportStatus, muster_model::import_files::ImportSource
    => Text, |value| value.key().to_value(), |key| Self::from_key(&key)
);
column!(muster_model::ids::AttachmentId, muster_model::ids::BlobId => Text, |id| id.as_str().to_value(), |id| Some(id.into()));
column!(WebhookId, WebhookDeliveryId => Text, |id| id.as_str().to_value(), |id| Some(id.into()));
column!(
    muster_model::webhook_deliveries::WebhookDeliveryStatus,
    muster_model::webhooks::WebhookFormat, muster_model::webhooks::WebhookPause
    => Text, |value| value.key().to_value(), |key| Self::from_key(&key)
);
column!(BudgetId => Text, |id| id.as_str().to_value(), |id| Some(id.into()));
column!(
    muster_model::budgets::BudgetPeriod, muster_model::runs::WaitReason
    => Text, |value| value.key().to_value(), |key| Self::from_key(&key)
);
column!(muster_model::ids::PullRequestId => Text, |id| id.as_str().to_value(), |id| Some(id.into()));
column!(muster_model::ids::ViewId => Text, |id| id.as_str().to_value(), |id| Some(id.into()));
column!(muster_model::ids::ApprovalRuleId => Text, |id| id.as_str().to_value(), |id| Some(id.into()));
column!(muster_model::ids::AdmissionRuleId => Text, |id| id.as_str().to_value(), |id| Some(id.into()));
column!(
    AgentCreation, Shortfall,
    AccessAnswer, CallState, DecisionKind, DecisionStatus, Delivery, DeliveryOutcome, Pause, InboxKind, JoinMode, MailMode, MemberKind,
    MemberStatus, Priority, ProjectAccess, ProjectRole, RunStatus, StepKind, SubjectType, Takes, TaskAction, TaskStatus
    => Text, |value| value.key().to_value(), |key| Self::from_key(&key)
);
column!(muster_model::approvals::ApprovalStatus => Text, |value| value.key().to_value(), |key| Self::from_key(&key));
