//! What happens to every request, whichever adapter answers it.

mod bodies;
mod client_address;
mod connections;
mod credential;
mod failure;
mod metrics;
mod observe;
mod once;
mod origin;
mod stalling;
mod uploads;

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::{ConnectInfo, Request, State};
use axum::http::header::{self, HeaderName};
use axum::http::{HeaderMap, HeaderValue, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use bodies::BodyMemory;
pub use bodies::read_body;
pub(crate) use bodies::{ClientTimeout, read_exact_body};
pub use client_address::TrustedProxies;
pub use connections::serve;
pub(crate) use credential::{authorizations, cookies};
pub use failure::Failure;
pub use metrics::Metrics;
use muster_core::{Caller, Muster};
use muster_model::ErrorCode;
use observe::Observation;
use tracing::Instrument;
pub(crate) use uploads::file_in;

/// A response keeps its own value of any of these. Pages set a policy that lets their scripts and styles load.
const DEFAULT_HEADERS: [(HeaderName, &str); 7] = [
    (header::CONTENT_SECURITY_POLICY, "default-src 'none'; frame-ancestors 'none'"),
    (header::CACHE_CONTROL, "no-store"),
    // Plain form posts need their origin, and links hold secrets that no other site may see.
    (header::REFERRER_POLICY, "same-origin"),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::X_FRAME_OPTIONS, "DENY"),
    (HeaderName::from_static("cross-origin-resource-policy"), "same-origin"),
    (HeaderName::from_static("permissions-policy"), "camera=(), geolocation=(), microphone=()"),
];

/// What whoever hosts the server chooses about its HTTP side.
pub struct Hosting {
    pub proxies: TrustedProxies,
    /// How long a client may take to send a request's body, or leave its socket unread.
    pub patience: Duration,
    pub metrics: Option<Arc<Metrics>>,
}

impl Default for Hosting {
    fn default() -> Self {
        Self { proxies: TrustedProxies::default(), patience: Duration::from_secs(30), metrics: None }
    }
}

pub(crate) struct Gate {
    muster: Muster,
    hosting: Hosting,
    bodies: BodyMemory,
    public_origin: String,
    is_https: bool,
}

impl Gate {
    pub fn new(muster: Muster, hosting: Hosting) -> Arc<Self> {
        let url = muster.public_url();
        let (public_origin, is_https) = (url.origin().ascii_serialization(), url.scheme() == "https");
        Arc::new(Self { muster, hosting, bodies: BodyMemory::default(), public_origin, is_https })
    }

    async fn answer(&self, caller: &Caller, request: Request, next: Next) -> Result<Response, Failure> {
        let mut request = uploads::prepare(request);
        if origin::is_cross_site_write(&request, &self.public_origin) {
            return Err(ErrorCode::CrossOrigin.into());
        }
        // No operation would find the token anyway, but some routes ask for no credential, and pages would redirect.
        if caller.has_a_scim_token() && !crate::scim::serves(request.uri().path()) {
            return Err(ErrorCode::Unauthenticated
                .saying("This is a SCIM token. It works only under /scim/v2.")
                .into());
        }
        // The server's own bound is on its buffer, which a single read can overshoot.
        let header_bytes = request.headers().iter().map(|(name, value)| name.as_str().len() + value.len());
        if header_bytes.sum::<usize>() + request.uri().path_and_query().map_or(0, |path| path.as_str().len())
            > connections::LARGEST_HEADERS
        {
            let refusal =
                Failure::response(ErrorCode::TooLarge.saying("The request's headers are larger than 64 KiB."));
            return Ok((StatusCode::REQUEST_HEADER_FIELDS_TOO_LARGE, refusal).into_response());
        }
        let _room = self.bodies.reserve(BodyMemory::share_of(&request)).await?;
        request.extensions_mut().insert(caller.clone());
        request.extensions_mut().insert(ClientTimeout(self.hosting.patience));
        let mut response = once::run(&self.muster, caller, request, next).await.into_response();
        self.muster.conclude(caller).await;
        if let Some(cookie) = caller.changed_credential().and_then(|new| credential::set_cookie(&new, self.is_https)) {
            response.headers_mut().append(header::SET_COOKIE, cookie);
        }
        Ok(response)
    }

    fn caller(&self, request: &Request) -> Caller {
        let headers = request.headers();
        let peer = request.extensions().get::<ConnectInfo<SocketAddr>>().map(|peer| peer.ip());
        Caller::new(
            credential::read(headers),
            peer.map(|peer| self.hosting.proxies.client_address(peer, headers)),
            header_text(headers, header::USER_AGENT).map(str::to_owned),
        )
    }
}

/// Refuses cross-site writes, names the caller, and afterwards settles the cookie and the security headers.
pub(crate) async fn gate(State(gate): State<Arc<Gate>>, request: Request, next: Next) -> Response {
    let (observation, caller) = (Observation::begin(&request), gate.caller(&request));
    let mut response = gate.answer(&caller, request, next).instrument(observation.span.clone()).await.into_response();
    observation.end(&mut response, caller.address, gate.hosting.metrics.as_deref());

    let headers = response.headers_mut();
    for (name, value) in DEFAULT_HEADERS {
        headers.entry(name).or_insert(HeaderValue::from_static(value));
    }
    if gate.is_https {
        headers.insert(header::STRICT_TRANSPORT_SECURITY, HeaderValue::from_static("max-age=31536000"));
        // Browsers honour this only on a secure origin, and complain of it elsewhere.
        headers.insert("cross-origin-opener-policy", HeaderValue::from_static("same-origin"));
    }
    response
}

/// The value of a header, if it is present and is ASCII.
pub fn header_text(headers: &HeaderMap, name: impl header::AsHeaderName) -> Option<&str> {
    headers.get(name).and_then(|value| value.to_str().ok())
}
