//! The `muster` binary's library: the router, and the commands.

#![recursion_limit = "256"]

mod api;
mod client;
pub mod commands;
mod http;
mod mcp;
mod pages;

use axum::extract::{DefaultBodyLimit, State};
use axum::routing::{any, get};
use axum::{Router, middleware};
pub use http::{Hosting, Metrics, TrustedProxies, serve};
use muster_core::Muster;
use muster_model::{ErrorCode, limits};
use tower_http::catch_panic::CatchPanicLayer;

use crate::http::{Failure, Gate};

/// Everything that Muster answers over HTTP.
pub fn router(muster: Muster, hosting: Hosting) -> Router {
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
        .layer(middleware::from_fn_with_state(Gate::new(muster.clone(), hosting), http::gate))
        .with_state(muster)
}

async fn ready(State(muster): State<Muster>) -> Result<&'static str, Failure> {
    muster.ready().await?;
    Ok("ready")
}
