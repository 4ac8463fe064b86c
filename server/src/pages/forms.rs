//! Forms that work without JavaScript: signing in, joining and the like.
//!
//! Such a form posts to its own page. Its `_action` names a server function under `/fn/forms/`, which returns the
//! address to go to next. Other fields that start with `_` are that function's arguments; the rest make up its `input`.

use axum::body::Body;
use axum::extract::Request;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use muster_api::{Call, Failure, read_body};
use muster_app::FailedForm;
use muster_model::ErrorCode;
use serde_json::{Value, json};

use super::{functions, render};

pub(super) async fn submit(call: Call, request: Request) -> Result<Response, Failure> {
    let (parts, body) = request.into_parts();
    let body = read_body(Request::from_parts(parts.clone(), body)).await?;
    let fields: Vec<(String, String)> = url::form_urlencoded::parse(&body).into_owned().collect();

    let mut arguments = json!({ "input": {} });
    for (name, value) in &fields {
        match name.strip_prefix('_') {
            Some("input") => {}
            Some(argument) => arguments[argument] = json!(value),
            None => arguments["input"][name] = json!(value),
        }
    }
    let Value::String(action) = arguments["action"].take() else {
        return Err(ErrorCode::Malformed
            .saying("This is not one of Muster's forms. Open the page and try again.")
            .into());
    };

    match functions::run(&call, &format!("/fn/forms/{action}"), arguments.to_string().into()).await {
        Ok(output) => {
            let destination: String = serde_json::from_slice(&output).map_err(|_| ErrorCode::Internal)?;
            Ok(Redirect::to(&destination).into_response())
        }
        Err(error) => {
            let status = StatusCode::from_u16(error.code.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
            let retry_after = error.details.retry_after.map(|seconds| [(header::RETRY_AFTER, seconds)]);
            let is_secret = |name: &str| name.contains("password") || name.contains("token") || name == "code";
            let typed = fields.into_iter().filter(|(name, _)| !is_secret(name));
            let failed = FailedForm { action, error, typed: typed.collect() };
            let page = render(call, Request::from_parts(parts, Body::empty()), Some(failed)).await;
            Ok((status, retry_after, page).into_response())
        }
    }
}
