//! `Idempotency-Key`, for every POST of the API and of the pages. `core` decides what is kept and what is replayed.

use axum::body::{Body, Bytes, to_bytes};
use axum::extract::{DefaultBodyLimit, Request};
use axum::http::{Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use futures::FutureExt;
use futures::future::BoxFuture;
use muster_core::{Caller, KeptAnswer, Muster};
use muster_model::{ErrorCode, limits};
use tracing::Instrument;

use super::Failure;
use super::bodies::read_exact_body;
use super::uploads::Streamed;

type Outcome = Result<Response, Failure>;

pub(super) async fn run(muster: &Muster, caller: &Caller, request: Request, next: Next) -> Outcome {
    let Some(key) = key_of(&request) else { return Ok(next.run(request).await) };
    let (mut parts, body) = request.into_parts();
    // A kept answer must suit any client, so it is not compressed.
    parts.headers.remove(header::ACCEPT_ENCODING);
    let (known_by, body) = match parts.extensions.get::<Streamed>() {
        // A file is not read twice, so its repeat is known by its address and its length.
        Some(Streamed(length)) => (Bytes::from(length.unwrap_or_default().to_string()), body),
        None => {
            // The route applies its own limit when it reads the body again.
            let mut request = Request::from_parts(parts.clone(), body);
            DefaultBodyLimit::max(limits::BULK_BYTES).apply(&mut request);
            let body = read_exact_body(request).await?;
            (body.clone(), Body::from(body))
        }
    };
    let route = parts.uri.path_and_query().map_or("", |route| route.as_str());
    if let Some(first) = muster.begin_keyed(caller, &key, route, &known_by).await? {
        return Ok(replay(first));
    }
    let work = answer_and_keep(muster.clone(), caller.clone(), Request::from_parts(parts, body), next);
    let mut unfinished = Unfinished { work: Some(work.in_current_span().boxed()), caller: caller.clone() };
    let outcome = unfinished.work.as_mut().ok_or(ErrorCode::Internal)?.await;
    unfinished.work = None;
    outcome
}

/// A trigger has a rule of its own for the header.
fn key_of(request: &Request) -> Option<Vec<u8>> {
    let key = request.headers().get("idempotency-key")?.as_bytes().trim_ascii();
    let path = request.uri().path();
    let is_a_delivery = ["/api/hooks/", "/api/v1/hooks/"].iter().any(|start| path.starts_with(start));
    let takes_one = (path.starts_with("/api/") || path.starts_with("/fn/")) && !is_a_delivery;
    (request.method() == Method::POST && takes_one && !key.is_empty()).then(|| key.to_vec())
}

async fn answer_and_keep(muster: Muster, caller: Caller, request: Request, next: Next) -> Outcome {
    let response = next.run(request).await;
    let status = response.status();
    if !status.is_success() {
        return Ok(muster.end_without_success(&caller, status.is_client_error()).await?.map_or(response, replay));
    }
    if !caller.owes_an_answer() {
        return Ok(response);
    }
    let (parts, body) = response.into_parts();
    let body = to_bytes(body, usize::MAX).await.map_err(|_| ErrorCode::Internal)?;
    muster
        .keep_answer(&caller, KeptAnswer { status: status.as_u16(), body: String::from_utf8_lossy(&body).into_owned() })
        .await;
    Ok(Response::from_parts(parts, Body::from(body)))
}

fn replay(KeptAnswer { status, body }: KeptAnswer) -> Response {
    let headers = [(header::CONTENT_TYPE.as_str(), "application/json"), ("idempotent-replayed", "true")];
    (StatusCode::from_u16(status).unwrap_or_default(), headers, body).into_response()
}

/// A request ends when its client hangs up, unless it has begun to write. Then it runs on, so that its answer is kept.
struct Unfinished {
    work: Option<BoxFuture<'static, Outcome>>,
    caller: Caller,
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        let work = self.work.take().filter(|_| self.caller.owes_an_answer() && !std::thread::panicking());
        if let Some((work, runtime)) = work.zip(tokio::runtime::Handle::try_current().ok()) {
            runtime.spawn(work.map(drop));
        }
    }
}
