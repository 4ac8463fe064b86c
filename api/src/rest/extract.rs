//! Extractors that answer bad input with the API's own error, where axum's would answer in plain text.

use std::collections::HashMap;

use aide::OperationInput;
use aide::generate::GenContext;
use aide::openapi::Operation;
use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use muster_core::{Caller, Muster};
use muster_model::{Error, ErrorCode};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;

use crate::http::{Failure, read_body};

/// The two things that every operation needs: the core, and who is calling.
pub struct Call {
    pub muster: Muster,
    pub caller: Caller,
}

pub(super) struct Path<T>(pub T);

pub(super) struct Query<T>(pub T);

/// A JSON object. No body at all reads as an empty one.
pub(super) struct Body<T>(pub T);

impl FromRequestParts<Muster> for Call {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, muster: &Muster) -> Result<Self, Failure> {
        let caller = parts.extensions.get::<Caller>().ok_or(ErrorCode::Internal)?;
        Ok(Self { muster: muster.clone(), caller: caller.clone() })
    }
}

impl<T: DeserializeOwned + Send> FromRequestParts<Muster> for Path<T> {
    type Rejection = Failure;

    /// A path that cannot even be decoded names nothing.
    async fn from_request_parts(parts: &mut Parts, muster: &Muster) -> Result<Self, Failure> {
        let path = axum::extract::Path::from_request_parts(parts, muster).await.map_err(|_| Error::not_found())?;
        Ok(Self(path.0))
    }
}

impl<T: DeserializeOwned> FromRequestParts<Muster> for Query<T> {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, _: &Muster) -> Result<Self, Failure> {
        // `?limit=&cursor=` is how many clients leave a parameter out.
        let pairs = parts.uri.query().unwrap_or_default().split('&');
        let query =
            pairs.filter(|pair| pair.find('=').is_none_or(|at| at + 1 < pair.len())).collect::<Vec<_>>().join("&");
        let pairs = serde_urlencoded::Deserializer::new(url::form_urlencoded::parse(query.as_bytes()));
        serde_path_to_error::deserialize(pairs).map(Self).map_err(|error| malformed("query", error))
    }
}

impl<T: DeserializeOwned + Send> FromRequest<Muster> for Body<T> {
    type Rejection = Failure;

    async fn from_request(request: Request, muster: &Muster) -> Result<Self, Failure> {
        let (mut parts, body) = request.into_parts();
        let call = Call::from_request_parts(&mut parts, muster).await?;
        let Path(path) = Path::<HashMap<String, String>>::from_request_parts(&mut parts, muster).await?;
        let parsed = Self::parse(&read_body(Request::from_parts(parts, body)).await?);
        if parsed.is_err() {
            let named = |name| path.get(name).map(String::as_str);
            muster.screen_write(&call.caller, named("project"), named("task")).await?;
            muster.screen_write_to_a_run(&call.caller, named("run"), named("decision")).await?;
        }
        parsed
    }
}

impl<T: DeserializeOwned> Body<T> {
    fn parse(bytes: &[u8]) -> Result<Self, Failure> {
        let json = match bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).trim_ascii() {
            [] => b"{}",
            object @ [b'{', ..] => object,
            // Serde would read a list as the fields in their order.
            _ => return Err(malformed("body", "expected a JSON object")),
        };
        let mut reader = serde_json::Deserializer::from_slice(json);
        let body = serde_path_to_error::deserialize(&mut reader).map_err(|error| malformed("body", error))?;
        reader.end().map_err(|error| malformed("body", error))?;
        Ok(Self(body))
    }
}

fn malformed(part: &str, cause: impl std::fmt::Display) -> Failure {
    ErrorCode::Malformed
        .saying(format!("The {part} does not fit this route: {cause}. Correct it and send it again."))
        .into()
}

impl OperationInput for Call {}

impl<T> OperationInput for Path<T> {}

impl<T: JsonSchema> OperationInput for Query<T> {
    fn operation_input(context: &mut GenContext, operation: &mut Operation) {
        axum::extract::Query::<T>::operation_input(context, operation);
    }
}

impl<T: JsonSchema> OperationInput for Body<T> {
    fn operation_input(context: &mut GenContext, operation: &mut Operation) {
        axum::Json::<T>::operation_input(context, operation);
    }
}

/// The body of a route that was released without one. That ignored whatever it was sent, so what does not fit is ignored.
pub(super) struct Lenient<T>(pub T);

impl<T: DeserializeOwned + Default> FromRequest<Muster> for Lenient<T> {
    type Rejection = Failure;

    async fn from_request(request: Request, _: &Muster) -> Result<Self, Failure> {
        Ok(Self(Body::parse(&read_body(request).await?).map_or_else(|_| T::default(), |Body(body)| body)))
    }
}

impl<T: JsonSchema> OperationInput for Lenient<T> {
    fn operation_input(context: &mut GenContext, operation: &mut Operation) {
        Body::<T>::operation_input(context, operation);
        if let Some(body) = operation.request_body.as_mut().and_then(|body| body.as_item_mut()) {
            body.required = false;
        }
    }
}

/// Like [`Lenient`], but a body that speaks of `expires_at` must fit. Ignoring it would give access with no end.
pub(super) struct Ending<T>(pub T);

impl<T: DeserializeOwned + Default> FromRequest<Muster> for Ending<T> {
    type Rejection = Failure;

    async fn from_request(request: Request, _: &Muster) -> Result<Self, Failure> {
        let bytes = read_body(request).await?;
        match Body::parse(&bytes) {
            Ok(Body(body)) => Ok(Self(body)),
            Err(failure) if String::from_utf8_lossy(&bytes).contains("expires_at") => Err(failure),
            Err(_) => Ok(Self(T::default())),
        }
    }
}

impl<T: JsonSchema> OperationInput for Ending<T> {
    fn operation_input(context: &mut GenContext, operation: &mut Operation) {
        Lenient::<T>::operation_input(context, operation);
    }
}
