//! Errors in the shape that OAuth gives them.

use muster_model::{Error, ErrorCode};
use serde::Serialize;

#[derive(Debug, Serialize)]
pub struct OauthRefusal {
    pub error: &'static str,
    pub error_description: String,
    #[serde(skip)]
    pub status: u16,
    #[serde(skip)]
    pub retry_after: Option<u32>,
}

impl OauthRefusal {
    pub fn new(error: &'static str, description: impl Into<String>) -> Self {
        Self { error, error_description: description.into(), status: 400, retry_after: None }
    }
}

/// A failure that passes is never `invalid_grant`, upon which a client would throw its tokens away.
impl From<Error> for OauthRefusal {
    fn from(error: Error) -> Self {
        let name = match error.code {
            ErrorCode::RateLimited => "too_many_requests",
            ErrorCode::Unavailable => "temporarily_unavailable",
            ErrorCode::Internal => "server_error",
            _ => "invalid_request",
        };
        Self { status: error.code.status(), retry_after: error.details.retry_after, ..Self::new(name, error.message) }
    }
}
