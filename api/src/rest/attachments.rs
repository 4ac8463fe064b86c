use aide::OperationOutput;
use aide::generate::GenContext;
use aide::openapi::Operation;
use axum::body::Body;
use axum::http::{HeaderValue, header};
use axum::response::{IntoResponse, Response};
use muster_core::FileStream;
use muster_model::attachments::{Attachment, NewAttachment};
use muster_model::{Page, Paging, Result};

use super::Routes;
use super::extract::{Call, Path, Query};
use super::files::StreamedUpload;
use super::reply::{Created, Deleted, Reply, Responses, without_json};
use crate::http::Failure;

/// Should a browser show the file after all, it runs nothing, loads nothing, and has an origin of its own.
const POLICY: &str = "default-src 'none'; frame-ancestors 'none'; sandbox";

pub(super) fn routes() -> Routes {
    Routes::about("Attachments")
        .get("/tasks/{task}/attachments", list, "List a task's files")
        .post("/tasks/{task}/attachments", add, "Attach the body to a task, as a file")
        .get("/attachments/{attachment}", download, "Download a file")
        .delete("/attachments/{attachment}", delete, "Delete a file")
}

async fn list(call: Call, Path(task): Path<String>, Query(paging): Query<Paging>) -> Reply<Page<Attachment>> {
    call.muster.attachments(&call.caller, &task, &paging).await.into()
}

async fn add(
    call: Call,
    Path(task): Path<String>,
    Query(input): Query<NewAttachment>,
    StreamedUpload(file): StreamedUpload,
) -> Created<Attachment> {
    call.muster.attach_file(&call.caller, &task, input, file).await.into()
}

async fn download(call: Call, Path(attachment): Path<String>) -> Attached {
    Attached(call.muster.download_attachment(&call.caller, &attachment).await)
}

async fn delete(call: Call, Path(attachment): Path<String>) -> Deleted {
    call.muster.delete_attachment(&call.caller, &attachment).await.into()
}

struct Attached(Result<(Attachment, FileStream)>);

impl IntoResponse for Attached {
    /// The headers of every answer add `nosniff` and `no-store`, and keep other sites from embedding it.
    fn into_response(self) -> Response {
        let (attachment, file) = match self.0 {
            Ok(found) => found,
            Err(error) => return Failure::response(error),
        };
        let headers = [
            (header::CONTENT_DISPOSITION, disposition(&attachment)),
            (header::CONTENT_TYPE, attachment.content_type),
            (header::CONTENT_SECURITY_POLICY, POLICY.to_owned()),
        ];
        let mut response = (headers, Body::from_stream(file.bytes)).into_response();
        // With the length that was stored, a cut file cannot pass for a whole one.
        response.headers_mut().insert(header::CONTENT_LENGTH, HeaderValue::from(attachment.size));
        response
    }
}

impl OperationOutput for Attached {
    type Inner = ();

    fn inferred_responses(context: &mut GenContext, operation: &mut Operation) -> Responses {
        without_json(context, operation, 200, "The file")
    }
}

/// Gives the name in plain ASCII for old clients, and encoded as RFC 8187 says. Neither can name a folder.
fn disposition(Attachment { name, is_image, .. }: &Attachment) -> String {
    let name = name.replace(['/', '\\'], "_");
    let is_safe = |character: char| character.is_ascii_alphanumeric() || "-._".contains(character);
    let plain: String = name.chars().map(|one| if is_safe(one) || one == ' ' { one } else { '_' }).collect();
    let escape = |byte: u8| if is_safe(byte.into()) { char::from(byte).to_string() } else { format!("%{byte:02X}") };
    let (encoded, how) =
        (name.bytes().map(escape).collect::<String>(), if *is_image { "inline" } else { "attachment" });
    format!("{how}; filename=\"{plain}\"; filename*=UTF-8''{encoded}")
}
