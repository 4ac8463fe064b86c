//! The settings that say where the server listens, and under which address people reach it.

use std::net::{SocketAddr, ToSocketAddrs};

use anyhow::{Context, Result};
use clap::Args;
use tokio::net::TcpListener;
use url::Url;

#[derive(Args)]
pub(super) struct Address {
    /// The address and port that the server listens on
    #[arg(long, env = "MUSTER_LISTEN", value_name = "ADDRESS", default_value = "127.0.0.1:3000", value_parser = listen)]
    pub listen: SocketAddr,

    /// The base of every link; https marks the cookie Secure [default: from the listen address]
    #[arg(long, env = "MUSTER_PUBLIC_URL", value_name = "URL", value_parser = public_url)]
    public_url: Option<Url>,
}

impl Address {
    pub fn public_url(&self) -> Result<Url> {
        let port = self.listen.port();
        Ok(match &self.public_url {
            Some(url) => url.clone(),
            None if self.listen.ip().is_unspecified() => format!("http://localhost:{port}").parse()?,
            None => format!("http://{}", self.listen).parse()?,
        })
    }

    /// Starts listening, and records the port that the system assigned, which matters when port 0 was asked for.
    pub async fn bind(&mut self) -> Result<TcpListener> {
        let listener = TcpListener::bind(self.listen)
            .await
            .with_context(|| format!("cannot listen on {}; choose another MUSTER_LISTEN (--listen)", self.listen))?;
        self.listen = listener.local_addr()?;
        Ok(listener)
    }
}

fn listen(text: &str) -> Result<SocketAddr, &'static str> {
    let address = text.to_socket_addrs().ok().and_then(|mut addresses| addresses.next());
    address.ok_or("MUSTER_LISTEN takes an address and a port, such as 127.0.0.1:3000")
}

fn public_url(text: &str) -> Result<Url, &'static str> {
    let is_an_origin = |url: &Url| {
        matches!(url.scheme(), "http" | "https") && url.as_str() == format!("{}/", url.origin().ascii_serialization())
    };
    let url = text.parse().ok().filter(is_an_origin);
    url.ok_or("MUSTER_PUBLIC_URL takes an http or https address with no path, such as https://muster.example.com")
}
