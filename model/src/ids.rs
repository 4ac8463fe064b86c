//! Ids are strings with a prefix that names their kind. A slug holds no underscore, so it never reads as an id.

use std::fmt;

use serde::{Deserialize, Serialize};

pub trait Id: From<String> {
    const PREFIX: &'static str;

    fn as_str(&self) -> &str;
}

macro_rules! ids {
    ($($name:ident = $prefix:literal,)+) => {$(
        #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[cfg_attr(feature = "schema", derive(schemars::JsonSchema), schemars(inline))]
        #[serde(transparent)]
        pub struct $name(String);

        impl Id for $name {
            const PREFIX: &'static str = $prefix;

            fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl From<String> for $name {
            fn from(id: String) -> Self {
                Self(id)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str(&self.0)
            }
        }
    )+};
}

ids! {
    AccountId = "acc",
    AdmissionRuleId = "adm",
    AccountEventId = "aev",
    AttachmentId = "att",
    BlobId = "blb",
    BudgetId = "bud",
    ApprovalRuleId = "apr",
    CommentId = "cmt",
    DecisionId = "dec",
    GoalId = "gol",
    ImportId = "imp",
    InboxId = "inb",
    LabelId = "lbl",
    TaskId = "tsk",
    TeamId = "tem",
    TokenId = "tok",
    InvitationId = "inv",
    MemberId = "mem",
    PasskeyId = "pky",
    ProjectId = "prj",
    PullRequestId = "pul",
    RateLimitId = "rlm",
    RunId = "run",
    ScheduleId = "sch",
    ScimTokenId = "sct",
    TriggerId = "trg",
    SessionId = "ses",
    ViewId = "viw",
    WebhookId = "whk",
    WebhookDeliveryId = "msg",
    WorkspaceId = "wsp",
}
