//! A log line and a count for each request. Neither holds its path or query, since links carry their secret there.

use std::net::IpAddr;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use axum::extract::{MatchedPath, Request};
use axum::http::{HeaderValue, Method};
use axum::response::Response;
use tracing::Span;

use super::Metrics;

/// The first parts of pages' paths. Anything else that no route matches is `other`.
/// A worker posts to these many times a minute, and what they change is in the run or the audit log.
const REPORTS_OF_WORKERS: [&str; 2] = ["/api/v1/runs/{run}/steps", "/api/v1/workspaces/{ws}/runs/next"];
const PAGES: [&str; 14] = [
    "oauth",
    "w",
    "p",
    "join",
    "setup",
    "reset",
    "verify",
    "address",
    "unsubscribe",
    "forgot",
    "login",
    "signup",
    "account",
    "workspaces",
];
const METHODS: [&str; 7] = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];

/// Request ids start at a random number, so that those of different servers and restarts do not collide.
static NEXT_ID: LazyLock<AtomicU64> = LazyLock::new(|| {
    use std::hash::{BuildHasher, RandomState};
    AtomicU64::new(RandomState::new().hash_one(()))
});

pub(super) struct Observation {
    /// Everything that is logged inside this span carries the request's id.
    pub span: Span,
    id: String,
    method: Method,
    route: Result<MatchedPath, &'static str>,
    began: Instant,
}

impl Observation {
    pub fn begin(request: &Request) -> Self {
        let id = format!("{:016x}", NEXT_ID.fetch_add(1, Ordering::Relaxed));
        let page =
            || PAGES.into_iter().find(|page| request.uri().path().split('/').nth(1) == Some(page)).unwrap_or("other");
        Self {
            span: tracing::error_span!("request", request_id = id),
            method: request.method().clone(),
            route: request.extensions().get::<MatchedPath>().cloned().ok_or_else(page),
            began: Instant::now(),
            id,
        }
    }

    pub fn end(self, response: &mut Response, client: Option<IpAddr>, metrics: Option<&Metrics>) {
        let (status, elapsed) = (response.status().as_u16(), self.began.elapsed());
        let method = METHODS.into_iter().find(|known| *known == self.method).unwrap_or("other");
        let route = self.route.as_ref().map_or_else(|page| *page, MatchedPath::as_str);
        let (client, ms) = (client.map(tracing::field::display), elapsed.as_millis() as u64);
        match status {
            500.. => {
                tracing::error!(target: "muster::request", parent: &self.span, method, route, status, ms, client, "failed")
            }
            ..400 if self.method.is_safe() || REPORTS_OF_WORKERS.contains(&route) => {
                tracing::debug!(target: "muster::request", parent: &self.span, method, route, status, ms, client, "answered")
            }
            _ => {
                tracing::info!(target: "muster::request", parent: &self.span, method, route, status, ms, client, "answered")
            }
        }
        if let Some(metrics) = metrics {
            metrics.count(method, route, status, elapsed);
        }
        if let Ok(id) = HeaderValue::try_from(self.id) {
            response.headers_mut().insert("x-request-id", id);
        }
    }
}
