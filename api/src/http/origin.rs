//! The defence against cross-site request forgery, for every adapter at once.

use axum::extract::Request;
use axum::http::header;

use super::header_text;

/// A socket counts as a write: it carries the cookie, and no same-origin policy guards what it reads.
pub(super) fn is_cross_site_write(request: &Request, public_origin: &str) -> bool {
    let headers = request.headers();
    if request.method().is_safe() && !headers.contains_key(header::UPGRADE) {
        return false;
    }
    // No cookie counts at these, so there is nothing to forge.
    if crate::oauth::paths().any(|path| path == request.uri().path()) {
        return false;
    }
    if let Some(site) = headers.get("sec-fetch-site") {
        return site != "same-origin" && site != "none";
    }
    // Browsers leave `Sec-Fetch-Site` out over plain HTTP. A request with neither header is no browser's.
    let Some(origin) = headers.get(header::ORIGIN) else { return false };
    let origin_host = origin.to_str().ok().and_then(|origin| origin.split_once("://")).map(|(_, host)| host);
    let is_the_requested_host = origin_host.is_some() && origin_host == header_text(headers, header::HOST);
    // Where Muster is served over TLS, a plain page under the same name could be anyone's on the network.
    let is_downgraded = public_origin.starts_with("https:") && !origin.as_bytes().starts_with(b"https:");
    origin != public_origin && (!is_the_requested_host || is_downgraded)
}
