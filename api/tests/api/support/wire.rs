//! Connecting to a server in another process. Whatever host its URL names, every connection goes to loopback.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::Arc;

use axum::Router;
use axum::body::{Body, to_bytes};
use axum::extract::Request;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use rustls::pki_types::CertificateDer;
use rustls::{ClientConfig, RootCertStore};
use tokio::net::TcpStream;
use url::Url;

use super::{Client, PATIENCE};

#[derive(Clone)]
pub struct Wire {
    pub url: String,
    pub(super) tls: Arc<ClientConfig>,
    source: Option<IpAddr>,
}

impl Wire {
    /// The status of a request that got no whole answer.
    pub const BROKEN: u16 = 599;

    pub fn to(url: &str) -> Self {
        Self::trusting(url, None)
    }

    pub fn trusting(url: &str, certificate: Option<CertificateDer<'static>>) -> Self {
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(certificate);
        #[expect(deprecated, reason = "ring is the one TLS library that Muster builds")]
        let tls = ClientConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
        let tls = tls.with_safe_default_protocol_versions().expect("versions of TLS");
        Self { url: url.to_owned(), tls: tls.with_root_certificates(roots).with_no_client_auth().into(), source: None }
    }

    /// Makes requests leave from this loopback address.
    pub fn leaving_from(self, source: &str) -> Self {
        Self { source: Some(source.parse().expect("an address")), ..self }
    }

    pub fn address(&self) -> SocketAddr {
        (Ipv4Addr::LOCALHOST, self.parsed().port().expect("a port")).into()
    }

    pub async fn connect(&self) -> TcpStream {
        TcpStream::connect(self.address()).await.expect("a connection")
    }

    /// Returns the same caller, with its requests sent to this server over TCP.
    pub fn carry(&self, client: &Client) -> Client {
        let http = reqwest::Client::builder()
            .no_proxy()
            .resolve(self.parsed().host_str().expect("a host"), self.address())
            .local_address(self.source)
            .tls_backend_preconfigured(ClientConfig::clone(&self.tls))
            .redirect(reqwest::redirect::Policy::none())
            .pool_max_idle_per_host(0)
            .timeout(PATIENCE * 2);
        let (http, url, mut app) = (http.build().expect("a client"), self.url.clone(), client.app.clone());
        app.router = Router::new().fallback(move |request: Request| async move {
            let broken = StatusCode::from_u16(Self::BROKEN).expect("a status");
            forward(http, url, request).await.unwrap_or_else(|error| (broken, format!("{error:#}")).into_response())
        });
        client.on_server(&app)
    }

    fn parsed(&self) -> Url {
        self.url.parse().expect("a URL")
    }
}

async fn forward(http: reqwest::Client, url: String, request: Request) -> anyhow::Result<Response> {
    let (parts, body) = request.into_parts();
    let request = http.request(parts.method, format!("{url}{}", parts.uri)).headers(parts.headers);
    let answer = request.body(to_bytes(body, usize::MAX).await?).send().await?;
    Ok((answer.status(), answer.headers().clone(), Body::from(answer.bytes().await?)).into_response())
}
