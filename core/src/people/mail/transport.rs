//! Handing a letter to an SMTP server.

use std::fmt::Display;
use std::net::IpAddr;
use std::time::Duration;

use lettre::message::{Mailbox, MultiPart};
use lettre::{AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};
use muster_model::Result;
use url::{Position, Url};
use uuid::Uuid;

use super::Letter;
use crate::access::jobs::Setback;

pub(super) const PATIENCE: Duration = Duration::from_secs(30);
const IMPLICIT_TLS_PORT: u16 = 465;
const SUBMISSION_PORT: u16 = 587;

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
        let url = smtp_url.parse().ok().and_then(with_explicit_tls).ok_or(BAD_URL)?;
        let transport = AsyncSmtpTransport::<Tokio1Executor>::from_url(url.as_str()).map_err(|_| BAD_URL)?;
        let from = from
            .parse()
            .map_err(|_| "MUSTER_MAIL_FROM (--mail-from) takes an address, such as “Muster <muster@example.com>”")?;
        Ok(Self { transport: transport.timeout(Some(PATIENCE)).build(), from })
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
        self.send(to, &letter).await.map_err(|failure| failure.cause)
    }

    pub(super) async fn send(&self, to: &str, letter: &Letter) -> Result<(), Setback> {
        let refused = |cause: &dyn Display| Setback { cause: cause.to_string(), is_final: true };
        let message = Message::builder()
            .from(self.from.clone())
            .to(Mailbox::new(None, to.parse().map_err(|error| refused(&error))?))
            .subject(letter.subject.replace(char::is_control, " "))
            .message_id(Some(format!("<{}@{}>", Uuid::now_v7().simple(), self.from.email.domain())))
            .multipart(MultiPart::alternative_plain_html(letter.text(), letter.html()))
            .map_err(|error| refused(&error))?;
        let Ok(outcome) = tokio::time::timeout(PATIENCE, self.transport.send(message)).await else {
            let cause = "the mail server did not answer in time; if it expects TLS from the start, use smtps://";
            return Err(Setback { cause: cause.into(), is_final: false });
        };
        outcome.map(drop).map_err(|error| {
            // 53x is about signing in, which the host can mend while the letter waits.
            let is_about_signing_in = error.status().is_some_and(|code| code.to_string().starts_with("53"));
            Setback { cause: error.to_string(), is_final: error.is_permanent() && !is_about_signing_in }
        })
    }
}

/// Where the address does not say, the port decides, and a password never travels bare to another machine.
fn with_explicit_tls(mut url: Url) -> Option<Url> {
    // A bare `/`, `?` or `#` in a password ends the host early, and the user's name would be taken for it.
    if url[Position::BeforePath..].contains('@') {
        return None;
    }
    let host = url.host_str()?.trim_matches(['[', ']']);
    let is_local = host == "localhost" || host.parse::<IpAddr>().is_ok_and(|address| address.is_loopback());
    let tls = url.query_pairs().find(|(name, _)| name == "tls").map(|(_, value)| value.into_owned());
    match (url.scheme(), tls.as_deref()) {
        ("smtp", Some("none")) => url.set_query(None),
        ("smtp", None) if url.port() == Some(IMPLICIT_TLS_PORT) => url.set_scheme("smtps").ok()?,
        ("smtp", None) if url.port() == Some(SUBMISSION_PORT) || (url.password().is_some() && !is_local) => {
            url.set_query(Some("tls=required"))
        }
        _ => {}
    }
    Some(url)
}
