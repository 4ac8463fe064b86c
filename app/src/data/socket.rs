//! The browser's end of the live socket. It reconnects by itself, and resumes where it left off.

use std::time::Duration;

use futures::StreamExt;
use futures::channel::oneshot;
use futures::future::{AbortHandle, Abortable};
use gloo_net::websocket::futures::WebSocket;
use gloo_net::websocket::{Message, State, WebSocketError};
use leptos::prelude::*;
use leptos::task::spawn_local;
use muster_model::ids::WorkspaceId;
use muster_model::live::{ACCESS_LOST, Frame};
use muster_model::{ErrorCode, Keyed};

const FIRST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(8);

#[derive(Clone, Copy, PartialEq)]
pub enum Connection {
    Opening,
    Open,
    /// The socket is reconnecting, and the page may be out of date.
    Lost,
    /// The server closed the socket for good, for this reason.
    AccessLost(ErrorCode),
}

/// Calls `on_frame` for each event after `seq`, until the calling component leaves the page.
pub fn follow(
    workspace_id: WorkspaceId,
    seq: i64,
    connection: RwSignal<Connection>,
    on_frame: impl Fn(&Frame) + 'static,
) {
    let (abort, registration) = AbortHandle::new_pair();
    on_cleanup(move || abort.abort());
    let following = async move {
        let (mut seq, mut pause) = (seq, FIRST_PAUSE);
        loop {
            if let Some(reason) = listen(&workspace_id, &mut seq, connection, &on_frame).await {
                return connection.set(Connection::AccessLost(reason));
            }
            let was_open = connection.get_untracked() == Connection::Open;
            pause = if was_open { FIRST_PAUSE } else { (pause * 2).min(LONGEST_PAUSE) };
            connection.set(Connection::Lost);
            // The pause is random, so that not every browser reconnects to a restarted server at once.
            sleep(pause.mul_f64(0.5 + js_sys::Math::random() / 2.0)).await;
        }
    };
    spawn_local(async move { Abortable::new(following, registration).await.unwrap_or_default() });
}

/// Returns the server's reason, if it closed the socket because access was lost.
async fn listen(
    workspace_id: &WorkspaceId,
    seq: &mut i64,
    connection: RwSignal<Connection>,
    on_frame: &impl Fn(&Frame),
) -> Option<ErrorCode> {
    let origin = window().location().origin().ok()?.replacen("http", "ws", 1);
    let mut socket = WebSocket::open(&format!("{origin}/api/v1/workspaces/{workspace_id}/live?after={seq}")).ok()?;
    // The sink becomes ready when the handshake has ended, one way or the other.
    let _ = futures::future::poll_fn(|context| futures::SinkExt::poll_ready_unpin(&mut socket, context)).await;
    if matches!(socket.state(), State::Open) {
        connection.set(Connection::Open);
    }
    while let Some(message) = socket.next().await {
        match message {
            Ok(Message::Text(text)) => {
                if let Ok(frame) = serde_json::from_slice::<Frame>(text.as_bytes()) {
                    *seq = frame.seq.max(*seq);
                    on_frame(&frame);
                }
            }
            Err(WebSocketError::ConnectionClose(event)) if event.code == ACCESS_LOST => {
                return Some(ErrorCode::from_key(&event.reason).unwrap_or(ErrorCode::NotFound));
            }
            _ => {}
        }
    }
    None
}

async fn sleep(duration: Duration) {
    let (done, waiting) = oneshot::channel();
    set_timeout(move || done.send(()).unwrap_or_default(), duration);
    let _ = waiting.await;
}
