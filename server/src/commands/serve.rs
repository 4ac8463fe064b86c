//! `muster serve`.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Args;
use muster_core::{Muster, OutboundAllow};
use muster_model::Keyed;
use muster_model::accounts::SignupMode;
use muster_model::quotas::Quotas;
use tokio::net::TcpListener;
use tokio::time::timeout;

use super::address::Address;
use super::mail::MailSettings;
use super::oidc::OidcSettings;
use super::signals::stop_signal;
use super::storage::{IfMissing, Site, Storage};
use crate::{Hosting, Metrics, TrustedProxies};

/// How long a stopping server waits for its sockets to close, and then again for the database.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(3);

#[derive(Args)]
pub(super) struct Serve {
    #[command(flatten)]
    address: Address,

    #[command(flatten)]
    storage: Storage,

    /// Who may create an account: invite or open
    #[arg(long, env = "MUSTER_SIGNUP", value_name = "MODE", default_value = "invite", value_parser = signup_mode)]
    signup: SignupMode,

    #[command(flatten)]
    mail: MailSettings,

    #[command(flatten)]
    oidc: OidcSettings,

    /// Addresses or ranges whose X-Forwarded-For is believed, separated by commas
    #[arg(long, env = "MUSTER_TRUSTED_PROXIES", value_name = "LIST", value_parser = proxies)]
    trusted_proxies: Option<TrustedProxies>,

    /// Private addresses or ranges that the server may fetch from when a client names them, separated by commas
    #[arg(long, env = "MUSTER_OUTBOUND_ALLOW", value_name = "LIST", value_parser = outbound_allow)]
    outbound_allow: Option<OutboundAllow>,

    /// Serve Prometheus metrics at /metrics on this address [default: no metrics]
    #[arg(long, env = "MUSTER_METRICS_LISTEN", value_name = "ADDRESS", value_parser = metrics_address)]
    metrics_listen: Option<SocketAddr>,

    /// How long a client may take over a request's headers, or its body, or leave its socket unread
    #[arg(long, env = "MUSTER_CLIENT_TIMEOUT", value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    client_timeout: Duration,
    /// Limits to change, such as projects=5000,agents=2000
    #[arg(long, env = "MUSTER_LIMITS", value_name = "LIST", value_parser = quotas)]
    limits: Option<Quotas>,
}

pub(super) async fn run(settings: Serve) -> Result<()> {
    let Serve {
        mut address,
        storage,
        signup,
        mail,
        oidc,
        trusted_proxies,
        outbound_allow,
        metrics_listen,
        client_timeout,
        limits,
    } = settings;
    let listener = address.bind().await?;
    let site = Site {
        public_url: address.public_url()?,
        signup,
        mailer: mail.mailer()?,
        provider: oidc.provider()?,
        outbound_allow: outbound_allow.unwrap_or_default(),
        quotas: limits.unwrap_or_default(),
    };
    let muster = storage.open(IfMissing::Create, site).await?;
    if storage.keeps_files_to_itself()? {
        tracing::info!(
            "attached files are kept in the data folder; several servers need MUSTER_S3_BUCKET, or one shared folder"
        );
    }
    tokio::spawn(warn_of_an_unusable_bucket(muster.clone()));
    let first_link = muster.issue_first_run_link().await?;
    for slug in muster.workspaces_missing_a_provider().await? {
        tracing::warn!(
            "{slug} asks for single sign-on, but there is no provider, so nobody can sign in to it anew. Set MUSTER_OIDC_ISSUER and its companions, or run `muster lift-demands {slug}`"
        );
    }
    let mut hosting = Hosting { proxies: trusted_proxies.unwrap_or_default(), patience: client_timeout, metrics: None };
    let mut metrics_line = String::new();
    if let Some(address) = metrics_listen {
        let listener = TcpListener::bind(address).await;
        let listener = listener.with_context(|| {
            format!("cannot listen on {address}; choose another MUSTER_METRICS_LISTEN (--metrics-listen)")
        })?;
        metrics_line = format!("Metrics are at http://{}/metrics\n", listener.local_addr()?);
        let metrics = hosting.metrics.insert(Arc::new(Metrics::default())).clone();
        tokio::spawn(crate::serve(listener, metrics.router(muster.clone()), client_timeout, std::future::pending()));
    }
    let stop = stop_signal()?;
    print!("Muster is listening on {}, and its address is {}\n{metrics_line}", address.listen, muster.link(""));
    if let Some(link) = first_link {
        println!("\nCreate the first account and workspace with this link. It works once:\n\n  {}\n", link.expose());
    }
    until_stopped(listener, muster, hosting, stop).await;
    Ok(())
}

pub(super) async fn until_stopped(
    listener: TcpListener,
    muster: Muster,
    hosting: Hosting,
    stop: impl Future<Output = ()>,
) {
    allow_many_sockets();
    let (jobs, patience) = (tokio::spawn(muster.clone().run_jobs()), hosting.patience);
    let stopping = async {
        stop.await;
        muster.dismiss_listeners();
    };
    crate::serve(listener, crate::router(muster.clone(), hosting), patience, stopping).await;
    jobs.abort();
    let _ = timeout(CLOSE_TIMEOUT, muster.listeners_gone()).await;
    let _ = timeout(CLOSE_TIMEOUT, muster.close()).await;
}

/// All else works without the bucket, so the server starts anyway.
async fn warn_of_an_unusable_bucket(muster: Muster) {
    if muster.try_the_file_store().await.is_err() {
        tracing::warn!(
            "the bucket cannot be written, so no file can be attached; check MUSTER_S3_BUCKET and its companions"
        );
    }
}

/// Many systems start a process with room for only 1,024 open files, but let it ask for more.
fn allow_many_sockets() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let maximum = getrlimit(Resource::Nofile).maximum;
        let _ = setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum });
    }
}

fn signup_mode(text: &str) -> Result<SignupMode, String> {
    SignupMode::from_key(text).ok_or_else(|| format!("MUSTER_SIGNUP takes one of {}", SignupMode::choices()))
}

fn outbound_allow(text: &str) -> Result<OutboundAllow, String> {
    text.parse().map_err(|problem| format!("in MUSTER_OUTBOUND_ALLOW, {problem}"))
}

fn proxies(text: &str) -> Result<TrustedProxies, String> {
    text.parse().map_err(|problem| format!("in MUSTER_TRUSTED_PROXIES, {problem}"))
}

fn quotas(text: &str) -> Result<Quotas, String> {
    text.parse().map_err(|problem| format!("in MUSTER_LIMITS, {problem}"))
}

fn metrics_address(text: &str) -> Result<SocketAddr, &'static str> {
    text.parse().map_err(|_| "MUSTER_METRICS_LISTEN takes an address and a port, such as 127.0.0.1:9100")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (1..=3600).contains(seconds));
    seconds.map(Duration::from_secs).ok_or("MUSTER_CLIENT_TIMEOUT takes 1 to 3600 seconds")
}
