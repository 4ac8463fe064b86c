//! A request that is ready to send, and what a test can expect of it.

use std::net::SocketAddr;

use axum::body::{Body, Bytes, to_bytes};
use axum::extract::ConnectInfo;
use serde_json::Value;
use tower::ServiceExt;

use super::{Answer, Client};

#[must_use]
pub struct Request {
    client: Client,
    method: String,
    path: String,
    body: Bytes,
    unwrap: fn(Answer) -> Answer,
}

impl Request {
    pub(super) fn new(client: Client, method: &str, path: String) -> Self {
        Self { client, method: method.to_owned(), path, body: Bytes::new(), unwrap: |answer| answer }
    }

    /// Passes the answer through `unwrap`, for protocols such as MCP that wrap the result.
    pub(super) fn unwrapped_by(self, unwrap: fn(Answer) -> Answer) -> Self {
        Self { unwrap, ..self }
    }

    pub fn body(self, content_type: &str, body: impl Into<Bytes>) -> Self {
        Self { client: self.client.with_header("content-type", content_type), body: body.into(), ..self }
    }

    pub fn json(self, body: &Value) -> Self {
        self.body("application/json", body.to_string())
    }

    pub async fn send(self) -> Answer {
        let body = Body::from(self.body.clone());
        self.send_with(body).await
    }

    /// For a body that arrives in pieces.
    pub async fn send_with(self, body: Body) -> Answer {
        let (label, unwrap) = (self.label(), self.unwrap);
        let (parts, body) = self.begin_with(body).await.into_parts();
        let body = String::from_utf8_lossy(&to_bytes(body, usize::MAX).await.expect("a whole body")).into_owned();
        unwrap(Answer { request: label, status: parts.status.as_u16(), headers: parts.headers, body })
    }

    /// Gives the answer with its body unread.
    pub async fn begin(self) -> axum::response::Response {
        let body = Body::from(self.body.clone());
        self.begin_with(body).await
    }

    async fn begin_with(self, body: Body) -> axum::response::Response {
        let mut request = axum::http::Request::builder()
            .method(self.method.as_str())
            .uri(self.path)
            .extension(ConnectInfo(SocketAddr::new(self.client.address, 40000)))
            .body(body)
            .expect("a well-formed request");
        *request.headers_mut() = self.client.headers;
        let Ok(response) = self.client.app.router.clone().oneshot(request).await;
        response
    }

    /// Sends, and fails if that changed anything.
    pub async fn send_in_vain(self) -> Answer {
        let database = self.client.app.database.clone();
        database.unchanged_by(&self.label(), self.send()).await
    }

    /// Returns the answer's JSON.
    pub async fn expect(self, status: u16) -> Value {
        self.send().await.expect(status).json()
    }

    /// Expects this refusal, and that nothing changed. Returns the error's JSON.
    pub async fn expect_error(self, status: u16, error: &str) -> Value {
        self.send_in_vain().await.expect_error(status, error).json()
    }

    /// Expects a refusal for want of this permission, and that nothing changed.
    pub async fn expect_lacking(self, permission: &str) {
        let error = self.expect_error(403, "insufficient_role").await;
        assert_eq!(error["details"]["permission"], permission, "{error}");
    }

    /// Expects a complaint about exactly these fields, and that nothing changed.
    pub async fn expect_invalid(self, fields: &[&str]) {
        self.send_in_vain().await.expect_invalid(fields);
    }

    /// Expects the answer to sign someone in, and returns them.
    pub async fn expect_sign_in(self, status: u16) -> Client {
        let app = self.client.app.clone();
        app.cookie(self.send().await.expect(status).cookie().expect("a cookie is set"))
    }

    fn label(&self) -> String {
        format!("{} {:.200} {:.300}", self.method, self.path, String::from_utf8_lossy(&self.body))
    }
}
