//! Calls that wait for a task or an answer. Each holds a connection, so nobody may have more than their share of them.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures::StreamExt;
use futures::stream::BoxStream;
use muster_model::agents::Waiting;
use muster_model::ids::Id;
use muster_model::live::Frame;
use muster_model::quotas::Quota;
use muster_model::{Error, ErrorCode, Result, limits};
use tokio::time::{Instant, timeout_at};

use crate::access::Actor;
use crate::store::turns::Share;
use crate::{Caller, Muster, Update};

/// A workspace may have as many as this many people, and the whole server twice that.
const PEOPLE_OF_A_WORKSPACE: i64 = 4;
const RETRY_AFTER_SECONDS: u32 = 10;

/// By the id of a person or a workspace, and under the empty text for the whole server.
#[derive(Clone, Default)]
pub(crate) struct WaitingCalls(Arc<Mutex<HashMap<String, i64>>>);

/// A call counts for as long as this lives.
struct WaitingCall {
    calls: WaitingCalls,
    counted_for: [String; 3],
}

pub(crate) struct Wait {
    deadline: Instant,
    /// `None` once the wait is over.
    updates: Option<(BoxStream<'static, Result<Update>>, WaitingCall)>,
}

impl Muster {
    /// Call it before the first look, so that nothing which comes in between is missed.
    pub(crate) async fn begin_waiting(&self, caller: &Caller, actor: &Actor, waiting: Waiting) -> Result<Wait> {
        let seconds = waiting.wait.unwrap_or(0);
        if seconds > limits::LONGEST_WAIT_SECONDS {
            return Err(Error::invalid("wait", format!("Wait 0 to {} seconds.", limits::LONGEST_WAIT_SECONDS)));
        }
        let mut wait = Wait { deadline: Instant::now() + Duration::from_secs(seconds.into()), updates: None };
        if seconds > 0 {
            let counted = self.0.waiting_calls.admit(&actor.share(), self.quota(Quota::WaitingCalls))?;
            wait.updates = Some((self.subscribe(caller, actor.workspace.id.as_str(), None).await?.boxed(), counted));
        }
        Ok(wait)
    }
}

impl Wait {
    /// Returns whether to look again. There is one last look at the end, which is refused if access was lost.
    pub async fn for_news(&mut self, matters: impl Fn(&Frame) -> bool) -> bool {
        let Some((updates, _)) = &mut self.updates else { return false };
        loop {
            match timeout_at(self.deadline, updates.next()).await {
                Ok(Some(Ok(Update::Frame(frame)))) if !matters(&frame) => {}
                Ok(Some(Ok(_))) => return true,
                _ => break,
            }
        }
        self.updates = None;
        true
    }
}

impl WaitingCalls {
    fn admit(&self, share: &Share, for_a_person: i64) -> Result<WaitingCall> {
        let person = share.person_id.as_ref().map(ToString::to_string).unwrap_or_default();
        let workspace = share.workspace_id.as_ref().map(ToString::to_string).unwrap_or_default();
        let (counted_for, for_a_workspace) = ([person, workspace, String::new()], for_a_person * PEOPLE_OF_A_WORKSPACE);
        let limits = [
            (for_a_person, "one person and their agents"),
            (for_a_workspace, "one workspace"),
            (2 * for_a_workspace, "this server"),
        ];
        let mut counts = self.counts();
        for (key, (most, whose)) in counted_for.iter().zip(limits) {
            if counts.get(key).is_some_and(|count| *count >= most) {
                let mut error = ErrorCode::RateLimited.saying(format!(
                    "{most} calls are waiting for a task or an answer, which is the most for {whose}. Ask without waiting."
                ));
                error.details.retry_after = Some(RETRY_AFTER_SECONDS);
                return Err(error);
            }
        }
        counted_for.iter().for_each(|key| *counts.entry(key.clone()).or_default() += 1);
        Ok(WaitingCall { calls: self.clone(), counted_for })
    }

    fn counts(&self) -> MutexGuard<'_, HashMap<String, i64>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for WaitingCall {
    fn drop(&mut self) {
        let mut counts = self.calls.counts();
        for key in &self.counted_for {
            match counts.get_mut(key) {
                Some(count) if *count > 1 => *count -= 1,
                _ => drop(counts.remove(key)),
            }
        }
    }
}
