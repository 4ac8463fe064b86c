//! The settings of the client commands: where the server is, and as which agent they act.

use anyhow::{Context, Result, ensure};
use clap::Args;
use url::Url;

use crate::client::Client;

pub(super) const RUN_TOKEN: &str = "MUSTER_RUN_TOKEN";

#[derive(Args)]
pub(super) struct Remote {
    /// The server's address
    #[arg(long, global = true, env = "MUSTER_URL", default_value = "http://127.0.0.1:3000", value_parser = origin)]
    pub url: Url,

    /// The agent's token. Prefer the variable: other users of this machine can see a flag [default: MUSTER_RUN_TOKEN, inside a run]
    #[arg(long, global = true, env = "MUSTER_TOKEN", hide_env_values = true)]
    token: Option<String>,
}

impl Remote {
    /// Acts with the agent's token, or else with that of the run which this command is part of.
    pub fn client(&self) -> Result<Client> {
        match (trimmed(self.token.as_deref()), run_token()) {
            (None, Some(token)) => self.client_with(&token, RUN_TOKEN),
            _ => self.client_of_the_agent(),
        }
    }

    pub fn client_of_the_agent(&self) -> Result<Client> {
        let token = trimmed(self.token.as_deref());
        let token = token.context("set MUSTER_TOKEN (--token) to an agent's token; the Agents page makes one")?;
        self.client_with(token, "MUSTER_TOKEN (--token)")
    }

    /// Like [`Self::client`], but the run's token comes first.
    pub fn client_of_the_run(&self) -> Result<Client> {
        run_token().map_or_else(|| self.client_of_the_agent(), |token| self.client_with(&token, RUN_TOKEN))
    }

    fn client_with(&self, token: &str, source: &str) -> Result<Client> {
        ensure!(
            token.starts_with("mst_") && token.bytes().all(|byte| byte.is_ascii_graphic()),
            "{source} is not a token; one starts with mst_ and has no spaces"
        );
        Client::new(self.url.clone(), token.into())
    }
}

fn run_token() -> Option<String> {
    trimmed(std::env::var(RUN_TOKEN).ok().as_deref()).map(str::to_owned)
}

fn trimmed(token: Option<&str>) -> Option<&str> {
    token.map(str::trim).filter(|token| !token.is_empty())
}

pub(super) fn origin(text: &str) -> Result<Url, &'static str> {
    let url =
        text.parse().ok().filter(|url: &Url| matches!(url.scheme(), "http" | "https") && url.username().is_empty());
    let url = url.and_then(|url| url.join("/").ok());
    url.ok_or("MUSTER_URL takes an http or https address, such as https://muster.example.com")
}
