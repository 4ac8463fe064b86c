//! Counting who listens, so that no member can hold more than their share of a server.

use std::collections::HashMap;
use std::sync::Arc;

use muster_model::ids::MemberId;
use muster_model::{ErrorCode, Result, limits};
use tokio::sync::watch;

const RETRY_AFTER_SECONDS: u32 = 10;

#[derive(Clone, Default)]
pub(super) struct Listeners(Arc<watch::Sender<HashMap<MemberId, usize>>>);

/// A listener's place, which is given back when this is dropped.
pub(crate) struct Listening {
    listeners: Listeners,
    member_id: MemberId,
}

impl Listeners {
    pub fn admit(&self, member_id: &MemberId) -> Result<Listening> {
        let has_room = self.0.send_if_modified(|counts| {
            let count = counts.entry(member_id.clone()).or_default();
            let has_room = *count < limits::SOCKETS_PER_MEMBER;
            *count += usize::from(has_room);
            has_room
        });
        if has_room {
            return Ok(Listening { listeners: self.clone(), member_id: member_id.clone() });
        }
        let mut error = ErrorCode::RateLimited.saying(format!(
            "You have {} sockets and waiting calls open. Close some first.",
            limits::SOCKETS_PER_MEMBER
        ));
        error.details.retry_after = Some(RETRY_AFTER_SECONDS);
        Err(error)
    }

    pub fn count(&self) -> usize {
        self.0.borrow().values().sum()
    }

    pub async fn all_gone(&self) {
        let _ = self.0.subscribe().wait_for(HashMap::is_empty).await;
    }
}

impl Drop for Listening {
    fn drop(&mut self) {
        self.listeners.0.send_modify(|counts| match counts.get_mut(&self.member_id) {
            Some(count) if *count > 1 => *count -= 1,
            _ => drop(counts.remove(&self.member_id)),
        });
    }
}
