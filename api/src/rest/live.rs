//! The live socket. `core` decides what each receiver is told; this only carries it.

use std::pin::pin;
use std::time::Duration;

use aide::generate::GenContext;
use aide::openapi::Operation;
use aide::{OperationInput, OperationOutput};
use axum::extract::FromRequestParts;
use axum::extract::ws::{CloseFrame, Message, WebSocket, WebSocketUpgrade, close_code};
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use futures::{Stream, StreamExt};
use muster_core::{Muster, Update};
use muster_model::live::{ACCESS_LOST, Frame};
use muster_model::{Error, ErrorCode, Result};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;
use tokio::time::{Instant, interval_at, timeout};

use super::Routes;
use super::extract::{Call, Path, Query};
use super::reply::{Responses, without_json};
use crate::http::{ClientTimeout, Failure};

/// Pings must come sooner than the idle time after which common proxies drop a connection.
const PING_INTERVAL: Duration = Duration::from_secs(25);
/// A client that answers no ping for this long is dropped, like one that does not read. It can come back with `after`.
const LONGEST_SILENCE: Duration = Duration::from_secs(60);
/// Clients send only pongs, so a larger message ends the connection.
const LARGEST_INCOMING_BYTES: usize = 1024;
/// The library answers every ping. Without this cap, a client that pings and never reads could fill the memory.
const MOST_UNSENT_BYTES: usize = 64 * 1024;

#[derive(Deserialize, JsonSchema)]
struct Resume {
    /// The `seq` of the last frame that was received.
    after: Option<i64>,
}

/// The WebSocket handshake, or `None` for a plain request. That is authorized first too, so an outsider learns nothing.
struct Upgrade(Option<(WebSocketUpgrade, ClientTimeout)>);

/// The answer to the handshake.
struct HandshakeReply(Response);

impl IntoResponse for HandshakeReply {
    fn into_response(self) -> Response {
        self.0
    }
}

impl OperationOutput for HandshakeReply {
    type Inner = ();

    fn inferred_responses(context: &mut GenContext, operation: &mut Operation) -> Responses {
        without_json(context, operation, 101, "A WebSocket")
    }
}

impl OperationInput for Upgrade {}

impl FromRequestParts<Muster> for Upgrade {
    type Rejection = std::convert::Infallible;

    async fn from_request_parts(parts: &mut Parts, muster: &Muster) -> Result<Self, Self::Rejection> {
        Ok(Self(WebSocketUpgrade::from_request_parts(parts, muster).await.ok().zip(parts.extensions.get().copied())))
    }
}

pub(super) fn routes() -> Routes {
    Routes::about("Live updates").get(
        "/workspaces/{ws}/live",
        open,
        "Open a WebSocket that sends each change you may see",
    )
}

async fn open(
    call: Call,
    Path(ws): Path<String>,
    Query(resume): Query<Resume>,
    Upgrade(upgrade): Upgrade,
) -> HandshakeReply {
    HandshakeReply(match (call.muster.subscribe(&call.caller, &ws, resume.after).await, upgrade) {
        (Err(error), _) => Failure::response(error),
        (Ok(_), None) => Failure::response(ErrorCode::Malformed.saying("Open this route as a WebSocket.")),
        (Ok(updates), Some((upgrade, patience))) => upgrade
            .read_buffer_size(LARGEST_INCOMING_BYTES)
            .write_buffer_size(0)
            .max_write_buffer_size(MOST_UNSENT_BYTES)
            .max_message_size(LARGEST_INCOMING_BYTES)
            .max_frame_size(LARGEST_INCOMING_BYTES)
            .on_upgrade(move |socket| carry(socket, updates, patience)),
    })
}

async fn carry(
    mut socket: WebSocket,
    updates: impl Stream<Item = Result<Update>>,
    ClientTimeout(patience): ClientTimeout,
) {
    let mut updates = pin!(updates);
    let mut pings = interval_at(Instant::now() + PING_INTERVAL, PING_INTERVAL);
    let mut last_heard = Instant::now();
    loop {
        let message = tokio::select! {
            update = updates.next() => match update {
                Some(Ok(Update::Frame(frame))) => Message::text(serde_json::to_string(&frame).unwrap_or_default()),
                Some(Ok(Update::Resync)) => Message::text(json!({ "type": Frame::RESYNC }).to_string()),
                Some(Err(error)) => return close(socket, &error).await,
                None => return,
            },
            incoming = socket.recv() => match incoming {
                Some(Ok(_)) => {
                    last_heard = Instant::now();
                    continue;
                }
                _ => return,
            },
            _ = pings.tick() => match last_heard.elapsed() < LONGEST_SILENCE {
                true => Message::Ping(Default::default()),
                false => return,
            },
        };
        if !matches!(timeout(patience, socket.send(message)).await, Ok(Ok(()))) {
            return;
        }
    }
}

async fn close(mut socket: WebSocket, error: &Error) {
    let code = if error.code.status() < 500 { ACCESS_LOST } else { close_code::AGAIN };
    let farewell = Message::Close(Some(CloseFrame { code, reason: muster_model::Keyed::key(error.code).into() }));
    // Waiting for the client's own close frame keeps a reset from overtaking ours.
    let _ = timeout(Duration::from_secs(2), async {
        let _ = socket.send(farewell).await;
        while let Some(Ok(_)) = socket.recv().await {}
    })
    .await;
}
