//! The `muster` binary's library: the router, and the commands.

#![recursion_limit = "256"]

mod api;
mod client;
pub mod commands;
mod http;
mod mcp;
mod pages;

use std::net::SocketAddr;

use axum::extract::{DefaultBodyLimit, State};
use axum::routing::{any, get};
use axum::serve::ListenerExt;
use axum::{Router, middleware};
pub use http::TrustedProxies;
use muster_core::Muster;
use muster_model::{ErrorCode, limits};
use tokio::net::TcpListener;
use tower_http::catch_panic::CatchPanicLayer;

use crate::http::{Failure, Gate};

/// Everything that Muster answers over HTTP.
pub fn router(muster: Muster, proxies: TrustedProxies) -> Router {
    let api = api::router();
    Router::new()
        .route("/healthz", get("ok"))
        .route("/readyz", get(ready))
        .route("/mcp", any(mcp::serve))
        .nest("/api/v1", api.clone())
        .nest("/api", api)
        .merge(pages::router())
        .layer(DefaultBodyLimit::max(limits::REQUEST_BODY_BYTES))
        .layer(CatchPanicLayer::custom(|_| Failure::response(ErrorCode::Internal)))
        .layer(middleware::from_fn_with_state(Gate::new(muster.clone(), proxies), http::gate))
        .with_state(muster)
}

/// Serves until `stop` completes, and then until the requests under way are answered.
pub async fn serve(
    listener: TcpListener,
    router: Router,
    stop: impl Future<Output = ()> + Send + 'static,
) -> std::io::Result<()> {
    // Without this, a page's last packet waits 40 ms for an acknowledgement.
    let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
    axum::serve(listener, router.into_make_service_with_connect_info::<SocketAddr>()).with_graceful_shutdown(stop).await
}

async fn ready(State(muster): State<Muster>) -> Result<&'static str, Failure> {
    muster.ready().await?;
    Ok("ready")
}
