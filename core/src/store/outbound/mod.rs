//! The one client for HTTP requests that the server makes. It follows no redirect, and limits size and time.

mod addresses;
mod resolver;
#[cfg(test)]
mod tests;

use std::error::Error;
use std::time::Duration;

pub use addresses::OutboundAllow;
use openidconnect::{HttpRequest, HttpResponse};
use reqwest::header::{ACCEPT, HeaderValue, RETRY_AFTER};
use reqwest::redirect::Policy;
use reqwest::{Client, ClientBuilder};
use resolver::GuardedResolver;
use tokio::sync::OnceCell;
use url::Url;

/// Who chose a request's URL, which decides where it may lead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Anyone. It reaches public addresses and those that the host lists, and never goes through a proxy, which would
    /// look up the name by itself.
    Guarded,
    /// The host, or the identity provider that the host named. It reaches any address, and heeds `HTTPS_PROXY`.
    Trusted,
}

impl Reach {
    fn most_bytes(self) -> usize {
        match self {
            Self::Guarded => 64 * 1024,
            Self::Trusted => 1024 * 1024,
        }
    }
}

/// Each reads as the end of a sentence such as “The document could not be fetched: …”. None repeats the URL.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum OutboundError {
    #[error("its address is not an http or https URL without a user name")]
    BadUrl,
    #[error("its address is not public, and MUSTER_OUTBOUND_ALLOW does not list it")]
    Forbidden,
    #[error("it answered with a redirect, which is not followed")]
    Redirected,
    #[error("its answer is larger than {0} bytes")]
    TooLarge(usize),
    #[error("it did not answer in time")]
    TimedOut,
    #[error("it could not be reached ({0})")]
    Unreachable(String),
}

impl From<reqwest::Error> for OutboundError {
    fn from(error: reqwest::Error) -> Self {
        let error = error.without_url();
        let mut cause: &(dyn Error + 'static) = &error;
        while let Some(deeper) = cause.source() {
            cause = deeper;
        }
        cause.downcast_ref::<Self>().cloned().unwrap_or_else(|| Self::Unreachable(cause.to_string()))
    }
}

/// All that is read of the answer to a post.
pub(crate) struct Receipt {
    pub status: u16,
    pub retry_after: Option<String>,
}

#[derive(Clone, Copy)]
enum Route {
    Guarded,
    Direct,
    ByAnyProxy,
}

pub struct Outbound {
    resolver: GuardedResolver,
    /// For the whole request, from looking up the name to the answer's last byte.
    patience: Duration,
    /// For each route, without and with TLS. Each is built at its first use, since reading the certificates is slow.
    clients: [[OnceCell<Client>; 2]; 3],
}

impl Outbound {
    pub(crate) fn new(allowed: OutboundAllow) -> Self {
        Self { resolver: GuardedResolver::new(allowed), patience: Duration::from_secs(10), clients: Default::default() }
    }

    /// Refuses a URL that a guarded request could not go to now. A name that cannot be looked up passes, since it is
    /// judged again on connecting. No transaction may be open meanwhile.
    pub(crate) async fn judge_url(&self, url: &str) -> Result<Url, OutboundError> {
        let url = parse(url)?;
        let is_refused = match addresses::literal(&url) {
            Some(address) => !self.resolver.allowed.lets_through(address),
            None => self.resolver.refuses(url.host_str().unwrap_or_default()).await,
        };
        if is_refused { Err(OutboundError::Forbidden) } else { Ok(url) }
    }

    /// Asks for a JSON document. The caller judges the status and the body.
    pub async fn fetch_json(&self, url: &str, reach: Reach) -> Result<HttpResponse, OutboundError> {
        let mut request = reqwest::Request::new(reqwest::Method::GET, parse(url)?);
        request.headers_mut().insert(ACCEPT, HeaderValue::from_static("application/json"));
        self.send_in_time(request, reach).await
    }

    /// Any status but a redirect is an answer. No transaction may be open meanwhile.
    pub async fn fetch(&self, request: HttpRequest, reach: Reach) -> Result<HttpResponse, OutboundError> {
        let (head, body) = request.into_parts();
        let mut request = reqwest::Request::new(head.method, parse(&head.uri.to_string())?);
        *request.headers_mut() = head.headers;
        *request.body_mut() = (!body.is_empty()).then(|| body.into());
        self.send_in_time(request, reach).await
    }

    /// A guarded post that hangs up once the answer's head is there, so that its body can be of any size.
    pub(crate) async fn post_and_hang_up(
        &self,
        url: &str,
        headers: &[(&'static str, String)],
        body: String,
        patience: Duration,
    ) -> Result<Receipt, OutboundError> {
        let url = parse(url)?;
        let mut request = self.client_for(&url, Reach::Guarded).await?.post(url).body(body);
        for (name, value) in headers {
            request = request.header(*name, value);
        }
        let answer = tokio::time::timeout(patience, request.send()).await.map_err(|_| OutboundError::TimedOut)??;
        let retry_after = answer.headers().get(RETRY_AFTER).and_then(|value| value.to_str().ok());
        Ok(Receipt { status: answer.status().as_u16(), retry_after: retry_after.map(str::to_owned) })
    }

    async fn send_in_time(&self, request: reqwest::Request, reach: Reach) -> Result<HttpResponse, OutboundError> {
        let client = self.client_for(request.url(), reach).await?;
        let answer = tokio::time::timeout(self.patience, exchange(client, request, reach.most_bytes())).await;
        answer.unwrap_or(Err(OutboundError::TimedOut))
    }

    async fn client_for(&self, url: &Url, reach: Reach) -> Result<&Client, OutboundError> {
        let literal = addresses::literal(url);
        let is_here = literal.is_some_and(|address| address.is_loopback()) || url.host_str() == Some("localhost");
        let route = match reach {
            // An address that is spelled out never comes to the resolver.
            Reach::Guarded if literal.is_some_and(|address| !self.resolver.allowed.lets_through(address)) => {
                return Err(OutboundError::Forbidden);
            }
            Reach::Guarded => Route::Guarded,
            Reach::Trusted if is_here => Route::Direct,
            Reach::Trusted => Route::ByAnyProxy,
        };
        let has_tls = url.scheme() == "https";
        self.clients[route as usize][usize::from(has_tls)].get_or_try_init(|| build(self.builder(route, has_tls))).await
    }

    fn builder(&self, route: Route, has_tls: bool) -> ClientBuilder {
        // Requests are rare, and strangers could otherwise make the server keep a socket for each name they own.
        let builder = Client::builder().pool_max_idle_per_host(0).redirect(Policy::none());
        // The bucket's client brings HTTP/2 into the build, and strangers' servers need not be offered it.
        let builder = builder.http1_only().user_agent(concat!("muster/", env!("CARGO_PKG_VERSION")));
        // A machine with no certificates can still speak plain HTTP.
        let builder = if has_tls { builder } else { builder.tls_certs_only([]) };
        match route {
            Route::Guarded => builder.no_proxy().dns_resolver(self.resolver.clone()),
            Route::Direct => builder.no_proxy(),
            Route::ByAnyProxy => builder,
        }
    }
}

fn parse(url: &str) -> Result<Url, OutboundError> {
    let is_plain =
        |url: &Url| matches!(url.scheme(), "http" | "https") && url.username().is_empty() && url.password().is_none();
    Url::parse(url).ok().filter(is_plain).ok_or(OutboundError::BadUrl)
}

async fn build(builder: ClientBuilder) -> Result<Client, OutboundError> {
    #[allow(deprecated, reason = "the database driver uses ring, and a second TLS library would double the C to build")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let built = tokio::task::spawn_blocking(move || builder.build()).await;
    Ok(built.map_err(|error| OutboundError::Unreachable(error.to_string()))??)
}

async fn exchange(client: &Client, request: reqwest::Request, most: usize) -> Result<HttpResponse, OutboundError> {
    let mut answer = client.execute(request).await?;
    if answer.status().is_redirection() {
        return Err(OutboundError::Redirected);
    }
    let mut response = HttpResponse::new(Vec::new());
    *response.status_mut() = answer.status();
    *response.headers_mut() = answer.headers().clone();
    while let Some(chunk) = answer.chunk().await? {
        if response.body().len() + chunk.len() > most {
            return Err(OutboundError::TooLarge(most));
        }
        response.body_mut().extend_from_slice(&chunk);
    }
    Ok(response)
}
