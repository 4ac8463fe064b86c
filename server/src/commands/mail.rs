//! The settings for mail, and `muster mail test`.

use anyhow::{Context, Result, anyhow, bail};
use clap::Args;
use muster_core::Mailer;

use super::address::Address;

#[derive(Args)]
pub(super) struct MailSettings {
    // The URL may hold a password, so it is checked later: clap would print a value that it refuses.
    /// smtps://user:password@host for TLS, smtp://…:587 for STARTTLS, smtp://host:25 for plain [default: no mail]
    #[arg(long, env = "MUSTER_SMTP_URL", value_name = "URL", hide_env_values = true)]
    smtp_url: Option<String>,

    /// The sender, such as "Muster <muster@example.com>"
    #[arg(long, env = "MUSTER_MAIL_FROM", value_name = "ADDRESS")]
    mail_from: Option<String>,
}

impl MailSettings {
    pub fn mailer(&self) -> Result<Option<Mailer>> {
        match [&self.smtp_url, &self.mail_from]
            .map(|value| value.as_deref().map(str::trim).filter(|value| !value.is_empty()))
        {
            [Some(url), Some(from)] => Mailer::new(url, from).map(Some).map_err(|problem| anyhow!(problem)),
            [Some(_), None] => bail!("mail needs a sender; set MUSTER_MAIL_FROM (--mail-from)"),
            [None, _] => Ok(None),
        }
    }
}

/// With no recipient, the mail goes to the sender's own address.
pub(super) async fn test(to: Option<String>, mail: MailSettings, address: Address) -> Result<()> {
    let mailer = mail.mailer()?.context("no mail is set up; set MUSTER_SMTP_URL and MUSTER_MAIL_FROM")?;
    let to = to.unwrap_or_else(|| mailer.sender());
    let outcome = mailer.send_test(&to, address.public_url()?.as_str()).await;
    outcome.map_err(|cause| anyhow!("the mail to {to} was not sent: {cause}; check MUSTER_SMTP_URL (--smtp-url)"))?;
    println!("The mail server accepted a mail to {to}.");
    Ok(())
}
