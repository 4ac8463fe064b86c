//! A client of the JSON API, for the commands that act as an agent or as a person.

mod live;
mod pauses;
mod person;
mod questions;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

pub(crate) use live::{Listener, News, Newsfeed};
use muster_model::accounts::Secret;
use muster_model::agents::Agent;
use muster_model::workspaces::Membership;
use muster_model::{Error, ErrorCode, Page, Result, limits};
pub(crate) use pauses::{Pauses, hold_asked_by, until_answered};
use reqwest::{Method, RequestBuilder, Response, StatusCode};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use url::Url;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// The timeout for an answer must exceed the longest wait that a call can ask for.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(limits::LONGEST_WAIT_SECONDS as u64 + 30);

/// Replaces the server's message, which says to check a web address that the user of a command never typed.
const NOT_FOUND: &str =
    "This does not exist, or the agent has no access to it. Check --project, and the task's id or number.";
const NOT_FOUND_FOR_A_PERSON: &str = "This does not exist, or you have no access to it. Check --project.";

/// Calls the API with an agent's token. It reports every failure as an API error, and no connection as `unavailable`.
#[derive(Clone)]
pub(crate) struct Client {
    http: reqwest::Client,
    origin: Url,
    token: Secret,
    /// Whether `token` is the cookie of a sign-in.
    is_a_person: bool,
    /// Once Muster has answered at this address, any other answer comes from a proxy, and will pass.
    has_answered: Arc<AtomicBool>,
}

#[derive(Deserialize)]
pub(crate) struct Myself {
    #[serde(flatten)]
    pub agent: Agent,
    workspaces: [Membership; 1],
}

impl Myself {
    pub fn workspace(&self) -> String {
        self.workspaces[0].id.to_string()
    }
}

impl Client {
    pub fn new(origin: Url, token: Secret) -> anyhow::Result<Self> {
        // Installing fails only if a TLS provider is installed already.
        #[expect(
            deprecated,
            reason = "the database driver uses ring, and a second TLS library would double the C to build"
        )]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let mut http = reqwest::Client::builder()
            .user_agent(concat!("muster/", env!("CARGO_PKG_VERSION")))
            .redirect(reqwest::redirect::Policy::none())
            .connect_timeout(CONNECT_TIMEOUT)
            .timeout(ANSWER_TIMEOUT);
        if origin.scheme() == "http" {
            // A machine with no certificates can still speak plain HTTP.
            http = http.tls_certs_only([]);
        }
        if is_loopback(&origin) {
            http = http.no_proxy();
        }
        Ok(Self { http: http.build()?, origin, token, is_a_person: false, has_answered: Arc::default() })
    }

    /// Each part of `path` is escaped, so that no argument can lead to another route.
    pub fn request(&self, method: Method, path: &[&str]) -> RequestBuilder {
        let (request, token) = (self.http.request(method, self.url(path)), self.token.expose());
        match self.is_a_person {
            true => request.header(reqwest::header::COOKIE, format!("{}{token}", person::SESSION_COOKIE)),
            false => request.bearer_auth(token),
        }
    }

    pub fn api(&self, method: Method, path: &[&str]) -> RequestBuilder {
        self.request(method, &[&["api", "v1"], path].concat())
    }

    pub fn token(&self) -> &Secret {
        &self.token
    }

    pub async fn myself(&self) -> Result<Myself> {
        self.get(&["me"]).await
    }

    pub async fn get<T: DeserializeOwned>(&self, path: &[&str]) -> Result<T> {
        self.send(self.api(Method::GET, path)).await
    }

    pub async fn post<T: DeserializeOwned>(&self, path: &[&str], body: &impl Serialize) -> Result<T> {
        self.send(self.api(Method::POST, path).json(body)).await
    }

    /// However often this is sent with the same `key`, it happens once.
    pub async fn post_once<T: DeserializeOwned>(&self, key: &str, path: &[&str], body: &impl Serialize) -> Result<T> {
        self.send(self.api(Method::POST, path).header("idempotency-key", key).json(body)).await
    }

    /// Fetches every page of a list.
    pub async fn all<T: DeserializeOwned>(&self, path: &[&str], filter: &impl Serialize) -> Result<Vec<T>> {
        let (mut items, mut cursor) = (Vec::new(), None);
        loop {
            let paging = muster_model::Paging { limit: Some(limits::MAX_PAGE_SIZE), cursor };
            let page: Page<T> = self.send(self.api(Method::GET, path).query(filter).query(&paging)).await?;
            items.extend(page.items);
            cursor = page.next_cursor;
            if cursor.is_none() {
                return Ok(items);
            }
        }
    }

    /// An answer with no body reads as null.
    pub async fn send<T: DeserializeOwned>(&self, request: RequestBuilder) -> Result<T> {
        self.read(request.send().await.map_err(|error| self.unreachable(error))?).await
    }

    async fn read<T: DeserializeOwned>(&self, answer: Response) -> Result<T> {
        let status = answer.status();
        let body = answer.bytes().await.map_err(|error| self.unreachable(error))?;
        let outcome = match status.is_success() {
            true => serde_json::from_slice(if body.is_empty() { b"null" } else { &body }).ok().map(Ok),
            false => error_in(&body).map(Err),
        };
        let outcome = outcome.ok_or_else(|| self.foreign(status))?;
        self.has_answered.store(true, Ordering::Relaxed);
        outcome.map_err(|error| for_a_command(error, self.is_a_person))
    }

    fn foreign(&self, status: StatusCode) -> Error {
        let may_pass = status.is_server_error()
            || status == StatusCode::TOO_MANY_REQUESTS
            || self.has_answered.load(Ordering::Relaxed);
        let code = if may_pass { ErrorCode::Unavailable } else { ErrorCode::Malformed };
        code.saying(format!("{} answered {status}, and not as Muster does. Check MUSTER_URL (--url).", self.origin))
    }

    fn url(&self, path: &[&str]) -> Url {
        let mut url = self.origin.clone();
        if let Ok(mut segments) = url.path_segments_mut() {
            segments.clear().extend(path);
        }
        url
    }

    fn unreachable(&self, error: reqwest::Error) -> Error {
        let error = anyhow::Error::from(error);
        let (origin, cause) = (&self.origin, error.root_cause());
        ErrorCode::Unavailable.saying(format!("{origin} cannot be reached: {cause}. Check MUSTER_URL (--url)."))
    }
}

/// Rewords the errors that speak of a web address.
fn for_a_command(error: Error, is_a_person: bool) -> Error {
    if let Some(id) = &error.details.decision_id {
        let message =
            format!("A person must approve this, so nothing was changed yet. Muster does it when they approve {id}.");
        return Error { message, ..error };
    }
    let not_found = if is_a_person { NOT_FOUND_FOR_A_PERSON } else { NOT_FOUND };
    if error == Error::not_found() { error.code.saying(not_found) } else { error }
}

/// Whether the same request may succeed later.
pub(crate) fn is_temporary(error: &Error) -> bool {
    error.code.status() >= 500 || matches!(error.code, ErrorCode::RateLimited | ErrorCode::TooSlow)
}

/// The API's error, whether it stands alone or is the data of a JSON-RPC error.
fn error_in(body: &[u8]) -> Option<Error> {
    let json: Value = serde_json::from_slice(body).ok()?;
    Error::deserialize(json.pointer("/error/data").unwrap_or(&json)).ok()
}

fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(url::Host::Ipv4(address)) => address.is_loopback(),
        Some(url::Host::Ipv6(address)) => address.is_loopback(),
        other => other == Some(url::Host::Domain("localhost")),
    }
}
