//! The commands that whoever hosts Muster runs beside the server. Links go alone to standard output, for scripts.

use anyhow::{Result, bail};

use super::address::Address;
use super::storage::{IfMissing, Site, Storage};

const WHAT_NEXT: &str = "Keep a copy of the database as it is, and compare it with an earlier backup.";

pub(super) async fn bootstrap(address: Address, storage: Storage) -> Result<()> {
    let muster = storage.open(IfMissing::Create, Site::at(address.public_url()?)).await?;
    let link = muster.issue_setup_link().await?;
    muster.close().await;
    eprintln!("This link creates an account and a workspace. It works once, within a day:");
    println!("{}", link.expose());
    Ok(())
}

pub(super) async fn reset_password(
    address: Address,
    storage: Storage,
    email: &str,
    clears_factors: bool,
) -> Result<()> {
    let muster = storage.open(IfMissing::Fail, Site::at(address.public_url()?)).await?;
    if clears_factors {
        muster.clear_second_factors(email).await?;
        eprintln!("The account has no second factor now.");
    }
    let link = muster.issue_reset_link(email).await?;
    muster.close().await;
    eprintln!("This link sets a new password and ends all sign-ins. It works once, within a day:");
    println!("{}", link.expose());
    Ok(())
}

pub(super) async fn confirm_address(address: Address, storage: Storage, email: &str) -> Result<()> {
    let muster = storage.open(IfMissing::Fail, Site::at(address.public_url()?)).await?;
    let (new, link) = muster.issue_address_link(email).await?;
    muster.close().await;
    eprintln!(
        "This link changes the address to {new}. It works once, within a day, for someone signed in to the account:"
    );
    println!("{}", link.expose());
    Ok(())
}

pub(super) async fn lift_demands(address: Address, storage: Storage, workspace: &str) -> Result<()> {
    let muster = storage.open(IfMissing::Fail, Site::at(address.public_url()?)).await?;
    let before = muster.lift_demands(workspace).await?;
    muster.close().await;
    match before.demands().in_words().as_str() {
        "" => println!("{} demands nothing of a sign-in, so nothing was changed.", before.slug),
        demands => println!("{} no longer asks for {demands}. Its audit log records this.", before.slug),
    }
    Ok(())
}

pub(super) async fn verify_audit(storage: Storage, mut saved_heads: Vec<String>) -> Result<()> {
    let (muster, _) = storage.open_read_only().await?;
    let results = muster.verify_every_audit_log(&mut saved_heads).await?;
    muster.close().await;
    if results.is_empty() {
        println!("There are no workspaces, so there is nothing to verify.");
    }
    for (workspace, verification) in results {
        if let Some(problem) = verification.problem {
            let Some(seq) = verification.first_bad_seq else {
                bail!("the history of access in {} is broken. {problem} {WHAT_NEXT}", workspace.slug);
            };
            if verification.later_format.is_some() {
                bail!("the audit log of {} cannot be verified from entry {seq} on. {problem}", workspace.slug);
            }
            bail!("the audit log of {} is broken at entry {seq}. {problem} {WHAT_NEXT}", workspace.slug);
        }
        println!("{}: ok, {} entries, head {}", workspace.slug, verification.entries, verification.head);
    }
    if let Some(head) = saved_heads.first() {
        bail!(
            "the saved head {head} is in no audit log: the database was rolled back, its workspace was deleted, or that head is older than the retention. {WHAT_NEXT}"
        );
    }
    Ok(())
}
