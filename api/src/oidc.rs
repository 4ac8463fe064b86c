//! The two addresses of single sign-on. Browsers navigate to them, so they answer with redirects and plain pages.

use axum::extract::RawQuery;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::{Html, IntoResponse, Redirect, Response};
use axum::routing::get;
use axum::{Extension, Router};
use cookie::time::Duration;
use cookie::{Cookie, SameSite};
use muster_core::{Muster, Onward, Provider, ProviderAnswer, ProviderRefusal, ProviderRequest};
use muster_model::Error;
use url::Url;

use crate::http::cookies;
use crate::{Call, Failure, header_text};

/// Each attempt has a cookie of its own, so that two tabs do not undo each other.
const COOKIE_PREFIX: &str = "muster_oidc_";
/// Beyond this, earlier attempts are given up, or a proxy would refuse the request for the size of its headers.
const MOST_COOKIE_BYTES: usize = 4000;
const PAGE_POLICY: &str = "default-src 'none'; style-src 'self'; img-src 'self'; frame-ancestors 'none'";

/// A page that is shown on the way to the provider, or back from it.
pub enum Notice<'a> {
    Leaving { provider_name: &'a str, url: &'a str },
    Refused { error: &'a Error, way_out: &'a str },
}

/// `None` where no pages are served.
#[derive(Clone, Copy)]
struct Renderer(Option<fn(Notice<'_>) -> String>);

pub(crate) fn router(render: Option<fn(Notice<'_>) -> String>) -> Router<Muster> {
    Router::new()
        .route(Provider::START_PATH, get(start))
        .route(Provider::CALLBACK_PATH, get(callback))
        .layer(Extension(Renderer(render)))
}

async fn start(
    call: Call,
    Extension(renderer): Extension<Renderer>,
    RawQuery(query): RawQuery,
    headers: HeaderMap,
) -> Response {
    let request = ProviderRequest {
        next: parameter(&query, "next"),
        confirm: parameter(&query, "confirm").is_some_and(|value| value == "1"),
        join: parameter(&query, "join"),
        workspace_name: parameter(&query, "workspace_name"),
        is_deliberate: is_deliberate(&headers),
    };
    let (url, state, attempt) = match call.muster.start_at_provider(&call.caller, request).await {
        Ok(Onward::Provider { url, state, attempt }) => (url, state, attempt),
        Ok(Onward::Page(path)) => return Redirect::to(&path).into_response(),
        Err(error) => return renderer.refusal(error, "/login"),
    };
    // The pages' `form-action` forbids a form's redirects to leave the site. A page that refreshes is no such redirect.
    let mut response = if parameter(&query, "after_form").is_some() {
        let provider_name = call.muster.provider_name().unwrap_or_default();
        let html = renderer.0.map(|render| render(Notice::Leaving { provider_name, url: &url }));
        ([(header::REFRESH, format!("0; url={url}"))], page(html.unwrap_or_default())).into_response()
    } else {
        Redirect::to(&url).into_response()
    };
    let earlier: Vec<_> = cookies(&headers).filter(|cookie| cookie.name().starts_with(COOKIE_PREFIX)).collect();
    let earlier_bytes: usize = earlier.iter().map(|cookie| cookie.name().len() + cookie.value().len()).sum();
    if earlier_bytes + attempt.expose().len() > MOST_COOKIE_BYTES {
        for cookie in &earlier {
            set_cookie(&mut response, &call.muster, cookie.name(), "");
        }
    }
    set_cookie(&mut response, &call.muster, &cookie_name(state.expose()), attempt.expose());
    response
}

async fn callback(
    call: Call,
    Extension(renderer): Extension<Renderer>,
    RawQuery(query): RawQuery,
    headers: HeaderMap,
) -> Response {
    let state = parameter(&query, "state").unwrap_or_default();
    let name = cookie_name(&state);
    let attempt = cookies(&headers).find(|cookie| cookie.name() == name).map(|cookie| cookie.value().to_owned());
    let answer = ProviderAnswer {
        state: state.into(),
        code: parameter(&query, "code").map(Into::into),
        error: parameter(&query, "error"),
        issuer: parameter(&query, "iss"),
        attempt: attempt.map(Into::into),
    };
    match Box::pin(call.muster.finish_at_provider(&call.caller, answer)).await {
        Ok(path) => {
            let mut response = Redirect::to(&path).into_response();
            set_cookie(&mut response, &call.muster, &name, "");
            response
        }
        Err(ProviderRefusal { error, way_out }) => renderer.refusal(error, &way_out),
    }
}

impl Renderer {
    fn refusal(self, error: Error, way_out: &str) -> Response {
        let Some(render) = self.0 else { return Failure::response(error) };
        let status = StatusCode::from_u16(error.code.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let retry_after = error.details.retry_after.map(|seconds| [(header::RETRY_AFTER, seconds)]);
        (status, retry_after, page(render(Notice::Refused { error: &error, way_out }))).into_response()
    }
}

fn page(html: String) -> Response {
    ([(header::CONTENT_SECURITY_POLICY, PAGE_POLICY)], Html(html)).into_response()
}

/// Providers add parameters of their own, so unknown ones are no error.
fn parameter(query: &Option<String>, name: &str) -> Option<String> {
    let mut pairs = url::form_urlencoded::parse(query.as_deref()?.as_bytes());
    pairs.find(|(key, value)| key == name && !value.is_empty()).map(|(_, value)| value.into_owned())
}

/// Whether the person came by a button on a page that says what will follow. The sign-in page does not count, since
/// any site can link to it with a `next` of its choosing.
fn is_deliberate(headers: &HeaderMap) -> bool {
    let referrer = header_text(headers, header::REFERER);
    let page = referrer.and_then(|referrer| Url::parse(referrer).ok());
    if page.as_ref().is_some_and(|page| page.path().starts_with("/login")) {
        return false;
    }
    match (header_text(headers, "sec-fetch-site"), referrer) {
        (Some(site), _) => site == "same-origin" || site == "none",
        // Over plain HTTP, browsers send no `Sec-Fetch-Site`. Muster's own pages always give their address.
        (None, Some(referrer)) => {
            let host = referrer.split('/').nth(2);
            host.is_some() && host == header_text(headers, header::HOST)
        }
        // A browser that another site has told to hide its address still sends this, and other programs do not.
        (None, None) => !headers.contains_key(header::UPGRADE_INSECURE_REQUESTS),
    }
}

fn cookie_name(state: &str) -> String {
    format!("{COOKIE_PREFIX}{}", state.chars().filter(char::is_ascii_alphanumeric).take(12).collect::<String>())
}

/// An empty value removes the cookie. `Lax` lets it come back with the provider's redirect.
fn set_cookie(response: &mut Response, muster: &Muster, name: &str, value: &str) {
    let seconds = if value.is_empty() { 0 } else { Provider::ATTEMPT_LIFETIME.as_secs() };
    let cookie = Cookie::build((name, value))
        .path("/auth/oidc")
        .http_only(true)
        .same_site(SameSite::Lax)
        .secure(muster.public_url().scheme() == "https")
        .max_age(Duration::seconds(i64::try_from(seconds).unwrap_or_default()));
    if let Ok(line) = HeaderValue::try_from(cookie.to_string()) {
        response.headers_mut().append(header::SET_COOKIE, line);
    }
}
