//! The baseline server: axum and tokio, with nothing of Muster.

use anyhow::Result;
use axum::Router;
use axum::extract::State;
use axum::extract::ws::{Message, Utf8Bytes, WebSocket, WebSocketUpgrade};
use axum::response::Response;
use axum::routing::{get, post};
use axum::serve::ListenerExt;
use tokio::net::TcpListener;
use tokio::process::Command;
use tokio::sync::broadcast::{Receiver, Sender};

use crate::client::Client;
use crate::process::Process;

const READY: &str = "Listening on ";

/// Starts the baseline server in a process of its own, as Muster is.
pub async fn start() -> Result<(Process, Client)> {
    let mut process = Process::start(Command::new(std::env::current_exe()?).arg("bare"))?;
    let client = Client::new(&process.printed_after(READY).await?)?;
    Ok((process, client))
}

pub async fn serve() -> Result<()> {
    let router = Router::new()
        .route("/", get("ok"))
        .route("/live", get(open))
        .route("/broadcast", post(broadcast))
        .with_state(Sender::new(64));
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    println!("{READY}http://{}", listener.local_addr()?);
    Ok(axum::serve(listener.tap_io(|stream| drop(stream.set_nodelay(true))), router).await?)
}

async fn broadcast(State(frames): State<Sender<Utf8Bytes>>, frame: String) {
    let _ = frames.send(frame.into());
}

async fn open(State(frames): State<Sender<Utf8Bytes>>, upgrade: WebSocketUpgrade) -> Response {
    let frames = frames.subscribe();
    // The buffers are as small as Muster's. The default ones would make the baseline slower and larger.
    upgrade.read_buffer_size(1024).write_buffer_size(0).on_upgrade(|socket| carry(socket, frames))
}

async fn carry(mut socket: WebSocket, mut frames: Receiver<Utf8Bytes>) {
    while let Ok(frame) = frames.recv().await {
        if socket.send(Message::Text(frame)).await.is_err() {
            return;
        }
    }
}
