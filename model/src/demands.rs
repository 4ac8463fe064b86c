//! What a workspace demands of a sign-in, and whether one meets it.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::members::MemberName;
use crate::time::DAY;
use crate::{Error, ErrorCode, Keyed, Timestamp};

pub const FRESH_SIGN_IN_DAYS: RangeInclusive<i64> = 1..=365;

keyed! {
    /// Why a demand is not met. The label tells the person what to do.
    pub enum Shortfall {
        NotLinked = ("not_linked", "Link your account to your company's provider."),
        NotThroughProvider = ("not_through_provider", "Sign in through your company's provider."),
        NotFresh = ("not_fresh", "It is time to sign in at your company's provider again."),
        NoSecondFactor = ("no_second_factor", "Add a passkey or an authenticator to your account."),
        SecondFactorNotUsed = ("second_factor_not_used", "Use your passkey or authenticator in this browser."),
        NoProvider = ("no_provider", "This server has no provider any more. Ask its host to restore it, or to run `muster lift-demands`."),
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Demands {
    pub require_sso: bool,
    pub require_second_factor: bool,
    /// Only together with `require_sso`.
    pub fresh_sign_in_days: Option<i64>,
}

/// What a sign-in has proved, or what an account could prove.
#[derive(Clone, Copy, Debug, Default)]
pub struct Strength {
    /// The last time that it went through the provider.
    pub provider_at: Option<Timestamp>,
    pub has_second_factor: bool,
}

/// How an account stands with one workspace's demands. The default meets them for good.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Compliance {
    pub shortfall: Option<Shortfall>,
    /// When time alone makes it fall short. It is set only while it does not.
    pub fresh_until: Option<Timestamp>,
}

impl Demands {
    /// Whether an account could meet them, with the right sign-in.
    pub fn judge_account(self, account: Strength, now: Timestamp) -> Compliance {
        let fresh_until = self.fresh_until(account);
        let shortfall = if self.require_sso && account.provider_at.is_none() {
            Some(Shortfall::NotLinked)
        } else if fresh_until.is_some_and(|end| end <= now) {
            Some(Shortfall::NotFresh)
        } else {
            (self.require_second_factor && !account.has_second_factor).then_some(Shortfall::NoSecondFactor)
        };
        Compliance { shortfall, fresh_until: fresh_until.filter(|_| shortfall.is_none()) }
    }

    /// What one sign-in lacks, of an account that could meet them.
    pub fn judge_sign_in(self, sign_in: Strength, now: Timestamp) -> Option<Shortfall> {
        self.judge_account(sign_in, now).shortfall.map(|shortfall| match shortfall {
            Shortfall::NotLinked => Shortfall::NotThroughProvider,
            Shortfall::NoSecondFactor => Shortfall::SecondFactorNotUsed,
            other => other,
        })
    }

    pub fn fresh_until(self, strength: Strength) -> Option<Timestamp> {
        let days = u32::try_from(self.fresh_sign_in_days?).ok()?;
        Some(strength.provider_at? + DAY.saturating_mul(days))
    }

    /// Continues a sentence after "asks for".
    pub fn in_words(self) -> String {
        let provider = self.require_sso.then(|| match self.fresh_sign_in_days {
            None => "single sign-on".to_owned(),
            Some(1) => "single sign-on every day".to_owned(),
            Some(days) => format!("single sign-on every {days} days"),
        });
        let factor = self.require_second_factor.then(|| "a second factor".to_owned());
        provider.into_iter().chain(factor).collect::<Vec<_>>().join(" and ")
    }
}

impl Compliance {
    pub fn shortfall_at(self, now: Timestamp) -> Option<Shortfall> {
        self.shortfall.or(self.fresh_until.filter(|end| *end <= now).map(|_| Shortfall::NotFresh))
    }
}

impl Shortfall {
    /// Continues a sentence that starts with the person.
    pub fn of_a_person(self) -> &'static str {
        match self {
            Self::NotLinked => "has not linked their account to the provider",
            Self::NotThroughProvider | Self::NoProvider => "has not signed in through the provider",
            Self::NotFresh => "has missed the fresh sign-in at the provider",
            Self::NoSecondFactor => "has no second factor",
            Self::SecondFactorNotUsed => "has not used their second factor",
        }
    }

    /// `start` says who demands what.
    pub fn refusal_of_a_person(self, start: &str) -> Error {
        self.named_in(ErrorCode::SignInTooWeak.saying(format!("{start} {}", self.label())))
    }

    /// It has the code of a suspension, which released workers and MCP hosts know.
    pub fn refusal_of_an_agent(self) -> Error {
        self.named_in(ErrorCode::Suspended.saying(format!(
            "This agent is held, because its sponsor {}, which this workspace asks for. Ask them to open the workspace. The same token works again afterwards.",
            self.of_a_person()
        )))
    }

    fn named_in(self, mut error: Error) -> Error {
        error.details.shortfall = Some(self);
        error
    }
}

/// The demands to look at. One that is left out stays as the workspace has it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct DemandsQuery {
    pub require_sso: Option<bool>,
    pub require_second_factor: Option<bool>,
    /// 0 stands for no such demand.
    pub fresh_sign_in_days: Option<i64>,
}

/// The people whose accounts cannot meet some demands, by name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct DemandsPreview {
    pub items: Vec<FallingShort>,
    pub next_cursor: Option<String>,
    /// How many people there are, on all pages.
    pub people: i64,
    /// How many agents those people have.
    pub agents: i64,
    /// What your own present sign-in lacks. You can set the demands only if this is null.
    pub own_shortfall: Option<Shortfall>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct FallingShort {
    pub member: MemberName,
    pub email: Option<String>,
    pub shortfall: Shortfall,
    /// Their agents, which are held until they meet the demands.
    pub agents: Vec<MemberName>,
}
