//! An HTTP client of one server, with one credential.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use reqwest::redirect::Policy;
use reqwest::{Method, RequestBuilder, Response};
use serde_json::{Value, json};
use uuid::Uuid;

const TIME_OUT: Duration = Duration::from_secs(30);

#[derive(Clone)]
pub struct Client {
    http: reqwest::Client,
    pub origin: String,
    /// A header's name and value.
    pub credential: Option<(&'static str, String)>,
}

impl Client {
    pub fn new(origin: &str) -> Result<Self> {
        // A redirect to the sign-in page must count as a failure, and not as that page.
        let http = reqwest::Client::builder().no_proxy().redirect(Policy::none()).timeout(TIME_OUT).build()?;
        Ok(Self { http, origin: origin.trim_end_matches('/').to_owned(), credential: None })
    }

    pub fn with_cookie(&self, cookie: &str) -> Self {
        Self { credential: Some(("cookie", cookie.to_owned())), ..self.clone() }
    }

    /// Posts something that signs a person in, and returns them.
    pub async fn signed_in_by(&self, path: &str, body: Value) -> Result<Self> {
        let response = succeed(self.request(Method::POST, path).json(&body)).await?;
        let cookie = response.headers().get("set-cookie").context("no cookie")?.to_str()?;
        Ok(self.with_cookie(cookie.split_once(';').map_or(cookie, |(pair, _)| pair)))
    }

    pub fn with_token(&self, token: &str) -> Self {
        Self { credential: Some(("authorization", format!("Bearer {token}"))), ..self.clone() }
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let request = self.http.request(method, format!("{}{path}", self.origin));
        match &self.credential {
            Some((name, value)) => request.header(*name, value),
            None => request,
        }
    }

    pub async fn get(&self, path: &str) -> Result<String> {
        Ok(succeed(self.request(Method::GET, path)).await?.text().await?)
    }

    pub async fn post(&self, path: &str, body: Value) -> Result<Value> {
        Ok(succeed(self.request(Method::POST, path).json(&body)).await?.json().await?)
    }
}

/// Sends the request. Any answer but a 2xx is an error.
pub async fn succeed(request: RequestBuilder) -> Result<Response> {
    let response = request.send().await?;
    let (status, path) = (response.status(), response.url().path().to_owned());
    ensure!(status.is_success(), "{path} answered {status}: {:.300}", response.text().await?);
    Ok(response)
}

pub fn text_at(reply: &Value, pointer: &str) -> Result<String> {
    Ok(reply.pointer(pointer).and_then(Value::as_str).with_context(|| format!("no {pointer} in the reply"))?.to_owned())
}

/// Fails unless the JSON holds a list of this length under `field`.
pub fn expect_items(json: &str, field: &str, expected: usize) -> Result<()> {
    let found = serde_json::from_str::<Value>(json)?[field].as_array().map_or(0, Vec::len);
    ensure!(found == expected, "the reply holds {found} {field}, not {expected}");
    Ok(())
}

/// The first page of a member list, at an address that was never asked for before, so that no reply can be reused.
pub fn with_fresh_cursor(path: &str) -> String {
    format!("{path}?cursor={}", BASE64_URL_SAFE_NO_PAD.encode(json!(["", Uuid::now_v7().to_string()]).to_string()))
}
