//! The sign-in cookie and the bearer token, on the wire.

use axum::http::{HeaderMap, HeaderValue, header};
use cookie::time::Duration;
use cookie::{Cookie, SameSite};
use muster_core::Credential;

const COOKIE: &str = "muster_session";
/// Browsers keep no cookie for longer than this. The server ends an unused sign-in much sooner.
const COOKIE_LIFETIME: Duration = Duration::days(400);

/// An `Authorization` header always wins, so that a bad one is refused rather than replaced by the cookie.
pub(super) fn read(headers: &HeaderMap) -> Credential {
    if let Some(authorization) = headers.get(header::AUTHORIZATION) {
        let (scheme, token) = authorization.to_str().unwrap_or_default().split_once(' ').unwrap_or_default();
        return Credential::Bearer(if scheme.eq_ignore_ascii_case("bearer") { token.trim() } else { "" }.into());
    }
    headers
        .get_all(header::COOKIE)
        .iter()
        // Another application on the same host may have set a cookie that is not ASCII.
        .flat_map(|line| Cookie::split_parse(String::from_utf8_lossy(line.as_bytes())).flatten())
        .find(|cookie| cookie.name() == COOKIE)
        .map_or(Credential::None, |cookie| Credential::Cookie(cookie.value().into()))
}

/// `Secure` follows the public URL, because a browser would drop such a cookie over plain HTTP.
pub(super) fn set_cookie(credential: &Credential, is_https: bool) -> Option<HeaderValue> {
    let (value, lifetime) = match credential {
        Credential::Cookie(secret) => (secret.expose(), COOKIE_LIFETIME),
        Credential::None | Credential::Bearer(_) => ("", Duration::ZERO),
    };
    let cookie = Cookie::build((COOKIE, value))
        .path("/")
        .http_only(true)
        .same_site(SameSite::Lax)
        .secure(is_https)
        .max_age(lifetime);
    cookie.to_string().try_into().ok()
}
