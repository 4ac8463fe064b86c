//! Being asked to stop, by Ctrl-C, SIGTERM and the like.

use anyhow::Result;

/// Installs the signal handlers. Call this before announcing the start, as an earlier signal would skip all clean-up.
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

/// Like [`stop_signal`], but also for SIGQUIT and a closed terminal, which would otherwise skip all clean-up.
#[cfg(unix)]
pub(super) fn any_stop_signal() -> Result<impl Future<Output = ()>> {
    use futures::future::OptionFuture;
    use tokio::signal::unix::{SignalKind, signal};

    let mut hang_up = (!is_under_nohup()).then(|| signal(SignalKind::hangup())).transpose()?;
    let (stop, mut quit) = (stop_signal()?, signal(SignalKind::quit())?);
    Ok(async move {
        tokio::select! {
            () = stop => {}
            _ = quit.recv() => {}
            Some(_) = OptionFuture::from(hang_up.as_mut().map(|signal| signal.recv())) => {}
        }
    })
}

/// A handler would undo `nohup`. Safe Rust cannot ask whether SIGHUP is ignored, but a child inherits that.
#[cfg(unix)]
fn is_under_nohup() -> bool {
    std::process::Command::new("/bin/sh").args(["-c", "kill -s HUP $$"]).status().is_ok_and(|status| status.success())
}

#[cfg(not(unix))]
pub(super) use stop_signal as any_stop_signal;
