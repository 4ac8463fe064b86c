//! Signing in as the person who imports. No token acts as a person, so this takes their password.

use std::io::{IsTerminal, stdin};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use muster_model::ErrorCode;
use muster_model::accounts::{Credentials, Me, Secret};
use url::Url;

use crate::client::Client;
use crate::commands::remote::origin;

const NO_EMAIL: &str =
    "only a person can import, and no token stands for one; name yourself with --email (MUSTER_EMAIL)";
const NO_PASSWORD: &str = "set MUSTER_PASSWORD, or run this in a terminal, which asks for it";
const NO_CODE: &str = "this account has a second factor; give a code from its authenticator with --code";
const WITHOUT_PASSWORD: &str =
    "If you sign in through a provider or with a passkey, use the page Import in the project's settings.";

#[derive(Args)]
#[command(next_help_heading = "Signing in")]
pub(super) struct Person {
    /// The server's address
    #[arg(long, env = "MUSTER_URL", default_value = "http://127.0.0.1:3000", value_parser = origin)]
    pub url: Url,

    /// The address that you sign in with
    #[arg(long, env = "MUSTER_EMAIL")]
    email: Option<String>,

    /// Prefer the variable, or being asked: other users of this machine can see a flag
    #[arg(long, env = "MUSTER_PASSWORD", hide_env_values = true)]
    password: Option<String>,

    /// A code from your authenticator, or a recovery code [default: asked for, if the account needs one]
    #[arg(long)]
    code: Option<String>,
}

impl Person {
    pub async fn sign_in(&self) -> Result<(Client, Me)> {
        let email = self.email.clone().map_or_else(|| ask("Email", NO_EMAIL), Ok)?;
        let password = self.password.clone().map_or_else(ask_for_password, Ok)?;
        let mut credentials =
            Credentials { email, password: password.into(), code: self.code.clone().map(Secret::from) };
        let mut client = Client::new(self.url.clone(), Secret::default())?;
        loop {
            match client.sign_in(&credentials).await {
                Ok(me) => return Ok((client, me)),
                Err(error) if error.code == ErrorCode::SecondFactorRequired && credentials.code.is_none() => {
                    credentials.code = Some(ask("Code from your authenticator", NO_CODE)?.into());
                }
                Err(error) if error.code == ErrorCode::Unauthenticated => bail!("{error} {WITHOUT_PASSWORD}"),
                Err(error) => return Err(error.into()),
            }
        }
    }
}

fn ask(question: &str, without_terminal: &str) -> Result<String> {
    ensure!(stdin().is_terminal(), "{without_terminal}");
    eprint!("{question}: ");
    let line = stdin().lines().next().context("nothing was typed")??;
    Ok(line)
}

/// The password is never asked for where the terminal would show it.
fn ask_for_password() -> Result<String> {
    let set = |mode: &str| Command::new("stty").arg(mode).stderr(Stdio::null()).status().is_ok_and(|end| end.success());
    ensure!(stdin().is_terminal() && set("-echo"), NO_PASSWORD);
    let password = ask("Password", NO_PASSWORD);
    set("echo");
    eprintln!();
    password
}
