//! Accepting connections, within limits, and letting them finish when the server stops.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::ConnectInfo;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::TcpListener;
use tokio::sync::{Semaphore, watch};
use tokio::time::{sleep, timeout};
use tower::ServiceExt;

/// Connections beyond this number wait in the system's queue. An upgraded WebSocket no longer counts.
const MOST_CONNECTIONS: usize = 4096;
pub(super) const LARGEST_HEADERS: usize = 64 * 1024;
const LONGEST_DRAIN: Duration = Duration::from_secs(20);

/// Serves until `stop` completes, and then until the requests under way are answered.
///
/// A client has `patience` to send a request's headers, and a connection that is idle, or whose answer is
/// not read, is closed after as long.
pub async fn serve(listener: TcpListener, router: Router, patience: Duration, stop: impl Future<Output = ()>) {
    let (places, stopping, mut stop) = (Arc::new(Semaphore::new(MOST_CONNECTIONS)), watch::Sender::new(()), pin!(stop));
    loop {
        let (place, accepted) = tokio::select! {
            () = &mut stop => break,
            next = async { (places.clone().acquire_owned().await, listener.accept().await) } => next,
        };
        let Ok((stream, peer)) = accepted.inspect_err(|error| tracing::warn!(%error, "cannot accept a connection"))
        else {
            // Most likely there are no file descriptors left, which trying again at once would not change.
            sleep(Duration::from_millis(100)).await;
            continue;
        };
        // Without `TCP_NODELAY`, a page's last packet waits 40 ms for an acknowledgement.
        let _ = stream.set_nodelay(true);
        let (router, mut stopping) = (router.clone(), stopping.subscribe());
        let service = hyper::service::service_fn(move |mut request: hyper::Request<_>| {
            request.extensions_mut().insert(ConnectInfo(peer));
            router.clone().oneshot(request)
        });
        tokio::spawn(async move {
            let mut http = http1::Builder::new();
            http.timer(TokioTimer::new()).header_read_timeout(patience).max_buf_size(LARGEST_HEADERS);
            let mut connection = pin!(
                http.serve_connection(TokioIo::new(super::stalling::Impatient::new(stream, patience)), service)
                    .with_upgrades()
            );
            tokio::select! {
                _ = &mut connection => {}
                _ = stopping.changed() => {
                    connection.as_mut().graceful_shutdown();
                    let _ = connection.await;
                }
            }
            drop((place, stopping));
        });
    }
    drop(listener);
    stopping.send_replace(());
    if timeout(LONGEST_DRAIN, stopping.closed()).await.is_err() {
        tracing::warn!(connections = stopping.receiver_count(), "stopping without waiting any longer");
    }
}
