//! The settings of the client commands: where the server is, and as which agent they act.

use anyhow::{Context, Result, ensure};
use clap::Args;
use url::Url;

use crate::client::Client;

#[derive(Args)]
pub(super) struct Remote {
    /// The server's address
    #[arg(long, global = true, env = "MUSTER_URL", default_value = "http://127.0.0.1:3000", value_parser = origin)]
    pub url: Url,

    /// The agent's token. Prefer the variable: other users of this machine can see a flag
    #[arg(long, global = true, env = "MUSTER_TOKEN", hide_env_values = true)]
    token: Option<String>,
}

impl Remote {
    pub fn client(&self) -> Result<Client> {
        let token = self.token.as_deref().map(str::trim).filter(|token| !token.is_empty());
        let token = token.context("set MUSTER_TOKEN (--token) to an agent's token; the Agents page makes one")?;
        ensure!(
            token.starts_with("mst_") && token.bytes().all(|byte| byte.is_ascii_graphic()),
            "MUSTER_TOKEN (--token) is not a token; one starts with mst_ and has no spaces"
        );
        Client::new(self.url.clone(), token.into())
    }
}

fn origin(text: &str) -> Result<Url, &'static str> {
    let url =
        text.parse().ok().filter(|url: &Url| matches!(url.scheme(), "http" | "https") && url.username().is_empty());
    let url = url.and_then(|url| url.join("/").ok());
    url.ok_or("MUSTER_URL takes an http or https address, such as https://muster.example.com")
}
