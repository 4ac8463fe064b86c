//! The settings for single sign-on, and `muster oidc test`.

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::Args;
use muster_core::{Finding, Provider};

use super::address::Address;

const VARIABLES: [&str; 4] =
    ["MUSTER_OIDC_ISSUER", "MUSTER_OIDC_CLIENT_ID", "MUSTER_OIDC_CLIENT_SECRET", "MUSTER_OIDC_NAME"];

#[derive(Args)]
pub(super) struct OidcSettings {
    /// The identity provider's issuer, such as https://login.example.com [default: no single sign-on]
    #[arg(long, env = "MUSTER_OIDC_ISSUER", value_name = "URL")]
    oidc_issuer: Option<String>,

    /// Muster's client id at the provider
    #[arg(long, env = "MUSTER_OIDC_CLIENT_ID", value_name = "ID")]
    oidc_client_id: Option<String>,

    /// That client's secret
    #[arg(long, env = "MUSTER_OIDC_CLIENT_SECRET", value_name = "SECRET", hide_env_values = true)]
    oidc_client_secret: Option<String>,

    /// What people call the provider, as in "Continue with Okta"
    #[arg(long, env = "MUSTER_OIDC_NAME", value_name = "NAME")]
    oidc_name: Option<String>,
}

impl OidcSettings {
    pub fn provider(&self) -> Result<Option<Provider>> {
        let given = [&self.oidc_issuer, &self.oidc_client_id, &self.oidc_client_secret, &self.oidc_name]
            .map(|value| value.as_deref().map(str::trim).filter(|value| !value.is_empty()));
        match given {
            [None, None, None, None] => Ok(None),
            [Some(issuer), Some(id), Some(secret), Some(name)] => {
                Provider::new(issuer, id, secret.into(), name).map(Some).map_err(|problem| anyhow!(problem))
            }
            _ => {
                let missing = VARIABLES.into_iter().zip(given).filter(|(_, value)| value.is_none());
                let missing: Vec<_> = missing.map(|(name, _)| name).collect();
                bail!("single sign-on is only half set up; also set {}", missing.join(", "))
            }
        }
    }
}

pub(super) async fn test(oidc: OidcSettings, address: Address) -> Result<()> {
    let provider =
        oidc.provider()?.with_context(|| format!("no single sign-on is set up; set {}", VARIABLES.join(", ")))?;
    let mut problems = Vec::new();
    for finding in provider.diagnose(&address.public_url()?).await {
        match finding {
            Finding::Good(text) => println!("ok    {text}"),
            Finding::Doubtful(text) => println!("note  {text}"),
            Finding::Wrong(text) => problems.push(text),
        }
    }
    ensure!(problems.is_empty(), "single sign-on will not work. {}", problems.join(" "));
    println!("Nothing is wrong that shows without a person. Sign in once to be sure.");
    Ok(())
}
