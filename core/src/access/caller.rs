//! Who a request claims to be from. Nothing here is believed until an operation checks it.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use muster_model::Error;
use muster_model::accounts::Secret;
use muster_model::audit::AuditActor;
use muster_model::ids::{MemberId, ProjectId, SessionId, TokenId, WorkspaceId};
use uuid::Uuid;

use super::Place;
use super::holders::Holders;
use super::holding::Errand;
use crate::access::replay::KeyedRequest;
use crate::store::turns::Share;

#[derive(Clone, Debug, Default)]
pub enum Credential {
    #[default]
    None,
    Cookie(Secret),
    Bearer(Secret),
}

/// One request. Clones share what its operations leave for [`crate::Muster::conclude`].
#[derive(Clone, Default)]
pub struct Caller {
    pub credential: Credential,
    pub address: Option<IpAddr>,
    pub user_agent: Option<String>,
    /// Pages hold a new password to a stricter rule than the API, which keeps the released one.
    pub(crate) is_from_a_page: bool,
    pub(super) is_at_mcp: bool,
    pub(super) bulk_id: Option<String>,
    /// Unlike the notes, this belongs to one operation.
    pub(super) errand: Option<Arc<Errand>>,
    notes: Arc<Mutex<RequestNotes>>,
}

/// What cannot be written by the operation that noticed it, which only reads or is about to roll back.
#[derive(Default)]
pub(super) struct RequestNotes {
    pub refusal: Option<Refusal>,
    pub used_session: Option<SessionId>,
    pub used_token: Option<TokenId>,
    /// The members as whom the request was let in, each with whether that is worth recording.
    pub let_in_as: HashMap<MemberId, bool>,
    pub cookie: CookieChange,
    /// The projects whose rate-limit rules have counted this request.
    pub counted_in: Vec<ProjectId>,
    /// Whose turn any rendering takes: that of whoever was let in last.
    pub share: Share,
    pub keyed: Option<KeyedRequest>,
    /// What a page has read of the caller, by place. `None` for any other request.
    known: Option<HashMap<String, Holders>>,
}

#[derive(Default)]
pub(super) enum CookieChange {
    #[default]
    Keep,
    Set(Secret),
    Clear,
}

pub(super) struct Refusal {
    pub workspace_id: WorkspaceId,
    pub project_id: Option<ProjectId>,
    pub actor: AuditActor,
    pub error: Error,
}

impl Caller {
    pub fn new(credential: Credential, address: Option<IpAddr>, user_agent: Option<String>) -> Self {
        Self {
            credential,
            address,
            user_agent,
            is_from_a_page: false,
            is_at_mcp: false,
            bulk_id: None,
            errand: None,
            notes: Arc::default(),
        }
    }

    pub fn on_a_page(self) -> Self {
        Self { is_from_a_page: true, ..self }
    }

    /// The same request, for changing many tasks. Whatever is done as this caller makes one inbox item for each member,
    /// in however many transactions.
    pub(crate) fn for_a_bulk_change(&self) -> Self {
        Self { bulk_id: Some(Uuid::now_v7().simple().to_string()), ..self.clone() }
    }

    /// The credential that the client should send from now on, if this request signed it in or out.
    pub fn changed_credential(&self) -> Option<Credential> {
        match &self.notes().cookie {
            CookieChange::Keep => None,
            CookieChange::Set(secret) => Some(Credential::Cookie(secret.clone())),
            CookieChange::Clear => Some(Credential::None),
        }
    }

    /// From here on, the request reads its credential once for each place, however many operations it takes. Only for
    /// rendering a page, which changes no rights and waits for nothing.
    pub fn begin_page(&self) {
        self.notes().known = Some(HashMap::new());
    }

    /// Lets the next call of a batch count against rate limits by itself.
    pub fn begin_next_call(&self) {
        self.notes().counted_in.clear();
    }

    pub(super) fn recall(&self, place: Place<'_>) -> Option<Holders> {
        self.notes().known.as_ref()?.get(&format!("{place:?}")).cloned()
    }

    pub(super) fn remember(&self, place: Place<'_>, holders: &Holders) {
        if let Some(known) = &mut self.notes().known {
            known.insert(format!("{place:?}"), holders.clone());
        }
    }

    pub(crate) fn set_cookie(&self, secret: Secret) {
        self.notes().cookie = CookieChange::Set(secret);
    }

    pub(crate) fn clear_cookie(&self) {
        self.notes().cookie = CookieChange::Clear;
    }

    /// The address as limits count it. One IPv6 client commonly holds a whole /64.
    pub(crate) fn network(&self) -> String {
        match self.address.map(|address| address.to_canonical()) {
            Some(IpAddr::V6(address)) => format!("{:x}", address.to_bits() >> 64),
            Some(address) => address.to_string(),
            None => String::new(),
        }
    }

    pub(super) fn notes(&self) -> MutexGuard<'_, RequestNotes> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
