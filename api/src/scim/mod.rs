//! SCIM 2.0 on the wire. Whatever is asked under `/scim/v2`, the token is checked first and the answer is in SCIM's form.

mod discovery;

use axum::Router;
use axum::extract::Request;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::any;
use muster_core::{Muster, ScimEdit, ScimFailure, ScimKind, ScimQuery};
use muster_model::{Error, ErrorCode};
use serde_json::Value;

use crate::Call;
use crate::http::{Failure, read_body};

const BASE: &str = "/scim/v2";
const MEDIA_TYPE: &str = "application/scim+json";

type Outcome = Result<Response, ScimFailure>;

pub(crate) fn router() -> Router<Muster> {
    Router::new().route(BASE, any(serve)).route("/scim/v2/", any(serve)).route("/scim/v2/{*path}", any(serve))
}

pub(crate) fn serves(path: &str) -> bool {
    path.strip_prefix(BASE).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

async fn serve(call: Call, request: Request) -> Response {
    answer(&call, request).await.unwrap_or_else(refusal)
}

async fn answer(call: &Call, request: Request) -> Outcome {
    let Call { muster, caller } = call;
    muster.greet_scim_client(caller).await?;
    let (method, uri) = (request.method().clone(), request.uri().clone());
    let body = read_body(request).await.map_err(|Failure(error)| error)?;
    let parameters: Value = url::form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes())
        .map(|(name, value)| (name.into_owned(), value.into_owned()))
        .collect();
    let query = ScimQuery::from_parameters(&parameters)?;

    let path = uri.path().strip_prefix(BASE).unwrap_or_default().trim_matches('/');
    let (collection, id) = path.split_once('/').map_or((path, None), |(collection, id)| (collection, Some(id)));
    let kinds: &[ScimKind] = match (collection, id) {
        ("Users", _) => &[ScimKind::User],
        ("Groups", _) => &[ScimKind::Group],
        ("" | ".search", None) => &[ScimKind::User, ScimKind::Group],
        _ => {
            let document = discovery::document(muster, collection, id).ok_or_else(Error::not_found)?;
            return Ok(if method == "GET" { reply(StatusCode::OK, &document) } else { only("GET") });
        }
    };
    let is_a_search = collection == ".search" || id == Some(".search");
    let edit = match (method.as_str(), id) {
        ("POST", _) if is_a_search => {
            let query = ScimQuery::from_body(&body)?;
            return Ok(reply(StatusCode::OK, &muster.search_scim(caller, kinds, &query).await?));
        }
        _ if is_a_search => return Ok(only("POST")),
        ("GET", None) => return Ok(reply(StatusCode::OK, &muster.search_scim(caller, kinds, &query).await?)),
        ("GET", Some(id)) => return Ok(reply(StatusCode::OK, &muster.read_scim(caller, kinds[0], id, &query).await?)),
        ("DELETE", Some(id)) => {
            muster.delete_scim(caller, kinds[0], id).await?;
            return Ok(StatusCode::NO_CONTENT.into_response());
        }
        _ if collection.is_empty() => return Ok(only("GET")),
        ("POST", None) => ScimEdit::Create,
        ("PUT", Some(id)) => ScimEdit::Replace(id),
        ("PATCH", Some(id)) => ScimEdit::Patch(id),
        (_, None) => return Ok(only("GET, POST")),
        (_, Some(_)) => return Ok(only("GET, PUT, PATCH, DELETE")),
    };
    let (location, resource) = muster.edit_scim(caller, kinds[0], edit, body.to_vec(), &query).await?;
    let status = if edit == ScimEdit::Create { StatusCode::CREATED } else { StatusCode::OK };
    Ok(([(header::LOCATION, location)], reply(status, &resource)).into_response())
}

fn reply(status: StatusCode, body: &Value) -> Response {
    (status, [(header::CONTENT_TYPE, HeaderValue::from_static(MEDIA_TYPE))], body.to_string()).into_response()
}

fn only(methods: &'static str) -> Response {
    ([(header::ALLOW, methods)], refusal(Error::from(ErrorCode::MethodNotAllowed).into())).into_response()
}

fn refusal(failure: ScimFailure) -> Response {
    let status = StatusCode::from_u16(failure.http_status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    let retry_after = failure.error.details.retry_after.map(|seconds| [(header::RETRY_AFTER, seconds)]);
    let challenge = (status == StatusCode::UNAUTHORIZED).then_some([(header::WWW_AUTHENTICATE, "Bearer")]);
    (retry_after, challenge, reply(status, &failure.to_json())).into_response()
}
