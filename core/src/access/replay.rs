//! Requests that carry an idempotency key happen once, and a repeat gets the first answer.
//!
//! The key's row is inserted in the transaction of the change, so no crash or second server can make the change twice.
//! The answer is added afterwards. It is sealed under the caller's own credential, of which the database has only a hash.

use std::collections::BTreeMap;
use std::time::Duration;

use muster_model::ids::{Id, ProjectId};
use muster_model::time::DAY;
use muster_model::{Error, ErrorCode, Permissions, Result};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use tokio::time::sleep;

use super::place::Intent;
use crate::access::{Actor, Need, Place};
use crate::store::Transaction;
use crate::{Caller, Credential, Muster};

const LONGEST_KEY: usize = 255;
const LIFETIME: Duration = DAY;
/// How long a repeat waits for the answer to a change that is made already.
const LOOKS: u32 = 30;
const PAUSE: Duration = Duration::from_millis(100);

/// A successful answer, as it is given again.
#[derive(Serialize, Deserialize)]
pub struct KeptAnswer {
    pub status: u16,
    pub body: String,
}

#[derive(Clone)]
pub(super) struct KeyedRequest {
    id: String,
    /// Tells the same request from another one with this key.
    fingerprint: String,
    sealing_context: String,
    /// Tells this try's own row from that of another try.
    attempt: String,
    needed: Needed,
    has_written: bool,
}

/// The permissions that a request rested on, by the id of the workspace or project in which it needed them.
type Needed = BTreeMap<String, Permissions>;

#[derive(Serialize, Deserialize)]
struct Sealed {
    answer: KeptAnswer,
    needed: Needed,
}

impl Actor {
    pub(super) fn note_needed(&self, permissions: impl FnOnce() -> Permissions) {
        if let Some(keyed) = &mut self.caller.notes().keyed {
            let place = self.project_id().map_or(self.workspace.id.as_str(), Id::as_str);
            let needed = keyed.needed.entry(place.to_owned()).or_default();
            *needed = needed.with(permissions());
        }
    }
}

impl Caller {
    /// Whether this request has a key and may have changed something. It must then run to its end, even if the client
    /// has left, or a repeat would find no answer.
    pub fn owes_an_answer(&self) -> bool {
        self.notes().keyed.as_ref().is_some_and(|keyed| keyed.has_written)
    }
}

impl Muster {
    /// Returns the first answer if this is a repeat. Otherwise the request goes ahead, and ends with
    /// [`Self::keep_answer`] or [`Self::end_without_success`]. A key means nothing without a sign-in or a token.
    pub async fn begin_keyed(
        &self,
        caller: &Caller,
        key: &[u8],
        route: &str,
        body: &[u8],
    ) -> Result<Option<KeptAnswer>> {
        if key.len() > LONGEST_KEY {
            return Err(Error::invalid("Idempotency-Key", format!("Use at most {LONGEST_KEY} bytes.")));
        }
        let (Credential::Cookie(secret) | Credential::Bearer(secret)) = &caller.credential else { return Ok(None) };
        if self.outsider(caller).await?.holder().is_none() {
            return Ok(None);
        }
        let (secret, key) = (secret.expose(), hex::encode(key));
        let keyed = KeyedRequest {
            id: self.keys().sign("request key", &[secret, &key]),
            fingerprint: self.keys().sign("request", &[secret, route, &hex::encode(Sha256::digest(body))]),
            sealing_context: self.keys().sign("kept answer", &[secret, &key]),
            attempt: uuid::Uuid::now_v7().simple().to_string(),
            needed: Needed::new(),
            has_written: false,
        };
        let first = self.first_answer(caller, &keyed).await?;
        caller.notes().keyed = first.is_none().then_some(keyed);
        Ok(first)
    }

    /// Keeps nothing if the request changed nothing. A failure here does not change the answer.
    pub async fn keep_answer(&self, caller: &Caller, answer: KeptAnswer) {
        let Some(keyed) = caller.notes().keyed.clone().filter(|keyed| keyed.has_written) else { return };
        let keep = async {
            let plain =
                serde_json::to_vec(&Sealed { answer, needed: keyed.needed }).map_err(|_| ErrorCode::Internal)?;
            let sealed = self.keys().seal(&keyed.sealing_context, &plain)?;
            let mut write = self.begin().await?;
            sql!("UPDATE request_keys SET answer = $3 WHERE id = $1 AND attempt = $2", keyed.id, keyed.attempt, sealed)
                .execute(&mut write.tx)
                .await?;
            write.commit().await
        };
        let _: Result<()> = keep.await;
    }

    /// The refusal may be only because another try with the same key was faster. Its answer is then returned.
    pub async fn end_without_success(&self, caller: &Caller, is_refusal: bool) -> Result<Option<KeptAnswer>> {
        // After a failure of the server, the change may have been committed all the same, so its key stays used.
        let Some(keyed) = caller.notes().keyed.take().filter(|_| is_refusal) else { return Ok(None) };
        if keyed.has_written {
            let mut write = self.begin().await?;
            let free = sql!("DELETE FROM request_keys WHERE id = $1 AND attempt = $2", keyed.id, keyed.attempt);
            free.execute(&mut write.tx).await?;
            write.commit().await?;
        }
        self.first_answer(caller, &keyed).await
    }

    /// Fails if another try has used the key.
    pub(super) async fn spend_request_key(&self, tx: &mut Transaction, caller: &Caller) -> Result<()> {
        let keyed = caller.notes().keyed.as_mut().map(|keyed| {
            keyed.has_written = true;
            keyed.clone()
        });
        let Some(KeyedRequest { id, fingerprint, attempt, .. }) = keyed else { return Ok(()) };
        let spend = sql!(
            "INSERT INTO request_keys (id, fingerprint, attempt, expires_at) VALUES ($1, $2, $3, $4)
             ON CONFLICT (id) DO UPDATE SET fingerprint = $2, attempt = $3, expires_at = $4, answer = NULL
             WHERE request_keys.attempt = $3 OR request_keys.expires_at <= $5",
            id,
            fingerprint,
            attempt,
            self.now() + LIFETIME,
            self.now(),
        );
        if spend.execute(tx).await? == 0 { Err(no_answer()) } else { Ok(()) }
    }

    async fn first_answer(&self, caller: &Caller, keyed: &KeyedRequest) -> Result<Option<KeptAnswer>> {
        for _ in 0..LOOKS {
            let first = "SELECT fingerprint, answer FROM request_keys WHERE id = $1 AND expires_at > $2";
            match sql!(first, keyed.id, self.now()).optional::<(String, Option<String>)>(&mut self.connection()).await?
            {
                None => return Ok(None),
                Some((fingerprint, _)) if fingerprint != keyed.fingerprint => {
                    let problem = "This key was used for another request. Give each request a key of its own.";
                    return Err(Error::invalid("Idempotency-Key", problem));
                }
                Some((_, Some(sealed))) => return self.unseal_answer(caller, keyed, &sealed).await.map(Some),
                Some((_, None)) => sleep(PAUSE).await,
            }
        }
        Err(no_answer())
    }

    async fn unseal_answer(&self, caller: &Caller, keyed: &KeyedRequest, sealed: &str) -> Result<KeptAnswer> {
        let plain = self.keys().unseal(&keyed.sealing_context, sealed).ok_or_else(no_answer)?;
        let Sealed { answer, needed } = serde_json::from_slice(&plain).map_err(|_| no_answer())?;
        for (id, permissions) in needed {
            let place = if id.starts_with(ProjectId::PREFIX) { Place::Project(&id) } else { Place::Workspace(&id) };
            let actor = self.authorize(&mut self.connection(), caller, place, Need::Membership, Intent::Write).await?;
            permissions.iter().try_for_each(|permission| actor.require(permission))?;
        }
        Ok(answer)
    }
}

fn no_answer() -> Error {
    ErrorCode::InvalidTransition
        .saying("This request was carried out already, but its answer is not at hand. Look before you send it anew.")
}
