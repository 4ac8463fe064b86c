//! Serving the Leptos app: its pages, server functions, plain form posts and assets.

mod assets;
mod forms;
mod functions;
mod notice;
mod reference;
mod renderers;

use axum::Router;
use axum::body::to_bytes;
use axum::extract::Request;
use axum::http::Method;
use axum::http::header::ACCEPT_ENCODING;
use axum::middleware::map_request;
use axum::response::Response;
use axum::routing::{get, post};
use leptos::prelude::provide_context;
use muster_api::{Call, Failure, Pages};
use muster_app::{FailedForm, Requester};
use muster_core::Muster;
use muster_model::ErrorCode;
use tower_http::compression::{CompressionLayer, CompressionLevel};

pub(crate) fn all() -> Pages {
    Pages { router: router(), render_reference: reference::render, render_notice: notice::render }
}

fn router() -> Router<Muster> {
    renderers::install_executor();
    Router::new()
        .route("/fn/{*name}", post(functions::serve))
        .fallback(page)
        .layer(CompressionLayer::new().quality(CompressionLevel::Fastest))
        .layer(map_request(async |request| uncompressed_for_other_sites(request)))
        .route("/assets/{*path}", get(assets::serve))
}

/// A page repeats what was searched for, so its compressed size would let another site guess what else it holds.
fn uncompressed_for_other_sites(mut request: Request) -> Request {
    if request.headers().get("sec-fetch-site").is_some_and(|site| site != "same-origin" && site != "none") {
        request.headers_mut().remove(ACCEPT_ENCODING);
    }
    request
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
    call.caller.begin_page();
    let requester = Requester { muster: call.muster, caller: call.caller };
    let context = move || {
        provide_context(requester.clone());
        provide_context(failed_form.clone());
    };
    let shell = || muster_app::shell(muster_app::Assets { root: assets::ROOT, parts: assets::PARTS });
    let whole = async move {
        let (head, body) = leptos_axum::render_app_async_with_context(context, shell)(request).await.into_parts();
        // The page's state is freed at the end of its body. That is much quicker on the thread that made it.
        to_bytes(body, usize::MAX).await.map(|html| Response::from_parts(head, html.into())).ok()
    };
    renderers::run(whole).await.flatten().unwrap_or_else(|| Failure::response(ErrorCode::Internal))
}
