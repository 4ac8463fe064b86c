//! What server functions return, and who calls them.

use leptos::server_fn::codec::JsonEncoding;
use leptos::server_fn::error::{FromServerFnError, ServerFnErrorErr};
use muster_model::{Error, ErrorCode};
use serde::{Deserialize, Serialize};

pub type Outcome<T> = Result<T, Failure>;

/// The model's error, wrapped so that Leptos' trait can be implemented for it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Failure(pub Error);

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

/// Whether the same request may well succeed a little later.
pub fn is_passing(error: &Error) -> bool {
    error.code == ErrorCode::RateLimited || error.code.status() >= 500
}

impl FromServerFnError for Failure {
    type Encoder = JsonEncoding;

    fn from_server_fn_error(error: ServerFnErrorErr) -> Self {
        // The server fails here on arguments that it cannot read; the browser when the answer is not the server's own.
        Self(match error {
            ServerFnErrorErr::Args(_) | ServerFnErrorErr::MissingArg(_) | ServerFnErrorErr::Deserialization(_)
                if cfg!(feature = "ssr") =>
            {
                ErrorCode::Malformed.into()
            }
            _ if cfg!(feature = "ssr") => ErrorCode::Internal.into(),
            _ => ErrorCode::Unavailable.saying("Muster cannot be reached. Check your connection and try again."),
        })
    }
}

/// Who is calling. The server puts this into the context of every page and server function.
#[cfg(feature = "ssr")]
#[derive(Clone)]
pub struct Requester {
    pub muster: muster_core::Muster,
    pub caller: muster_core::Caller,
}

/// Fails rather than panics, because the context is gone once a client has hung up.
#[cfg(feature = "ssr")]
pub fn requester() -> Outcome<(muster_core::Muster, muster_core::Caller)> {
    let Requester { muster, caller } = leptos::prelude::use_context().ok_or(Failure(ErrorCode::Internal.into()))?;
    Ok((muster, caller.on_a_page()))
}
