//! What handlers return. The type gives both the status and its line in the OpenAPI description.

use aide::OperationOutput;
use aide::generate::GenContext;
use aide::openapi::{self, Operation};
use axum::Json;
use axum::body::Bytes;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use muster_model::{Error, Result};
use schemars::JsonSchema;
use serde::Serialize;

use crate::http::Failure;

/// An operation's result, answered with `STATUS` if it succeeded.
pub(super) struct Reply<T, const STATUS: u16 = 200>(Result<T>);

pub(super) type Created<T> = Reply<T, 201>;
pub(super) type Deleted = Reply<(), 204>;

/// The body of a success that has nothing to report.
#[derive(Serialize, JsonSchema)]
pub(super) struct Done {}

impl<T, const STATUS: u16> From<Result<T>> for Reply<T, STATUS> {
    fn from(result: Result<T>) -> Self {
        Self(result)
    }
}

impl<T: Serialize, const STATUS: u16> IntoResponse for Reply<T, STATUS> {
    fn into_response(self) -> Response {
        match (self.0, StatusCode::from_u16(STATUS).unwrap_or_default()) {
            (Err(error), _) => Failure::response(error),
            (Ok(_), StatusCode::NO_CONTENT) => StatusCode::NO_CONTENT.into_response(),
            (Ok(view), status) => (status, Json(view)).into_response(),
        }
    }
}

impl<T: JsonSchema, const STATUS: u16> OperationOutput for Reply<T, STATUS> {
    type Inner = T;

    fn inferred_responses(context: &mut GenContext, operation: &mut Operation) -> Responses {
        let success = Json::<T>::operation_response(context, operation).filter(|_| STATUS != 204);
        let failure = Json::<Error>::operation_response(context, operation);
        vec![
            (Some(openapi::StatusCode::Code(STATUS)), success.unwrap_or_default()),
            (None, failure.unwrap_or_default()),
        ]
    }
}

/// A view that `core` has encoded already.
pub(super) struct EncodedReply<T>(pub Result<muster_core::Encoded<T>>);

impl<T> IntoResponse for EncodedReply<T> {
    fn into_response(self) -> Response {
        let json = [(header::CONTENT_TYPE, HeaderValue::from_static("application/json"))];
        self.0.map(|view| (json, Bytes::from_owner(view.json))).map_err(Failure).into_response()
    }
}

impl<T: JsonSchema> OperationOutput for EncodedReply<T> {
    type Inner = T;

    fn inferred_responses(context: &mut GenContext, operation: &mut Operation) -> Responses {
        Reply::<T>::inferred_responses(context, operation)
    }
}

/// A view, or 204 if there is none to give.
pub(super) struct ReplyOrNoContent<T>(pub Result<Option<T>>);

impl<T: Serialize> IntoResponse for ReplyOrNoContent<T> {
    fn into_response(self) -> Response {
        match self.0.transpose() {
            Some(result) => Reply::<T>(result).into_response(),
            None => StatusCode::NO_CONTENT.into_response(),
        }
    }
}

impl<T: JsonSchema> OperationOutput for ReplyOrNoContent<T> {
    type Inner = T;

    fn inferred_responses(context: &mut GenContext, operation: &mut Operation) -> Responses {
        let mut responses = Reply::<T>::inferred_responses(context, operation);
        responses.push((Some(openapi::StatusCode::Code(204)), openapi::Response::default()));
        responses
    }
}

/// 201 if the operation says that it created something, else 200.
pub(super) struct CreatedOrOk<T>(pub Result<(bool, T)>);

impl<T: Serialize> IntoResponse for CreatedOrOk<T> {
    fn into_response(self) -> Response {
        match self.0 {
            Ok((true, view)) => Created::from(Ok(view)).into_response(),
            other => Reply::<T>(other.map(|(_, view)| view)).into_response(),
        }
    }
}

impl<T: JsonSchema> OperationOutput for CreatedOrOk<T> {
    type Inner = T;

    fn inferred_responses(context: &mut GenContext, operation: &mut Operation) -> Responses {
        let mut responses = Reply::<T>::inferred_responses(context, operation);
        responses.extend(Created::<T>::inferred_responses(context, operation).into_iter().take(1));
        responses
    }
}

/// An operation's responses by status. The status `None` is OpenAPI's default response, which describes the errors.
pub(super) type Responses = Vec<(Option<openapi::StatusCode>, openapi::Response)>;

/// For a route that answers in JSON only when it fails.
pub(super) fn without_json(
    context: &mut GenContext,
    operation: &mut Operation,
    status: u16,
    description: &str,
) -> Responses {
    let success = openapi::Response { description: description.into(), ..Default::default() };
    vec![
        (Some(openapi::StatusCode::Code(status)), success),
        (None, Json::<Error>::operation_response(context, operation).unwrap_or_default()),
    ]
}
