//! Everything that programs reach over HTTP: REST, MCP and the live socket, and the middleware around every request.
//!
//! This crate must not depend on Leptos, so that it and its tests build quickly. The server adds the [`Pages`].

#![recursion_limit = "256"]

mod http;
pub mod mcp;
pub mod oauth;
mod oidc;
mod rest;
mod scim;

use axum::extract::{DefaultBodyLimit, State};
use axum::routing::{any, get};
use axum::{Router, middleware};
pub use http::{Failure, Hosting, Metrics, TrustedProxies, header_text, read_body, serve};
use muster_core::Muster;
use muster_model::{ErrorCode, limits};
pub use oidc::Notice;
pub use rest::extract::Call;
use serde_json::Value;
use tower_http::catch_panic::CatchPanicLayer;

use crate::http::Gate;

/// What is served to browsers, behind the same middleware as the API.
pub struct Pages {
    pub router: Router<Muster>,
    /// Turns the OpenAPI description into the HTML of `/api/v1/docs`.
    pub render_reference: fn(&Value) -> String,
    /// Makes the HTML of a page on the way to the identity provider, or back from it.
    pub render_notice: fn(Notice<'_>) -> String,
}

/// REST, MCP, the socket and the health checks, with the pages if there are any.
pub fn router(muster: Muster, hosting: Hosting, pages: Option<Pages>) -> Router {
    let rest = rest::router(pages.as_ref().map(|pages| pages.render_reference));
    Router::new()
        .route("/healthz", get("ok"))
        .route("/readyz", get(ready))
        .route("/mcp", any(mcp::serve))
        .merge(oauth::router())
        .merge(scim::router())
        .nest("/api/v1", rest.clone())
        .nest("/api", rest)
        .merge(oidc::router(pages.as_ref().map(|pages| pages.render_notice)))
        .merge(pages.map(|pages| pages.router).unwrap_or_default())
        .layer(DefaultBodyLimit::max(limits::REQUEST_BODY_BYTES))
        .layer(CatchPanicLayer::custom(|_| Failure::response(ErrorCode::Internal)))
        .layer(middleware::from_fn_with_state(Gate::new(muster.clone(), hosting), http::gate))
        .with_state(muster)
}

async fn ready(State(muster): State<Muster>) -> Result<&'static str, Failure> {
    muster.ready().await?;
    Ok("ready")
}
