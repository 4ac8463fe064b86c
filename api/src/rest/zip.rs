//! An answer that is a zip.

use aide::OperationOutput;
use aide::generate::GenContext;
use aide::openapi::Operation;
use axum::body::Body;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use muster_core::WorkspaceZip;
use muster_model::Result;

use super::reply::{Responses, without_json};
use crate::http::Failure;

pub(super) struct ZipDownload(pub Result<WorkspaceZip>);

impl IntoResponse for ZipDownload {
    /// A failure part-way breaks the connection off, so that a cut file cannot pass for a whole one.
    fn into_response(self) -> Response {
        let WorkspaceZip { file_name, bytes } = match self.0 {
            Ok(zip) => zip,
            Err(error) => return Failure::response(error),
        };
        let headers = [
            (header::CONTENT_TYPE, "application/zip".to_owned()),
            (header::CONTENT_DISPOSITION, format!("attachment; filename=\"{file_name}\"")),
        ];
        (headers, Body::from_stream(bytes)).into_response()
    }
}

impl OperationOutput for ZipDownload {
    type Inner = ();

    fn inferred_responses(context: &mut GenContext, operation: &mut Operation) -> Responses {
        without_json(context, operation, 200, "A zip file")
    }
}
