//! A host cancels a call in a new request, and leaves the first one open. So this server lists the calls under way.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError, Weak};

use muster_core::{Caller, Credential};
use serde_json::Value;
use tokio::sync::watch;

/// The token, and the id that the host gave its call.
type Key = (String, String);

static UNDER_WAY: LazyLock<Mutex<HashMap<Key, Weak<CallUnderWay>>>> = LazyLock::new(Mutex::default);

/// Two hosts with one token may use the same id at once. They then share this, so a cancellation may only end a wait.
pub(super) struct CallUnderWay {
    key: Key,
    cancellation: watch::Sender<bool>,
}

impl CallUnderWay {
    pub fn begin(caller: &Caller, id: &Value) -> Arc<Self> {
        let (key, mut calls) = (key(caller, id), under_way());
        calls.get(&key).and_then(Weak::upgrade).unwrap_or_else(|| {
            let call = Arc::new(Self { key: key.clone(), cancellation: watch::Sender::new(false) });
            calls.insert(key, Arc::downgrade(&call));
            call
        })
    }

    pub fn cancel(caller: &Caller, id: &Value) {
        let call = under_way().remove(&key(caller, id));
        if let Some(call) = call.as_ref().and_then(Weak::upgrade) {
            call.cancellation.send_replace(true);
        }
    }

    pub async fn cancelled(&self) {
        let _ = self.cancellation.subscribe().wait_for(|is_cancelled| *is_cancelled).await;
    }
}

impl Drop for CallUnderWay {
    fn drop(&mut self) {
        let mut calls = under_way();
        // A later call may have taken the same id.
        if calls.get(&self.key).is_some_and(|call| call.strong_count() == 0) {
            calls.remove(&self.key);
        }
    }
}

fn key(caller: &Caller, id: &Value) -> Key {
    let token = if let Credential::Bearer(token) = &caller.credential { token.expose() } else { "" };
    (token.to_owned(), id.to_string())
}

fn under_way() -> MutexGuard<'static, HashMap<Key, Weak<CallUnderWay>>> {
    UNDER_WAY.lock().unwrap_or_else(PoisonError::into_inner)
}
