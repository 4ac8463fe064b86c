//! Server functions, with the same statuses and errors as the JSON API.

use axum::body::{Body, Bytes};
use axum::extract::Request;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use leptos::prelude::provide_context;
use muster_api::{Call, Failure, read_body};
use muster_app::Requester;
use muster_model::{Error, ErrorCode};

pub(super) async fn serve(call: Call, request: Request) -> Result<Response, Failure> {
    let path = request.uri().path().to_owned();
    let output = run(&call, &path, read_body(request).await?).await?;
    Ok(([(header::CONTENT_TYPE, "application/json")], output).into_response())
}

/// Calls a server function, with JSON in and out. Leptos gets a bare request, because it would answer a browser's
/// headers with redirects of its own, and every error with a 500.
pub(super) async fn run(call: &Call, path: &str, arguments: Bytes) -> Result<Bytes, Error> {
    let request = Request::post(path).body(Body::from(arguments)).map_err(|_| Error::not_found())?;
    let requester = Requester { muster: call.muster.clone(), caller: call.caller.clone() };
    let context = move || provide_context(requester.clone());
    let response = leptos_axum::handle_server_fns_with_context(context, request).await.into_response();

    let status = response.status();
    let output = axum::body::to_bytes(response.into_body(), usize::MAX).await.map_err(|_| ErrorCode::Internal)?;
    match status {
        StatusCode::OK => Ok(output),
        // No function of that name. After an upgrade, an open page may still call one.
        StatusCode::BAD_REQUEST => Err(ErrorCode::NotFound.saying("This page is out of date. Reload it.")),
        _ => Err(serde_json::from_slice(&output).unwrap_or_else(|_| ErrorCode::Internal.into())),
    }
}
