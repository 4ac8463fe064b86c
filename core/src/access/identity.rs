//! From a credential to the one who holds it.

use std::time::Duration;

use muster_model::accounts::Secret;
use muster_model::demands::Strength;
use muster_model::ids::{AccountId, MemberId, SessionId, TokenId, WorkspaceId};
use muster_model::policy::TokenScope;
use muster_model::policy::runs::RunLimits;
use muster_model::time::{DAY, MINUTE};
use muster_model::{ErrorCode, Permissions, Result, Timestamp};

use super::run_tokens::{self, ActingRun, is_a_run_token};
use super::{Caller, Credential, access_tokens};
use crate::Muster;
use crate::access::rights::member_rows;
use crate::store::{Connection, CredentialKind, FromRow, Query, Row};

/// A sign-in lasts this long after its last use.
pub(crate) const SESSION_LIFETIME: Duration = DAY.saturating_mul(30);

/// How long proof of a password, or of the provider, stands in for being asked again.
const FRESH_FOR: Duration = MINUTE.saturating_mul(10);
/// Starts the cookie of a sign-in that still owes its second factor. No other cookie holds a full stop.
pub(crate) const HALF_SIGN_IN: &str = "half.";

const SESSION: &str = "c.id AS c_id, c.last_used_at AS c_last_used_at, c.account_id AS c_account_id,
    c.provider_at AS c_provider_at, c.factor_at AS c_factor_at, c.confirmed_at AS c_confirmed_at";
const TOKEN: &str = "c.id AS c_id, c.last_used_at AS c_last_used_at, c.expires_at AS c_expires_at,
    c.project_id AS c_project_id, c.permissions AS c_permissions";
const TOKENS_BY_ID: &str = "JOIN (
    SELECT id AS secret_hash, id, member_id, project_id, permissions, last_used_at, expires_at FROM tokens) c ON c.member_id = m.id";
/// A schedule or a trigger acts with its author's rights, which no token narrows.
const AGENTS_BY_ID: &str = "JOIN (
    SELECT member_id AS secret_hash, member_id, CAST(NULL AS TEXT) AS id, CAST(NULL AS TEXT) AS project_id,
           CAST(NULL AS TEXT) AS permissions, CAST(NULL AS BIGINT) AS last_used_at, CAST(NULL AS BIGINT) AS expires_at
    FROM agents) c ON c.member_id = m.id";

/// Proof of a sign-in. Its private field keeps any feature from making one.
#[derive(Clone)]
pub(crate) struct Person {
    pub account_id: AccountId,
    pub session_id: SessionId,
    pub email: String,
    pub display_name: String,
    /// When this sign-in last went through the provider.
    pub provider_at: Option<Timestamp>,
    /// When it proved a second factor.
    pub factor_at: Option<Timestamp>,
    /// When it last proved the password, or went through the provider.
    pub confirmed_at: Option<Timestamp>,
    _checked: (),
}

pub(crate) struct Bearer {
    pub member_id: MemberId,
    pub workspace_id: WorkspaceId,
}

/// Whoever holds a credential that is good.
pub(crate) enum Holder {
    Person(Person),
    Agent(Bearer),
}

/// Whoever sent a request that no membership governs. Their credential, if they sent one, is good.
pub(crate) struct Outsider(Option<Holder>);

impl Outsider {
    pub fn holder(&self) -> Option<&Holder> {
        self.0.as_ref()
    }

    pub fn person(&self) -> Option<&Person> {
        match self.holder()? {
            Holder::Person(person) => Some(person),
            Holder::Agent(_) => None,
        }
    }

    pub fn signed_in(&self) -> Result<&Person> {
        self.person().ok_or_else(|| ErrorCode::Unauthenticated.into())
    }
}

/// What a credential adds to the facts of its member.
#[derive(Default)]
pub(super) struct Proof {
    pub account_id: Option<AccountId>,
    pub token_id: Option<TokenId>,
    pub scope: TokenScope,
    pub ends_at: Option<Timestamp>,
    pub run: Option<ActingRun>,
    pub strength: Strength,
}

impl Proof {
    /// From a row with the columns of [`SESSION`] or [`TOKEN`]. It also sees to it that the use is recorded, though
    /// not every one, which would turn each read into a write.
    pub fn read(row: &Row, caller: &Caller, now: Timestamp) -> Result<Self> {
        let stands_for_a_run = caller.permit().is_some_and(|permit| matches!(permit.looked_up_by().0, Kind::RunById));
        if caller.has_a_run_token() || stands_for_a_run {
            return Self::of_a_run(row);
        }
        let last_used_at: Option<Timestamp> = row.get("c_last_used_at")?;
        let is_worth_recording = last_used_at.is_none_or(|last| last + MINUTE < now);
        if matches!(caller.credential, Credential::Cookie(_)) {
            if is_worth_recording {
                caller.notes().used_session = Some(row.get("c_id")?);
            }
            let ends_at = last_used_at.map(|last| last + SESSION_LIFETIME);
            let has_second_factor = row.get::<Option<Timestamp>>("c_factor_at")?.is_some();
            let strength = Strength { provider_at: row.get("c_provider_at")?, has_second_factor };
            return Ok(Self { account_id: row.get("c_account_id")?, ends_at, strength, ..Self::default() });
        }
        if is_worth_recording {
            caller.notes().used_token = row.get("c_id")?;
        }
        let scope = TokenScope { project: row.get("c_project_id")?, permissions: row.get("c_permissions")?, run: None };
        Ok(Self { token_id: row.get("c_id")?, scope, ends_at: row.get("c_expires_at")?, ..Self::default() })
    }

    /// The run's id stands in for a token's. Its limits are the narrowest until the requester's rights are read.
    fn of_a_run(row: &Row) -> Result<Self> {
        let run = Some(RunLimits { requester_holds: Permissions::NONE, has_foreign_text: true });
        let scope = TokenScope { project: row.get("c_project_id")?, permissions: row.get("c_permissions")?, run };
        Ok(Self { token_id: row.get("c_id")?, scope, run: Some(ActingRun::from_row(row)?), ..Self::default() })
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Session,
    Token,
    AccessToken,
    Run,
    /// These three are for an approved action, which has an id in place of a secret.
    TokenById,
    RunById,
    AgentById,
}

impl Kind {
    /// Continues a list of columns with those of the credentials `c` and of the members `m` whom they stand for.
    pub fn join_members(self, columns: Query, hashes: &[String], now: Timestamp) -> Query {
        let (own, member, tables, join) = match self {
            Self::Session => (
                SESSION,
                member_rows::PERSON_COLUMNS,
                member_rows::FROM_PEOPLE,
                "JOIN sessions c ON c.account_id = m.account_id",
            ),
            Self::Token => (TOKEN, member_rows::COLUMNS, member_rows::FROM, "JOIN tokens c ON c.member_id = m.id"),
            Self::AccessToken => (TOKEN, member_rows::COLUMNS, member_rows::FROM, access_tokens::JOIN),
            Self::Run => {
                (run_tokens::COLUMNS, member_rows::COLUMNS, member_rows::FROM, "JOIN runs c ON c.agent_id = m.id")
            }
            Self::TokenById => (TOKEN, member_rows::COLUMNS, member_rows::FROM, TOKENS_BY_ID),
            Self::RunById => (run_tokens::COLUMNS, member_rows::COLUMNS, member_rows::FROM, run_tokens::BY_ID),
            Self::AgentById => (TOKEN, member_rows::COLUMNS, member_rows::FROM, AGENTS_BY_ID),
        };
        self.only_good(columns.then(",").then(own).then(",").then(member).then(tables).then(join), hashes, now)
    }

    fn only_good(self, query: Query, hashes: &[String], now: Timestamp) -> Query {
        let query = query.with_list("AND c.secret_hash IN", hashes);
        match self {
            Self::Session => query.with("AND c.last_used_at > ?", now - SESSION_LIFETIME),
            Self::Token | Self::AccessToken | Self::TokenById | Self::AgentById => {
                query.with("AND (c.expires_at IS NULL OR c.expires_at > ?)", now)
            }
            Self::Run | Self::RunById => query.with(run_tokens::STILL_HOLDS, now),
        }
    }
}

impl Person {
    pub fn was_just_confirmed(&self, now: Timestamp) -> bool {
        self.confirmed_at.is_some_and(|at| now < at + FRESH_FOR)
    }

    pub fn is_fresh_from_provider(&self, now: Timestamp) -> bool {
        self.provider_at.is_some_and(|at| now < at + FRESH_FOR)
    }

    fn read(row: &Row) -> Result<Self> {
        Ok(Self {
            account_id: row.get("c_account_id")?,
            session_id: row.get("c_id")?,
            email: row.get("email")?,
            display_name: row.get("display_name")?,
            provider_at: row.get("c_provider_at")?,
            factor_at: row.get("c_factor_at")?,
            confirmed_at: row.get("c_confirmed_at")?,
            _checked: (),
        })
    }
}

impl Caller {
    /// The cookie, if it is that of a sign-in which still owes its second factor. It makes nobody a [`Person`].
    pub(crate) fn half_sign_in(&self) -> Option<&Secret> {
        match &self.credential {
            Credential::Cookie(secret) if secret.expose().starts_with(HALF_SIGN_IN) => Some(secret),
            _ => None,
        }
    }
}

impl Muster {
    pub(crate) async fn outsider(&self, caller: &Caller) -> Result<Outsider> {
        self.identify(&mut self.connection(), caller).await.map(Outsider)
    }

    /// For what a person does without needing a sign-in. No token ever acts as a person.
    pub(crate) async fn visitor(&self, caller: &Caller) -> Result<Outsider> {
        match self.outsider(caller).await? {
            Outsider(Some(Holder::Agent(_))) => Err(ErrorCode::PersonRequired.into()),
            visitor => Ok(visitor),
        }
    }

    pub(crate) async fn person(&self, caller: &Caller) -> Result<Person> {
        self.visitor(caller).await?.signed_in().cloned()
    }

    /// A stale cookie is cleared and ignored, but a bad token is never taken for a visitor.
    pub(super) async fn identify(&self, db: &mut Connection, caller: &Caller) -> Result<Option<Holder>> {
        match self.hashed(caller) {
            None => Ok(None),
            Some((Kind::Session, hash)) => Ok(self.signed_in(db, caller, hash).await?.map(Holder::Person)),
            Some((kind, hash)) => Ok(Some(Holder::Agent(self.bearer(db, caller, kind, hash).await?))),
        }
    }

    /// The kind of a credential, and its hash as the database holds it.
    pub(super) fn hashed(&self, caller: &Caller) -> Option<(Kind, String)> {
        match &caller.credential {
            Credential::None => caller.permit().map(|permit| permit.looked_up_by()),
            Credential::Cookie(secret) => Some((Kind::Session, self.keys().hash(CredentialKind::Session, secret))),
            Credential::Bearer(secret) if is_a_run_token(secret) => {
                Some((Kind::Run, self.keys().hash(CredentialKind::RunToken, secret)))
            }
            Credential::Bearer(secret) if caller.is_at_mcp && caller.has_an_access_token() => {
                Some((Kind::AccessToken, self.keys().hash(CredentialKind::AccessToken, secret)))
            }
            Credential::Bearer(secret) => Some((Kind::Token, self.keys().hash(CredentialKind::Token, secret))),
        }
    }

    async fn bearer(&self, db: &mut Connection, caller: &Caller, kind: Kind, hash: String) -> Result<Bearer> {
        let now = self.now();
        let row = kind.join_members(sql!("SELECT m.workspace_id"), &[hash], now);
        let row = row.with(member_rows::IS_PRESENT, now).rows(db).await?.pop();
        let message = match kind {
            Kind::Run => "This is the token of a run that has ended, or of none. Stop working on its task.",
            Kind::AccessToken => "This access token is unknown, expired or revoked. Refresh it, or connect again.",
            _ if caller.has_an_access_token() => "An access token from OAuth is good only at /mcp.",
            _ => "This token is unknown, expired or revoked. Ask the agent's sponsor for a new one.",
        };
        let row = row.ok_or_else(|| ErrorCode::Unauthenticated.saying(message))?;
        Proof::read(&row, caller, now)?;
        Ok(Bearer { member_id: row.get("id")?, workspace_id: row.get("workspace_id")? })
    }

    async fn signed_in(&self, db: &mut Connection, caller: &Caller, hash: String) -> Result<Option<Person>> {
        let now = self.now();
        let sessions = sql!("SELECT a.email, a.display_name,")
            .then(SESSION)
            .then("FROM accounts a JOIN sessions c ON c.account_id = a.id");
        let Some(row) = Kind::Session.only_good(sessions, &[hash], now).rows(db).await?.pop() else {
            if caller.half_sign_in().is_none() {
                caller.clear_cookie();
            }
            return Ok(None);
        };
        Proof::read(&row, caller, now)?;
        Person::read(&row).map(Some)
    }
}
