//! Bodies that go to the file store as they come. They hold next to no memory, and may take long if they keep coming.

use std::time::Duration;

use axum::body::{Body, BodyDataStream, HttpBody};
use axum::extract::Request;
use axum::http::{Method, header};
use futures::{StreamExt, stream};
use muster_core::FileStream;
use muster_model::{Error, ErrorCode};
use tokio::time::timeout;

use super::ClientTimeout;

/// So much of a file must arrive within the client timeout, or a trickle could hold a connection for ever.
const LEAST_PROGRESS: usize = 16 * 1024;
/// How long the rest of a refused file is read and thrown away.
const LINGERING: Duration = Duration::from_secs(10);

/// Marks a request whose body is streamed, with the length that it declared.
#[derive(Clone, Copy)]
pub(super) struct Streamed(pub Option<u64>);

/// Every route that calls [`file_in`] is named here.
fn takes_a_file(request: &Request) -> bool {
    let path = request.uri().path();
    let route = path.strip_prefix("/api/v1/").or(path.strip_prefix("/api/")).unwrap_or_default();
    request.method() == Method::POST
        && matches!(Vec::from_iter(route.split('/'))[..], ["tasks", _, "attachments"] | ["projects", _, "imports"])
}

/// Marks the request if its route streams its body, and sees to it that an early answer reaches the client.
pub(super) fn prepare(mut request: Request) -> Request {
    if !takes_a_file(&request) {
        return request;
    }
    let (length, is_sending) = (request.body().size_hint().exact(), !request.headers().contains_key(header::EXPECT));
    request.extensions_mut().insert(Streamed(length));
    request.map(|body| {
        let mut unread = Unread { rest: Some(body.into_data_stream()), is_sending };
        Body::from_stream(stream::poll_fn(move |context| {
            let unread = &mut unread;
            unread.is_sending = true;
            let Some(rest) = &mut unread.rest else { return std::task::Poll::Ready(None) };
            let next = rest.poll_next_unpin(context);
            if matches!(next, std::task::Poll::Ready(None | Some(Err(_)))) {
                unread.rest = None;
            }
            next
        }))
    })
}

/// Nothing is read until the stream is, so the operation can refuse the file first.
pub(crate) fn file_in(request: Request) -> Result<FileStream, Error> {
    // A form would be stored with its wrapping, and come back as a damaged file.
    let content_type = request.headers().get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok());
    if content_type.is_some_and(|kind| kind.to_ascii_lowercase().starts_with("multipart/form-data")) {
        let advice = "Send the file itself as the body, and not a form. With curl, that is --data-binary @FILE.";
        return Err(ErrorCode::Malformed.saying(advice));
    }
    let Streamed(size) = *request.extensions().get().ok_or(ErrorCode::Internal)?;
    let ClientTimeout(patience) = *request.extensions().get().ok_or(ErrorCode::Internal)?;
    let start = (request.into_body().into_data_stream(), Duration::ZERO, 0_usize);
    // Only the time spent waiting for the client counts, and not that spent on the store.
    let bytes = stream::try_unfold(start, move |(mut body, waited, arrived)| async move {
        let since = tokio::time::Instant::now();
        let chunk = match timeout(patience.saturating_sub(waited), body.next()).await {
            Ok(Some(Ok(chunk))) => chunk,
            Ok(None) => return Ok(None),
            Ok(Some(Err(_))) => return Err(ErrorCode::Malformed.saying("The file broke off. Send it again.")),
            Err(_) => return Err(Error::from(ErrorCode::TooSlow)),
        };
        let (waited, arrived) = match arrived + chunk.len() {
            LEAST_PROGRESS.. => (Duration::ZERO, 0),
            arrived => (waited + since.elapsed(), arrived),
        };
        Ok(Some((chunk, (body, waited, arrived))))
    });
    Ok(FileStream { size, bytes: bytes.boxed() })
}

/// Closing a socket with unread bytes resets it, and a client that is still sending would then lose the answer.
struct Unread {
    rest: Option<BodyDataStream>,
    /// A client that expects `100 Continue` sends nothing until its body is asked for.
    is_sending: bool,
}

impl Drop for Unread {
    fn drop(&mut self) {
        let rest = self.rest.take().filter(|_| self.is_sending);
        if let Some((mut rest, runtime)) = rest.zip(tokio::runtime::Handle::try_current().ok()) {
            runtime.spawn(async move {
                let _ = timeout(LINGERING, async { while let Some(Ok(_)) = rest.next().await {} }).await;
            });
        }
    }
}
