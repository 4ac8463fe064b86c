//! The browser's end of a live socket. It reconnects by itself, and resumes where it left off.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::pin::pin;
use std::rc::Rc;
use std::time::Duration;

use futures::StreamExt;
use futures::channel::oneshot;
use futures::future::{Either, select};
use gloo_net::websocket::futures::WebSocket;
use gloo_net::websocket::{Message, State, WebSocketError};
use leptos::prelude::*;
use leptos::task::spawn_local;
use muster_model::ids::WorkspaceId;
use muster_model::live::{ACCESS_LOST, Frame};
use muster_model::{ErrorCode, Keyed};

const FIRST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(8);

type OnText = Box<dyn Fn(&str) -> ControlFlow<()>>;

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
    let seq = Rc::new(Cell::new(seq));
    let resume_at = seq.clone();
    let on_text = move |text: &str| {
        if let Ok(frame) = serde_json::from_slice::<Frame>(text.as_bytes()) {
            seq.set(frame.seq.max(seq.get()));
            on_frame(&frame);
        }
        ControlFlow::Continue(())
    };
    let path = move || format!("workspaces/{workspace_id}/live?after={}", resume_at.get());
    keep_open(Box::new(path), connection, Box::new(on_text));
}

/// Calls `on_text` for each message, until it breaks off or the calling component leaves the page. `path` is under
/// `/api/v1`, and is asked for anew before each attempt to connect.
pub fn keep_open(path: Box<dyn Fn() -> String>, connection: RwSignal<Connection>, on_text: OnText) {
    let (leave, mut left) = oneshot::channel::<()>();
    on_cleanup(move || drop(leave));
    spawn_local(async move {
        let mut pause = FIRST_PAUSE;
        while left.try_recv().is_ok() {
            // The handshake is never cut short, since browsers log that as a failure.
            if let Some(socket) = open(&path()).await {
                let listening = pin!(listen(socket, connection, &on_text));
                if !matches!(select(&mut left, listening).await, Either::Right((ControlFlow::Continue(()), _))) {
                    return;
                }
            }
            let was_open = connection.try_get_untracked() == Some(Connection::Open);
            pause = if was_open { FIRST_PAUSE } else { (pause * 2).min(LONGEST_PAUSE) };
            connection.try_set(Connection::Lost);
            // The pause is random, so that not every browser reconnects to a restarted server at once.
            sleep(pause.mul_f64(0.5 + js_sys::Math::random() / 2.0)).await;
        }
    });
}

async fn open(path: &str) -> Option<WebSocket> {
    let origin = window().location().origin().ok()?.replacen("http", "ws", 1);
    let mut socket = WebSocket::open(&format!("{origin}/api/v1/{path}")).ok()?;
    // The sink becomes ready when the handshake has ended, one way or the other.
    let _ = futures::future::poll_fn(|context| futures::SinkExt::poll_ready_unpin(&mut socket, context)).await;
    Some(socket)
}

/// Breaks if there is no reason to connect again.
async fn listen(mut socket: WebSocket, connection: RwSignal<Connection>, on_text: &OnText) -> ControlFlow<()> {
    if matches!(socket.state(), State::Open) {
        connection.set(Connection::Open);
    }
    while let Some(message) = socket.next().await {
        match message {
            Ok(Message::Text(text)) => on_text(&text)?,
            Err(WebSocketError::ConnectionClose(event)) if event.code == ACCESS_LOST => {
                connection
                    .set(Connection::AccessLost(ErrorCode::from_key(&event.reason).unwrap_or(ErrorCode::NotFound)));
                return ControlFlow::Break(());
            }
            _ => {}
        }
    }
    ControlFlow::Continue(())
}

async fn sleep(duration: Duration) {
    let (done, waiting) = oneshot::channel();
    set_timeout(move || done.send(()).unwrap_or_default(), duration);
    let _ = waiting.await;
}
