//! The access that deserves a look.

use serde::{Deserialize, Serialize};

use crate::Page;
use crate::agents::Token;
use crate::members::{Member, MemberName};

/// After how many days without use a person or a token is listed.
pub const UNUSED_DAYS: i64 = 90;

/// Each list is by name. A list's `next_cursor` continues that list, and leaves the others empty.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AccessReview {
    /// Active people who have not used the workspace for 90 days.
    pub unused_people: Page<Member>,
    /// Tokens that have not been used for 90 days, of the agents that the reader oversees.
    pub unused_tokens: Page<AgentToken>,
    /// Tokens that work until they are revoked, of the agents that the reader oversees.
    pub tokens_without_expiry: Page<AgentToken>,
    /// The people whose workspace role is `guest`.
    pub guests: Page<Member>,
    /// Agents whose sponsor is suspended or gone.
    pub agents_without_sponsor: Page<Member>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AgentToken {
    pub agent: MemberName,
    #[serde(flatten)]
    pub token: Token,
}

impl AccessReview {
    pub fn is_empty(&self) -> bool {
        [&self.unused_people, &self.guests, &self.agents_without_sponsor].iter().all(|list| list.items.is_empty())
            && [&self.unused_tokens, &self.tokens_without_expiry].iter().all(|list| list.items.is_empty())
    }
}
