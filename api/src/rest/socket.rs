//! WebSockets. `core` decides what each receiver is told; this only carries it.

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
use muster_core::Muster;
use muster_model::live::ACCESS_LOST;
use muster_model::{Error, ErrorCode, Result};
use tokio::time::{Instant, interval_at, timeout};

use super::reply::{Responses, without_json};
use crate::http::{ClientTimeout, Failure};

/// Pings must come sooner than the idle time after which common proxies drop a connection.
const PING_INTERVAL: Duration = Duration::from_secs(25);
/// A client that answers no ping for this long is dropped, like one that does not read. It can come back with `after`.
const LONGEST_SILENCE: Duration = Duration::from_secs(60);
/// Clients send only pongs, so a larger message ends the connection.
const LARGEST_INCOMING_BYTES: usize = 1024;

/// The WebSocket handshake, or `None` for a plain request. That is authorized first too, so an outsider learns nothing.
pub(super) struct Upgrade(Option<(WebSocketUpgrade, ClientTimeout)>);

/// The answer to the handshake.
pub(super) struct HandshakeReply(Response);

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

impl Upgrade {
    /// Sends each of `messages`, of which none is longer than `largest_bytes`. A client that pings and never reads could
    /// fill the memory without that cap, since the library answers every ping.
    pub fn carry(
        self,
        messages: Result<impl Stream<Item = Result<String>> + Send + 'static>,
        largest_bytes: usize,
    ) -> HandshakeReply {
        HandshakeReply(match (messages, self.0) {
            (Err(error), _) => Failure::response(error),
            (Ok(_), None) => Failure::response(ErrorCode::Malformed.saying("Open this route as a WebSocket.")),
            (Ok(messages), Some((upgrade, patience))) => upgrade
                .read_buffer_size(LARGEST_INCOMING_BYTES)
                .write_buffer_size(0)
                .max_write_buffer_size(largest_bytes)
                .max_message_size(LARGEST_INCOMING_BYTES)
                .max_frame_size(LARGEST_INCOMING_BYTES)
                .on_upgrade(move |socket| carry(socket, messages, patience)),
        })
    }
}

async fn carry(
    mut socket: WebSocket,
    messages: impl Stream<Item = Result<String>>,
    ClientTimeout(patience): ClientTimeout,
) {
    let mut messages = pin!(messages);
    let mut pings = interval_at(Instant::now() + PING_INTERVAL, PING_INTERVAL);
    let mut last_heard = Instant::now();
    loop {
        let message = tokio::select! {
            message = messages.next() => match message {
                Some(Ok(text)) => Message::text(text),
                Some(Err(error)) => return close(socket, close_frame_for(&error)).await,
                None => return close(socket, CloseFrame { code: close_code::NORMAL, reason: "".into() }).await,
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

fn close_frame_for(error: &Error) -> CloseFrame {
    let code = if error.code.status() < 500 { ACCESS_LOST } else { close_code::AGAIN };
    CloseFrame { code, reason: muster_model::Keyed::key(error.code).into() }
}

async fn close(mut socket: WebSocket, frame: CloseFrame) {
    let farewell = Message::Close(Some(frame));
    // Waiting for the client's own close frame keeps a reset from overtaking ours.
    let _ = timeout(Duration::from_secs(2), async {
        let _ = socket.send(farewell).await;
        while let Some(Ok(_)) = socket.recv().await {}
    })
    .await;
}
