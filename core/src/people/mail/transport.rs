//! Handing a letter to an SMTP server.

use std::fmt::Display;
use std::time::Duration;

use lettre::message::header::{HeaderName, HeaderValue};
use lettre::message::{Mailbox, MultiPart};
use lettre::transport::smtp;
use lettre::{Address, AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};
use muster_model::Result;
use uuid::Uuid;

use super::{Letter, smtp_url};
use crate::access::jobs::Setback;

/// A server may scan a mail for minutes before it answers. Giving up on one that then accepts it sends a second copy.
pub(super) const PATIENCE: Duration = Duration::from_secs(5 * 60);
/// For connecting, and for the whole of a test, which someone is watching.
const SHORT_PATIENCE: Duration = Duration::from_secs(30);
/// How providers say that the sending account has used up its quota, or could not sign in.
const FAULTS_OF_THE_ACCOUNT: [&str; 8] =
    ["5.4.5", "5.7.8", "5.7.9", "5.7.14", "5.7.30", "5.7.57", "5.7.139", "SubmissionQuotaExceededException"];

/// A mail as it is handed over.
pub(super) struct Outgoing {
    pub subject: String,
    pub text: String,
    pub html: String,
    /// Where a mail program posts to stop such mails (RFC 8058).
    pub unsubscribe_at: Option<String>,
}

impl From<&Letter> for Outgoing {
    fn from(letter: &Letter) -> Self {
        Self { subject: letter.subject.clone(), text: letter.text(), html: letter.html(), unsubscribe_at: None }
    }
}

#[derive(Clone)]
pub struct Mailer {
    transport: AsyncSmtpTransport<Tokio1Executor>,
    from: Mailbox,
}

impl Mailer {
    /// The error names the setting at fault, and never repeats the address, which may hold a password.
    pub fn new(smtp_url: &str, from: &str) -> Result<Self, &'static str> {
        const BAD_URL: &str = "MUSTER_SMTP_URL (--smtp-url) takes smtps://user:password@host for TLS, \
            smtp://user:password@host:587 for STARTTLS, or smtp://host:25 for plain. Percent-encode the password";
        let from = from
            .parse::<Mailbox>()
            .ok()
            .and_then(|from| Some(Mailbox::new(from.name, with_ascii_domain(&from.email)?)))
            .ok_or("MUSTER_MAIL_FROM (--mail-from) takes an address, such as “Muster <muster@example.com>”")?;
        let transport = smtp_url::transport(smtp_url, from.email.domain()).ok_or(BAD_URL)?;
        Ok(Self { transport: transport.timeout(Some(SHORT_PATIENCE)).build(), from })
    }

    pub fn sender(&self) -> String {
        self.from.email.to_string()
    }

    /// Sends at once, past the queue, so that the server's own answer can be shown.
    pub async fn send_test(&self, to: &str, link: &str) -> Result<(), String> {
        let letter = Letter {
            subject: "Muster can send mail".into(),
            opening:
                "This is the mail that “muster mail test” sent. Invitations and password resets come the same way."
                    .into(),
            action: "Open Muster".into(),
            link: link.into(),
            closing: "If this link does not lead to your server, set MUSTER_PUBLIC_URL.".into(),
        };
        self.send(&Uuid::now_v7().simple().to_string(), to, (&letter).into(), SHORT_PATIENCE)
            .await
            .map_err(|failure| failure.cause)
    }

    /// Each try of a letter must have the same `id`, so that a mailbox can drop a second copy.
    pub(super) async fn send(&self, id: &str, to: &str, mail: Outgoing, patience: Duration) -> Result<(), Setback> {
        let refused = |cause: &dyn Display| Setback { cause: cause.to_string(), is_final: true };
        let to: Address = to.parse().map_err(|error| refused(&error))?;
        let mut head = Message::builder()
            .from(self.from.clone())
            .to(Mailbox::new(None, with_ascii_domain(&to).unwrap_or(to)))
            .subject(as_a_subject(&mail.subject))
            .message_id(Some(format!("<{id}@{}>", self.from.email.domain())));
        if let Some(address) = mail.unsubscribe_at {
            for (name, value) in [
                ("List-Unsubscribe", format!("<{address}>")),
                ("List-Unsubscribe-Post", "List-Unsubscribe=One-Click".to_owned()),
                ("Auto-Submitted", "auto-generated".to_owned()),
            ] {
                head = head.raw_header(HeaderValue::new(HeaderName::new_from_ascii_str(name), value));
            }
        }
        let message =
            head.multipart(MultiPart::alternative_plain_html(mail.text, mail.html)).map_err(|error| refused(&error))?;
        let Ok(outcome) = tokio::time::timeout(patience, self.transport.send(message)).await else {
            let cause = "the mail server did not answer in time; if it expects TLS from the start, use smtps://";
            return Err(Setback { cause: cause.into(), is_final: false });
        };
        outcome.map(drop).map_err(|error| Setback {
            cause: error.to_string(),
            is_final: error.is_permanent() && !is_fault_of_the_account(&error),
        })
    }
}

/// A mail program would decode what follows `=?`, and show other text than was typed.
fn as_a_subject(text: &str) -> String {
    text.replace(char::is_control, " ").replace("=?", "= ?")
}

/// Such a fault says nothing about this mail, and passes or can be mended while it waits. 53x is about signing in.
fn is_fault_of_the_account(error: &smtp::Error) -> bool {
    let answer = error.to_string();
    let mut words = answer.split([' ', ':', ';']);
    error.status().is_some_and(|code| code.to_string().starts_with("53"))
        || words.any(|word| FAULTS_OF_THE_ACCOUNT.contains(&word))
}

/// Every server takes a domain in Punycode, and only some take it in its own letters.
fn with_ascii_domain(address: &Address) -> Option<Address> {
    if address.domain().is_ascii() {
        return Some(address.clone());
    }
    Address::new(address.user(), idna::domain_to_ascii(address.domain()).ok()?).ok()
}
