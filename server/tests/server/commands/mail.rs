//! `muster mail test`, and the settings for mail.

use tempfile::NamedTempFile;
use tokio::net::TcpListener;
use tokio::process::Command;

use super::host::{Host, fails, succeeds};
use crate::support::{MailServer, Mood, Security};

/// `muster` and `hush/hush`, as `AUTH` sends them.
const SIGN_IN: &str = "PLAIN AG11c3RlcgBodXNoL2h1c2g=";

struct Trial {
    host: Host,
    smtp: MailServer,
    authority: NamedTempFile,
}

impl Trial {
    async fn new(security: Security) -> Self {
        let (smtp, authority) = (MailServer::start(security).await, NamedTempFile::new().expect("a file"));
        std::fs::write(&authority, &smtp.authority).expect("the file is written");
        Self { host: Host::new().await, smtp, authority }
    }

    fn command(&self, scheme: &str, query: &str) -> Command {
        let mut command = self.host.muster("mail test bo@example.com --public-url https://muster.example.com");
        command.env("MUSTER_SMTP_URL", format!("{scheme}://muster:hush%2Fhush@127.0.0.1:{}{query}", self.smtp.port));
        command.env("MUSTER_MAIL_FROM", "muster@example.com").env("SSL_CERT_FILE", self.authority.path());
        command
    }

    async fn expect_complaint(&self, command: &mut Command, part: &str) {
        let complaint = fails(command).await;
        assert!(complaint.contains(part) && !complaint.contains("hush"), "{complaint}");
        assert!(self.smtp.take().is_empty());
    }
}

#[tokio::test]
async fn a_test_mail_goes_out_plain_by_starttls_and_by_tls() {
    let ways =
        [(Security::Plain, "smtp", ""), (Security::StartTls, "smtp", "?tls=required"), (Security::Tls, "smtps", "")];
    for (security, scheme, query) in ways {
        let trial = Trial::new(security).await;
        let printed = succeeds(&mut trial.command(scheme, query)).await;
        assert_eq!(printed, "The mail server accepted a mail to bo@example.com.");

        let mail = trial.smtp.take().pop().unwrap();
        assert_eq!(mail.recipients, ["bo@example.com"]);
        assert_eq!((mail.was_encrypted, mail.sign_in.as_deref()), (security != Security::Plain, Some(SIGN_IN)));
        assert_eq!(mail.link(), "https://muster.example.com/");
    }
}

#[tokio::test]
async fn nothing_is_sent_without_the_tls_asked_for_or_to_a_server_that_nobody_vouches_for() {
    let plain = Trial::new(Security::Plain).await;
    plain.expect_complaint(&mut plain.command("smtp", "?tls=required"), "STARTTLS").await;

    let stranger = Trial::new(Security::Tls).await;
    let mut command = stranger.command("smtps", "");
    stranger.expect_complaint(command.env("SSL_CERT_FILE", plain.authority.path()), "certificate").await;
}

#[tokio::test]
async fn a_failure_is_shown_in_the_mail_servers_own_words() {
    let trial = Trial::new(Security::Plain).await;
    for (mood, part) in [(Mood::Refusing("554 Relaying denied"), "Relaying denied"), (Mood::Down, "MUSTER_SMTP_URL")] {
        trial.smtp.set(mood);
        trial.expect_complaint(&mut trial.command("smtp", ""), part).await;
    }
    trial.expect_complaint(&mut trial.host.muster("mail test"), "no mail is set up").await;
}

#[tokio::test]
async fn a_bad_setting_stops_the_start_and_is_named_without_the_password() {
    let trial = Trial::new(Security::Plain).await;
    let server = format!("127.0.0.1:{}", trial.smtp.port);
    let cases = [
        (format!("http://muster:hush@{server}"), "muster@example.com", "MUSTER_SMTP_URL"),
        (format!("muster:hush@{server}"), "muster@example.com", "MUSTER_SMTP_URL"),
        (format!("smtp://muster:hush@{server}?tls=perhaps"), "muster@example.com", "MUSTER_SMTP_URL"),
        // A password of digits and a bare slash reads as a port and a path.
        (format!("smtp://{server}/hush@{server}"), "muster@example.com", "MUSTER_SMTP_URL"),
        (format!("smtp://muster:hush@{server}"), "Muster", "MUSTER_MAIL_FROM"),
        (format!("smtp://muster:hush@{server}"), "", "MUSTER_MAIL_FROM"),
    ];
    for (url, from, named) in cases {
        let mut serve = trial.host.muster("serve");
        trial.expect_complaint(serve.env("MUSTER_SMTP_URL", url).env("MUSTER_MAIL_FROM", from), named).await;
    }
}

#[tokio::test]
async fn a_server_may_be_named_by_its_ipv6_address_and_greeted_by_a_chosen_name() {
    // Where IPv6 is turned off, its spelling of IPv4's loopback address is the only one that can be reached.
    let (host, listener) = match TcpListener::bind("[::1]:0").await {
        Ok(listener) => ("[::1]", listener),
        Err(_) => ("[::ffff:127.0.0.1]", TcpListener::bind("127.0.0.1:0").await.unwrap()),
    };
    let (machine, smtp) = (Host::new().await, MailServer::on(listener, Security::Plain));
    let mut command = machine.muster("mail test bo@example.com");
    command.env("MUSTER_SMTP_URL", format!("smtp://{host}:{}/out.example.com", smtp.port));
    succeeds(command.env("MUSTER_MAIL_FROM", "muster@grünwerk.example.com")).await;
    assert_eq!(smtp.take()[0].greeting, "out.example.com");
}
