//! `muster serve`.

use anyhow::{Context, Result};
use muster_core::Muster;
use tokio::net::TcpListener;

use super::settings::{Address, IfMissing, Settings};
use crate::TrustedProxies;

pub(super) async fn run(mut settings: Settings) -> Result<()> {
    let listener = bind(&mut settings.address).await?;
    let muster = settings.open(IfMissing::Create).await?;
    let first_link = muster.issue_first_run_link().await?;

    let stop = stop_signal()?;
    println!("Muster is listening on {}, and its address is {}", settings.address.listen, muster.link(""));
    if let Some(link) = first_link {
        println!("\nCreate the first account and workspace with this link. It works once:\n\n  {}\n", link.expose());
    }
    until_stopped(listener, muster, settings.trusted_proxies.unwrap_or_default(), stop).await
}

/// Updates `address` to the port that was really given, which matters when port 0 asks for any.
pub(super) async fn bind(address: &mut Address) -> Result<TcpListener> {
    let listener = TcpListener::bind(address.listen)
        .await
        .with_context(|| format!("cannot listen on {}; choose another MUSTER_LISTEN (--listen)", address.listen))?;
    address.listen = listener.local_addr()?;
    Ok(listener)
}

pub(super) async fn until_stopped(
    listener: TcpListener,
    muster: Muster,
    proxies: TrustedProxies,
    stop: impl Future<Output = ()> + Send + 'static,
) -> Result<()> {
    let jobs = tokio::spawn(muster.clone().run_jobs());
    crate::serve(listener, crate::router(muster.clone(), proxies), stop).await?;
    jobs.abort();
    muster.close().await;
    Ok(())
}

/// Call it before saying that the server runs: until then, a signal kills the process without any clean-up.
#[cfg(unix)]
pub(super) fn stop_signal() -> Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};

    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
pub(super) fn stop_signal() -> Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
