//! A mail server on loopback, which keeps what it is given.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard};

use mail_parser::{Message, MessageParser};
use muster_core::Mailer;
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncWrite, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinHandle;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;
use tokio_rustls::rustls::crypto::ring;
use tokio_rustls::rustls::pki_types::PrivateKeyDer;

use super::token_in;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Security {
    Plain,
    StartTls,
    Tls,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Mood {
    #[default]
    Accepting,
    /// Hangs up at once. It keeps its port, which another test could otherwise take.
    Down,
    /// Gives this answer to every recipient.
    Refusing(&'static str),
    /// Takes a mail, and hangs up without saying so.
    Speechless,
}

#[derive(Clone, Debug, Default)]
pub struct Mail {
    /// What followed `EHLO`.
    pub greeting: String,
    pub recipients: Vec<String>,
    pub was_encrypted: bool,
    /// What followed `AUTH`.
    pub sign_in: Option<String>,
    source: String,
}

pub struct MailServer {
    pub port: u16,
    /// The certificate, as PEM, of the authority that vouches for it.
    pub authority: String,
    state: Shared,
    listening: JoinHandle<()>,
}

#[derive(Default)]
struct State {
    mood: Mood,
    mails: Vec<Mail>,
}

#[derive(Clone, Default)]
struct Shared(Arc<Mutex<State>>);

impl MailServer {
    pub async fn start(security: Security) -> Self {
        Self::on(TcpListener::bind("127.0.0.1:0").await.expect("a free port"), security)
    }

    pub fn on(listener: TcpListener, security: Security) -> Self {
        let (port, state) = (listener.local_addr().expect("its address").port(), Shared::default());
        let ((authority, tls), shared) = (certify().expect("a certificate"), state.clone());
        let listening = tokio::spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                tokio::spawn(shared.clone().receive(stream, security, tls.clone()));
            }
        });
        Self { port, authority, state, listening }
    }

    pub fn mailer(&self) -> Mailer {
        Mailer::new(&format!("smtp://127.0.0.1:{}", self.port), "Muster <muster@example.com>").expect("good settings")
    }

    pub fn set(&self, mood: Mood) {
        self.state.lock().mood = mood;
    }

    /// Returns the mails that have arrived since the last call.
    pub fn take(&self) -> Vec<Mail> {
        std::mem::take(&mut self.state.lock().mails)
    }
}

impl Drop for MailServer {
    fn drop(&mut self) {
        self.listening.abort();
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().expect("no holder panicked")
    }

    async fn receive(self, mut stream: TcpStream, security: Security, tls: TlsAcceptor) -> io::Result<()> {
        const GREETING: &[u8] = b"220 mail.example.com\r\n";
        if self.lock().mood == Mood::Down {
            return Ok(());
        }
        if security != Security::Tls {
            stream.write_all(GREETING).await?;
            if !self.converse(&mut stream, security == Security::StartTls, false).await? {
                return Ok(());
            }
        }
        let mut stream = tls.accept(stream).await?;
        if security == Security::Tls {
            stream.write_all(GREETING).await?;
        }
        self.converse(stream, false, true).await.map(drop)
    }

    /// Returns whether the client goes on with TLS.
    async fn converse(
        &self,
        stream: impl AsyncRead + AsyncWrite + Unpin,
        offers_tls: bool,
        was_encrypted: bool,
    ) -> io::Result<bool> {
        let (mut lines, mut mail) = (BufReader::new(stream).lines(), Mail { was_encrypted, ..Mail::default() });
        while let Some(line) = lines.next_line().await? {
            let ((verb, rest), mood) = (line.split_once(' ').unwrap_or((&line, "")), self.lock().mood);
            if verb == "EHLO" {
                mail.greeting = rest.to_owned();
            }
            let answer = match (verb, mood) {
                ("EHLO", _) if offers_tls => "250-mail.example.com\r\n250-STARTTLS\r\n250 AUTH PLAIN",
                ("EHLO", _) => "250-mail.example.com\r\n250 AUTH PLAIN",
                ("STARTTLS", _) if offers_tls => {
                    return lines.get_mut().write_all(b"220 Go on\r\n").await.map(|()| true);
                }
                ("AUTH", _) => {
                    mail.sign_in = Some(rest.to_owned());
                    "235 Welcome"
                }
                ("RCPT", Mood::Refusing(answer)) => answer,
                ("RCPT", _) => {
                    mail.recipients.push(rest.trim_start_matches("TO:<").trim_end_matches('>').to_owned());
                    "250 OK"
                }
                ("DATA", _) => {
                    lines.get_mut().write_all(b"354 Go on\r\n").await?;
                    while let Some(line) = lines.next_line().await?.filter(|line| line != ".") {
                        mail.source.extend([line.strip_prefix('.').unwrap_or(&line), "\r\n"]);
                    }
                    self.lock().mails.push(mail.clone());
                    if mood == Mood::Speechless {
                        return Ok(false);
                    }
                    (mail.recipients, mail.source) = Default::default();
                    "250 Queued"
                }
                ("MAIL" | "NOOP" | "RSET", _) => "250 OK",
                ("QUIT", _) => "221 Bye",
                _ => "502 Not known",
            };
            lines.get_mut().write_all(format!("{answer}\r\n").as_bytes()).await?;
        }
        Ok(false)
    }
}

impl Mail {
    pub fn message(&self) -> Message<'_> {
        MessageParser::default().parse(&self.source).expect("a well-formed mail")
    }

    pub fn text(&self) -> String {
        self.message().body_text(0).expect("a text part").into_owned()
    }

    pub fn html(&self) -> String {
        let message = self.message();
        let part = message.html_part(0).filter(|part| part.is_text_html());
        part.and_then(|part| part.text_contents()).expect("an HTML part").to_owned()
    }

    pub fn link(&self) -> String {
        self.text().lines().find(|line| line.starts_with("http")).expect("a link on a line of its own").to_owned()
    }

    pub fn token(&self) -> String {
        token_in(&self.link())
    }

    pub fn unsubscribe_token(&self) -> String {
        token_in(self.text().lines().rfind(|line| line.contains("/unsubscribe/")).expect("a link to unsubscribe"))
    }
}

fn certify() -> anyhow::Result<(String, TlsAcceptor)> {
    let mut authority = CertificateParams::default();
    authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    authority.distinguished_name.push(DnType::CommonName, "Example authority");
    let (authority, key) = (CertifiedIssuer::self_signed(authority, KeyPair::generate()?)?, KeyPair::generate()?);
    let certificate = CertificateParams::new(["127.0.0.1".to_owned()])?.signed_by(&key, &authority)?;
    #[expect(deprecated, reason = "ring is the one TLS library that Muster builds")]
    let provider = Arc::new(ring::default_provider());
    let config = ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()?
        .with_no_client_auth()
        .with_single_cert(vec![certificate.der().clone()], PrivateKeyDer::Pkcs8(key.serialize_der().into()))?;
    Ok((authority.pem(), Arc::new(config).into()))
}
