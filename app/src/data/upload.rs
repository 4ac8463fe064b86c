//! Sends a file to the JSON API as it is, and tells how far it has come. `fetch` cannot tell that.

use futures::StreamExt;
use futures::channel::mpsc;
use leptos::ev::ProgressEvent;
use muster_model::{Error, ErrorCode};
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;
use web_sys::{Blob, XmlHttpRequest};

use super::Outcome;

/// Posts `file` to `path`, which includes its query. `progress` gets the share that has been sent, from 0 to 1.
///
/// Dropping the future cancels the request. A failure for which [`super::is_passing`] holds is worth another try.
pub async fn upload<T: DeserializeOwned>(
    path: &str,
    file: &Blob,
    idempotency_key: Option<&str>,
    progress: impl Fn(f64) + 'static,
) -> Outcome<T> {
    let answer = exchange(path, file, idempotency_key, Box::new(progress)).await?;
    Ok(serde_json::from_slice(answer.as_bytes()).map_err(|_| unsent())?)
}

async fn exchange(path: &str, file: &Blob, key: Option<&str>, progress: Box<dyn Fn(f64)>) -> Result<String, Error> {
    let (ended, mut end) = mpsc::unbounded();
    let on_progress = move |event: ProgressEvent| progress(event.loaded() / event.total().max(1.0));
    let sending = Sending {
        request: XmlHttpRequest::new().map_err(|_| unsent())?,
        on_progress: Closure::new(on_progress),
        on_end: Closure::new(move || _ = ended.unbounded_send(())),
    };
    sending.begin(path, file, key).map_err(|_| unsent())?;
    end.next().await;
    let body = sending.request.response_text().ok().flatten().unwrap_or_default();
    match sending.request.status().unwrap_or(0) {
        200..300 => Ok(body),
        // A proxy answers with a page of its own.
        status => Err(serde_json::from_slice(body.as_bytes()).unwrap_or_else(|_| match status {
            413 => ErrorCode::TooLarge.saying("The file is larger than the proxy in front of Muster takes."),
            _ => unsent(),
        })),
    }
}

/// A browser does not tell a lost connection from a file that it could no longer read.
fn unsent() -> Error {
    ErrorCode::Unavailable.saying("The file could not be sent. Check your connection, or choose it again.")
}

struct Sending {
    request: XmlHttpRequest,
    on_progress: Closure<dyn Fn(ProgressEvent)>,
    on_end: Closure<dyn Fn()>,
}

impl Sending {
    fn begin(&self, path: &str, file: &Blob, key: Option<&str>) -> Result<(), JsValue> {
        self.request.open("POST", path)?;
        if let Some(key) = key {
            self.request.set_request_header("Idempotency-Key", key)?;
        }
        self.request.upload()?.set_onprogress(Some(self.on_progress.as_ref().unchecked_ref()));
        self.request.set_onloadend(Some(self.on_end.as_ref().unchecked_ref()));
        self.request.send_with_opt_blob(Some(file))
    }
}

impl Drop for Sending {
    /// The handlers go first, since aborting would call them.
    fn drop(&mut self) {
        self.request.set_onloadend(None);
        if let Ok(upload) = self.request.upload() {
            upload.set_onprogress(None);
        }
        let _ = self.request.abort();
    }
}
