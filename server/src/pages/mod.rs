//! Serving the Leptos app: its pages, server functions, plain form posts and assets.

mod assets;
mod forms;
mod functions;

use axum::Router;
use axum::extract::Request;
use axum::http::Method;
use axum::response::Response;
use axum::routing::{get, post};
use leptos::prelude::provide_context;
use muster_app::{FailedForm, Requester};
use muster_core::Muster;
use muster_model::ErrorCode;

use crate::api::extract::Call;
use crate::http::Failure;

pub(crate) fn router() -> Router<Muster> {
    // Fails only if it was done before, as when tests build many routers.
    let _ = any_spawner::Executor::init_tokio();
    Router::new()
        .route("/assets/{*path}", get(assets::serve))
        .route("/fn/{*name}", post(functions::serve))
        .fallback(page)
}

async fn page(call: Call, request: Request) -> Response {
    match *request.method() {
        Method::GET | Method::HEAD => render(call, request, None).await,
        Method::POST => forms::submit(call, request).await.unwrap_or_else(|failure| Failure::response(failure.0)),
        _ => Failure::response(ErrorCode::MethodNotAllowed),
    }
}

/// Waits for all data before the first byte, so that the status and redirects can depend on it.
async fn render(call: Call, request: Request, failed_form: Option<FailedForm>) -> Response {
    let requester = Requester { muster: call.muster, caller: call.caller };
    let context = move || {
        provide_context(requester.clone());
        provide_context(failed_form.clone());
    };
    leptos_axum::render_app_async_with_context(context, || muster_app::shell(assets::ROOT, cfg!(feature = "wasm")))(
        request,
    )
    .await
}
