//! Serving the Leptos app: its pages, server functions, plain form posts and assets.

mod assets;
mod forms;
mod functions;

use std::sync::LazyLock;

use axum::Router;
use axum::extract::Request;
use axum::http::Method;
use axum::response::Response;
use axum::routing::{get, post};
use leptos::prelude::provide_context;
use muster_app::{FailedForm, Requester};
use muster_core::Muster;
use muster_model::ErrorCode;
use tokio::runtime::{Builder, Runtime};

use crate::api::extract::Call;
use crate::http::Failure;

/// A page's tasks all run on this one thread. Spread over several, about one page in a hundred never finished.
static RENDERER: LazyLock<std::io::Result<Runtime>> =
    LazyLock::new(|| Builder::new_multi_thread().worker_threads(1).thread_name("pages").enable_all().build());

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
    let shell = || muster_app::shell(assets::ROOT, cfg!(feature = "wasm"));
    let Ok(renderer) = &*RENDERER else { return Failure::response(ErrorCode::Internal) };
    let page = renderer.spawn(async move { leptos_axum::render_app_async_with_context(context, shell)(request).await });
    page.await.unwrap_or_else(|_| Failure::response(ErrorCode::Internal))
}
