//! The invitation that someone was on the way to when they found their password forgotten.
//!
//! A reset link comes by mail or from the host, and knows nothing of it. So the browser keeps it, in a cookie that only
//! the reset page is sent.

use http::header::{COOKIE, SET_COOKIE};
use leptos::prelude::use_context;
use muster_model::time::DAY;

const NAME: &str = "muster_way_back";

/// Such a path is safe both in a cookie and as a redirect.
fn is_invitation(path: &str) -> bool {
    path.strip_prefix("/join/")
        .is_some_and(|token| token.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte)))
}

/// Works while a page is rendered on the server, as does [`recall`].
pub(super) fn remember(path: &str) {
    let is_secure = crate::data::requester().is_ok_and(|(muster, _)| muster.link("/").starts_with("https:"));
    let (seconds, secure) = (DAY.as_secs(), if is_secure { "; Secure" } else { "" });
    let cookie = format!("{NAME}={path}; Path=/reset; Max-Age={seconds}; HttpOnly; SameSite=Lax{secure}");
    if is_invitation(path)
        && let (Some(response), Ok(cookie)) = (use_context::<leptos_axum::ResponseOptions>(), cookie.try_into())
    {
        response.append_header(SET_COOKIE, cookie);
    }
}

pub(super) fn recall() -> Option<String> {
    let request = use_context::<http::request::Parts>()?;
    let headers = request.headers.get_all(COOKIE).iter().filter_map(|header| header.to_str().ok());
    let mut cookies = headers.flat_map(|header| header.split(';')).filter_map(|cookie| cookie.trim().split_once('='));
    cookies.find(|(name, path)| *name == NAME && is_invitation(path)).map(|(_, path)| path.to_owned())
}
