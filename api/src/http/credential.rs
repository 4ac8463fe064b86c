//! The sign-in cookie and the bearer token, on the wire.

use std::borrow::Cow;

use axum::http::{HeaderMap, HeaderValue, header};
use cookie::time::Duration;
use cookie::{Cookie, SameSite};
use muster_core::Credential;

const COOKIE: &str = "muster_session";
const TOKEN_PREFIX: &str = "mst_";
/// Browsers keep no cookie for longer than this. The server ends an unused sign-in much sooner.
const COOKIE_LIFETIME: Duration = Duration::days(400);

/// A token of Muster's always wins, so that a bad one is refused rather than replaced by the cookie. Any other
/// `Authorization` is meant for a proxy in front, or for a trigger.
pub(super) fn read(headers: &HeaderMap) -> Credential {
    if let Some(token) = authorizations(headers, "bearer").find(|token| token.starts_with(TOKEN_PREFIX)) {
        return Credential::Bearer(token.into_owned().into());
    }
    cookies(headers)
        .find(|cookie| cookie.name() == COOKIE)
        .map_or(Credential::None, |cookie| Credential::Cookie(cookie.value().into()))
}

pub(crate) fn cookies(headers: &HeaderMap) -> impl Iterator<Item = Cookie<'_>> {
    // Another application on the same host may have set a cookie that is not ASCII.
    let lines = headers.get_all(header::COOKIE).into_iter();
    lines.flat_map(|line| Cookie::split_parse(String::from_utf8_lossy(line.as_bytes())).flatten())
}

/// What follows `scheme` in each `Authorization` header.
pub(crate) fn authorizations<'a>(headers: &'a HeaderMap, scheme: &'a str) -> impl Iterator<Item = Cow<'a, str>> {
    headers.get_all(header::AUTHORIZATION).iter().filter_map(move |line| {
        let (given, rest) = line.as_bytes().split_at_checked(scheme.len())?;
        let rest = rest.strip_prefix(b" ").filter(|_| given.eq_ignore_ascii_case(scheme.as_bytes()))?;
        Some(String::from_utf8_lossy(rest.trim_ascii()))
    })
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
