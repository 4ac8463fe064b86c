//! What happens to every request, whichever adapter answers it.

mod client_address;
mod credential;
mod failure;
mod origin;

use std::net::SocketAddr;
use std::sync::Arc;

use axum::extract::{ConnectInfo, Request, State};
use axum::http::header::{self, HeaderName};
use axum::http::{HeaderMap, HeaderValue};
use axum::middleware::Next;
use axum::response::Response;
pub use client_address::TrustedProxies;
pub(crate) use failure::{Failure, read_body};
use muster_core::{Caller, Muster};
use muster_model::ErrorCode;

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

pub(crate) struct Gate {
    muster: Muster,
    proxies: TrustedProxies,
    public_origin: String,
    is_https: bool,
}

impl Gate {
    pub fn new(muster: Muster, proxies: TrustedProxies) -> Arc<Self> {
        let url = muster.public_url();
        let (public_origin, is_https) = (url.origin().ascii_serialization(), url.scheme() == "https");
        Arc::new(Self { muster, proxies, public_origin, is_https })
    }

    fn caller(&self, request: &Request) -> Caller {
        let headers = request.headers();
        let peer = request.extensions().get::<ConnectInfo<SocketAddr>>().map(|peer| peer.ip());
        Caller::new(
            credential::read(headers),
            peer.map(|peer| self.proxies.client_address(peer, headers)),
            text(headers, header::USER_AGENT).map(str::to_owned),
        )
    }
}

/// Refuses cross-site writes, names the caller, and afterwards settles the cookie and the security headers.
pub(crate) async fn gate(State(gate): State<Arc<Gate>>, mut request: Request, next: Next) -> Response {
    let mut response = if origin::is_cross_site_write(&request, &gate.public_origin) {
        Failure::response(ErrorCode::CrossOrigin)
    } else {
        let caller = gate.caller(&request);
        request.extensions_mut().insert(caller.clone());
        let mut response = next.run(request).await;
        gate.muster.conclude(&caller).await;
        if let Some(cookie) = caller.changed_credential().and_then(|new| credential::set_cookie(&new, gate.is_https)) {
            response.headers_mut().append(header::SET_COOKIE, cookie);
        }
        response
    };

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

pub(crate) fn text(headers: &HeaderMap, name: impl header::AsHeaderName) -> Option<&str> {
    headers.get(name).and_then(|value| value.to_str().ok())
}
