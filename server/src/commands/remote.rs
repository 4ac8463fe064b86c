//! What the client commands share: where the server is, and how an answer is printed.

use std::io::Write;

use anyhow::{Context, Result, ensure};
use clap::Args;
use comfy_table::{Table, presets};
use serde::Serialize;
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

#[derive(Args, Clone, Copy)]
pub(super) struct Format {
    /// Print JSON, for scripts
    #[arg(long, global = true)]
    pub json: bool,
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

impl Format {
    pub fn list<T: Serialize, const N: usize>(
        self,
        items: &[T],
        headings: [&str; N],
        row: impl Fn(&T) -> [String; N],
    ) -> Result<()> {
        self.one(&serde_json::json!({ "items": items }), |_| table(headings, items.iter().map(&row)))
    }

    pub fn one<T: Serialize>(self, item: &T, in_words: impl Fn(&T) -> String) -> Result<()> {
        print(&if self.json { serde_json::to_string_pretty(item)? } else { in_words(item) })
    }
}

pub(super) fn table<const N: usize>(headings: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let mut table = Table::new();
    table.load_style(presets::NOTHING).set_header(headings).add_rows(rows);
    table.column_iter_mut().for_each(|column| _ = column.set_padding((0, 2)));
    table.trim_fmt()
}

/// A reader that has seen enough, such as `head`, is no failure.
pub(super) fn print(text: &str) -> Result<()> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

fn origin(text: &str) -> Result<Url, &'static str> {
    let url =
        text.parse().ok().filter(|url: &Url| matches!(url.scheme(), "http" | "https") && url.username().is_empty());
    let url = url.and_then(|url| url.join("/").ok());
    url.ok_or("MUSTER_URL takes an http or https address, such as https://muster.example.com")
}
