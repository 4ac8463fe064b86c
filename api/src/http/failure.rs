//! An operation's error as an HTTP response.

use axum::Json;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use muster_model::Error;

pub struct Failure(pub Error);

impl Failure {
    pub fn response(error: impl Into<Error>) -> Response {
        Self(error.into()).into_response()
    }
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.0.code.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let retry_after = self.0.details.retry_after.map(|seconds| [(header::RETRY_AFTER, seconds)]);
        let challenge = (status == StatusCode::UNAUTHORIZED).then_some([(header::WWW_AUTHENTICATE, "Bearer")]);
        (status, retry_after, challenge, Json(self.0)).into_response()
    }
}
