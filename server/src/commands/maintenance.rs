//! The commands that whoever hosts Muster runs beside the server. Links go alone to standard output, for scripts.

use anyhow::{Result, bail};

use super::settings::{IfMissing, Settings};

pub(super) async fn bootstrap(settings: Settings) -> Result<()> {
    let muster = settings.open(IfMissing::Create).await?;
    let link = muster.issue_setup_link().await?;
    muster.close().await;
    eprintln!("This link creates an account and a workspace. It works once, within a day:");
    println!("{}", link.expose());
    Ok(())
}

pub(super) async fn reset_password(settings: Settings, email: &str) -> Result<()> {
    let muster = settings.open(IfMissing::Fail).await?;
    let link = muster.issue_reset_link(email).await?;
    muster.close().await;
    eprintln!("This link sets a new password and ends all sign-ins. It works once, within a day:");
    println!("{}", link.expose());
    Ok(())
}

pub(super) async fn verify_audit(settings: Settings, mut saved_heads: Vec<String>) -> Result<()> {
    let muster = settings.open(IfMissing::Fail).await?;
    let results = muster.verify_every_audit_log(&mut saved_heads).await?;
    muster.close().await;
    if results.is_empty() {
        println!("There are no workspaces, so there is nothing to verify.");
    }
    for (workspace, verification) in results {
        if let (Some(seq), Some(problem)) = (verification.first_bad_seq, verification.problem) {
            bail!("the audit log of {} is broken at entry {seq}. {problem}", workspace.slug);
        }
        println!("{}: ok, {} entries, head {}", workspace.slug, verification.entries, verification.head);
    }
    if let Some(head) = saved_heads.first() {
        bail!(
            "the saved head {head} is in no audit log: the database was rolled back, its workspace was deleted, or that head is older than the retention"
        );
    }
    Ok(())
}
