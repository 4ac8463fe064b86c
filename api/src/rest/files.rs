//! Bodies that are files, in either direction.

use aide::generate::GenContext;
use aide::openapi::Operation;
use aide::{OperationInput, OperationOutput};

use axum::body::{Body, Bytes};
use axum::extract::{DefaultBodyLimit, FromRequest, Request};
use axum::http::header;
use axum::response::{IntoResponse, Response};
use muster_core::{Export, Muster};
use muster_model::{ErrorCode, Result, limits};

use super::reply::{Responses, without_json};
use crate::http::{Failure, read_exact_body};

/// The body as it was sent, whatever its content type says.
pub(super) struct Upload(pub Bytes);

pub(super) struct Download(pub Result<Export>);

impl FromRequest<Muster> for Upload {
    type Rejection = Failure;

    async fn from_request(mut request: Request, _: &Muster) -> Result<Self, Failure> {
        DefaultBodyLimit::max(limits::BULK_BYTES).apply(&mut request);
        read_exact_body(request).await.map(Self).map_err(|Failure(error)| match error.code {
            ErrorCode::TooLarge => {
                error.code.saying("The file is larger than 2 MiB. Save only the list, as CSV.").into()
            }
            _ => error.into(),
        })
    }
}

impl OperationInput for Upload {
    fn operation_input(context: &mut GenContext, operation: &mut Operation) {
        Bytes::operation_input(context, operation);
    }
}

/// The same for a body that goes to the file store unread. Its route must be named in `http/uploads.rs`.
pub(super) struct StreamedUpload(pub muster_core::FileStream);

impl FromRequest<Muster> for StreamedUpload {
    type Rejection = Failure;

    async fn from_request(request: Request, _: &Muster) -> Result<Self, Failure> {
        Ok(Self(crate::http::file_in(request)?))
    }
}

impl OperationInput for StreamedUpload {
    fn operation_input(context: &mut GenContext, operation: &mut Operation) {
        Bytes::operation_input(context, operation);
    }
}

impl IntoResponse for Download {
    /// A failure part-way breaks the connection off, so that a cut file cannot pass for a whole one.
    fn into_response(self) -> Response {
        let Export { file_name, text } = match self.0 {
            Ok(export) => export,
            Err(error) => return Failure::response(error),
        };
        let kind = if file_name.ends_with(".csv") { "text/csv; charset=utf-8" } else { "application/x-ndjson" };
        let headers = [
            (header::CONTENT_TYPE, kind.to_owned()),
            (header::CONTENT_DISPOSITION, format!("attachment; filename=\"{file_name}\"")),
        ];
        (headers, Body::from_stream(text)).into_response()
    }
}

impl OperationOutput for Download {
    type Inner = ();

    fn inferred_responses(context: &mut GenContext, operation: &mut Operation) -> Responses {
        without_json(context, operation, 200, "A file")
    }
}

/// JSON that is kept as the bytes that were sent, since a signature covers those.
pub(super) struct SignedBody(pub Bytes);

impl FromRequest<Muster> for SignedBody {
    type Rejection = Failure;

    async fn from_request(request: Request, _: &Muster) -> Result<Self, Failure> {
        read_exact_body(request).await.map(Self)
    }
}

impl OperationInput for SignedBody {
    fn operation_input(context: &mut GenContext, operation: &mut Operation) {
        axum::Json::<serde_json::Value>::operation_input(context, operation);
    }
}
