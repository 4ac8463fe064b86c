//! What whoever hosts Muster relies on, tried with real processes on loopback.

mod approvals;
mod audit_formats;
mod backup;
mod deliveries;
mod every_column;
mod faults;
mod files;
mod imports;
mod installation;
mod limits;
mod load;
mod logs;
mod only_reading;
mod postgres;
mod proxy;
mod released_binary;
mod rows;
mod scene;
mod server;
mod upgrades;
mod zones;

use std::time::Duration;

use tokio::net::TcpSocket;
use tokio::time::{Instant, interval};

use crate::support::PATIENCE;

const LIVE: &str = "workspaces/acme/live";
const TASKS: &str = "projects/site/tasks";

/// Waits for something that another process brings about.
async fn eventually(what: &str, mut holds: impl AsyncFnMut() -> bool) {
    let (deadline, mut looks) = (Instant::now() + PATIENCE, interval(Duration::from_millis(50)));
    while !holds().await {
        assert!(looks.tick().await < deadline && Instant::now() < deadline, "it never came true that {what}");
    }
}

/// A port that refuses connections, and that no other test is given, until someone listens on it by its number.
fn reserve_port() -> (TcpSocket, u16) {
    let socket = TcpSocket::new_v4().expect("a socket");
    socket.set_reuseaddr(true).expect("a shared address");
    socket.bind(([127, 0, 0, 1], 0).into()).expect("a free port");
    let port = socket.local_addr().expect("its address").port();
    (socket, port)
}
