//! From an HTTP request to the messages in it, and back.

use std::sync::Arc;
use std::time::Duration;

use axum::Json;
use axum::body::{Body, Bytes, to_bytes};
use axum::extract::Request;
use axum::http::request::Parts;
use axum::http::{Method, StatusCode, header};
use axum::response::{IntoResponse, Response};
use muster_core::{Caller, Muster};
use muster_model::limits;
use rmcp::ErrorData;
use rmcp::transport::streamable_http_server::session::never::NeverSessionManager;
use rmcp::transport::{StreamableHttpServerConfig, StreamableHttpService};
use serde_json::Value;
use tokio::time::Instant;

use super::Agent;
use super::cancellation::CallUnderWay;
use super::messages::{refusal, refusal_by_the_api, refusal_if_malformed};
use crate::http::{Failure, header_text, read_body};
use crate::oauth;
use crate::rest::extract::Call;

/// Hosts give up on a call after a minute. A task that was claimed after that would reach nobody.
const LONGEST_WAIT: Duration = Duration::from_secs(50);
/// The only revision that has batches, and the one that a request without the header speaks.
const REVISION_WITH_BATCHES: &str = "2025-03-26";
const LARGEST_BATCH: usize = 20;

struct Exchange {
    muster: Muster,
    caller: Caller,
    ws: String,
    head: Parts,
    began: Instant,
}

pub(crate) async fn serve(Call { muster, caller }: Call, request: Request) -> Result<Response, Failure> {
    let caller = caller.at_the_mcp_endpoint();
    let ws = match muster.workspace_of_token(&caller).await {
        Ok(workspace_id) => workspace_id.to_string(),
        Err(error) => return Ok(oauth::with_challenge(&muster, &caller, Failure(error))),
    };
    let (head, body) = request.into_parts();
    let body = read_body(Request::from_parts(head.clone(), body)).await?;
    let exchange = Exchange { muster, caller, ws, head, began: Instant::now() };
    Ok(match serde_json::from_slice(&body).unwrap_or_default() {
        Value::Array(messages) => exchange.answer_batch(messages).await,
        message => exchange.answer(&message, body, CallUnderWay::begin(&exchange.caller, &message["id"])).await,
    })
}

impl Exchange {
    /// The calls run in their order, and each is counted and logged by itself.
    async fn answer_batch(&self, messages: Vec<Value>) -> Response {
        let revision = header_text(&self.head.headers, "mcp-protocol-version").unwrap_or(REVISION_WITH_BATCHES);
        if revision != REVISION_WITH_BATCHES || !(1..=LARGEST_BATCH).contains(&messages.len()) {
            let problem =
                format!("A batch holds 1 to {LARGEST_BATCH} messages, and needs revision {REVISION_WITH_BATCHES}.");
            let refusal = refusal(&Value::Null, ErrorData::invalid_request(problem, None));
            return (StatusCode::BAD_REQUEST, Json(refusal)).into_response();
        }
        let calls: Vec<_> = messages.iter().map(|message| CallUnderWay::begin(&self.caller, &message["id"])).collect();
        let mut answers = Vec::new();
        for (message, call) in messages.iter().zip(calls) {
            self.caller.begin_next_call();
            let (head, body) = self.answer(message, message.to_string().into(), call).await.into_parts();
            self.muster.conclude(&self.caller).await;
            let body = to_bytes(body, usize::MAX).await.unwrap_or_default();
            if head.headers.get(header::CONTENT_TYPE).is_some_and(|kind| kind == "application/json") {
                answers.push(body);
            } else if !head.status.is_success() {
                // Something is wrong with the request's headers, which all its messages share.
                return Response::from_parts(head, body.into());
            }
        }
        if answers.is_empty() {
            return StatusCode::ACCEPTED.into_response();
        }
        ([(header::CONTENT_TYPE, "application/json")], [b"[", &answers.join(&b',')[..], b"]"].concat()).into_response()
    }

    async fn answer(&self, message: &Value, text: Bytes, call: Arc<CallUnderWay>) -> Response {
        if let Some(refusal) = refusal_if_malformed(&text).filter(|_| self.head.method == Method::POST) {
            return (StatusCode::BAD_REQUEST, Json(refusal)).into_response();
        }
        if message["method"] == "notifications/cancelled" {
            CallUnderWay::cancel(&self.caller, &message["params"]["requestId"]);
        }
        let agent = Agent {
            muster: self.muster.clone(),
            caller: self.caller.clone(),
            ws: self.ws.clone(),
            call,
            longest_wait: LONGEST_WAIT.as_secs().saturating_sub(self.began.elapsed().as_secs()) as u32,
            rate_limit_error: Arc::default(),
        };
        let rate_limit_error = agent.rate_limit_error.clone();
        let service = StreamableHttpService::new(
            move || Ok(agent.clone()),
            Arc::new(NeverSessionManager::default()),
            self.config(),
        );
        let response = service.handle(Request::from_parts(self.head.clone(), Body::from(text))).await;
        let Some(error) = rate_limit_error.get() else { return response.map(Body::new) };
        let retry_after = error.details.retry_after.map(|seconds| [(header::RETRY_AFTER, seconds)]);
        (StatusCode::TOO_MANY_REQUESTS, retry_after, Json(refusal_by_the_api(&message["id"], error))).into_response()
    }

    fn config(&self) -> StreamableHttpServerConfig {
        let url = self.muster.public_url();
        let (host, port) = (url.host_str().unwrap_or_default(), url.port_or_known_default().unwrap_or_default());
        // Any `Host` will do. A list of them guards against a page that rebinds its name, and such a page has no token.
        StreamableHttpServerConfig::default()
            .disable_allowed_hosts()
            .with_allowed_origins([format!("{}://{host}:{port}", url.scheme())])
            .with_legacy_session_mode(false)
            .with_json_response(true)
            .with_max_request_body_bytes(limits::REQUEST_BODY_BYTES)
    }
}
