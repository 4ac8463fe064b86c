//! Bounds on request bodies: how long one may take, and how much memory all of them may hold together.

use std::time::Duration;

use axum::body::{Bytes, HttpBody};
use axum::extract::{FromRequest, Request};
use axum::http::StatusCode;
use muster_model::{ErrorCode, limits};
use tokio::sync::{Semaphore, SemaphorePermit};
use tokio::time::timeout;

use super::Failure;
use super::uploads::Streamed;

const BUDGET_BYTES: usize = 32 * 1024 * 1024;
/// A body up to this size skips the budget, so that a flood of large bodies cannot shut ordinary requests out.
const SMALL_BYTES: u64 = 16 * 1024;
const LONGEST_WAIT: Duration = Duration::from_secs(5);

/// How long a client may take over a request's body, or leave its socket unread.
#[derive(Clone, Copy)]
pub(crate) struct ClientTimeout(pub Duration);

pub(super) struct BodyMemory(Semaphore);

impl Default for BodyMemory {
    fn default() -> Self {
        Self(Semaphore::new(BUDGET_BYTES))
    }
}

impl BodyMemory {
    /// How many bytes of the budget a request needs. A body of unknown length counts as the largest that any route
    /// takes. A file that is streamed needs none.
    pub fn share_of(request: &Request) -> Option<u32> {
        let length = request.body().size_hint().upper().unwrap_or(u64::MAX);
        let is_streamed = request.extensions().get::<Streamed>().is_some();
        (length > SMALL_BYTES && !is_streamed).then(|| length.min(limits::BULK_BYTES as u64) as u32)
    }

    pub async fn reserve(&self, share: Option<u32>) -> Result<Option<SemaphorePermit<'_>>, Failure> {
        let Some(bytes) = share else { return Ok(None) };
        match timeout(LONGEST_WAIT, self.0.acquire_many(bytes)).await {
            Ok(Ok(permit)) => Ok(Some(permit)),
            _ => Err(ErrorCode::Unavailable.saying("Too many large requests are under way. Try again shortly.").into()),
        }
    }
}

/// Like [`read_exact_body`], but with Muster's own secrets masked in whatever an agent sends.
pub async fn read_body(request: Request) -> Result<Bytes, Failure> {
    let caller = request.extensions().get::<muster_core::Caller>();
    let is_an_agents = caller.is_some_and(|caller| matches!(caller.credential, muster_core::Credential::Bearer(_)));
    let body = read_exact_body(request).await?;
    Ok(is_an_agents.then(|| muster_core::mask_secrets(&body)).flatten().map_or(body, Bytes::from))
}

/// Reads the whole body, within the route's size limit and the client timeout.
pub(crate) async fn read_exact_body(request: Request) -> Result<Bytes, Failure> {
    let ClientTimeout(patience) = *request.extensions().get().ok_or(ErrorCode::Internal)?;
    let read = timeout(patience, Bytes::from_request(request, &())).await.map_err(|_| ErrorCode::TooSlow)?;
    read.map_err(|rejection| match rejection.status() {
        StatusCode::PAYLOAD_TOO_LARGE => ErrorCode::TooLarge.into(),
        _ => ErrorCode::Malformed.saying("The request's body broke off. Send it again.").into(),
    })
}
