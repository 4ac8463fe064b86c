//! Reading `MUSTER_SMTP_URL`. The library's own reader takes the brackets for part of an IPv6 address.

use std::net::IpAddr;

use lettre::transport::smtp::authentication::Credentials;
use lettre::transport::smtp::client::{Tls, TlsParameters};
use lettre::transport::smtp::extension::ClientId;
use lettre::transport::smtp::{AsyncSmtpTransportBuilder, SMTP_PORT, SUBMISSION_PORT, SUBMISSIONS_PORT};
use lettre::{AsyncSmtpTransport, Tokio1Executor};
use percent_encoding::percent_decode_str;
use url::{Position, Url};

/// Muster greets the server with the name in the address's path, or else with `own_domain`.
pub(super) fn transport(address: &str, own_domain: &str) -> Option<AsyncSmtpTransportBuilder> {
    let url: Url = address.parse().ok()?;
    // A bare `/`, `?` or `#` in a password ends the host early, and the user's name would be taken for it.
    if url[Position::BeforePath..].contains('@') {
        return None;
    }
    let host = url.host_str()?.trim_matches(['[', ']']);
    let (tls, usual_port) = security(&url, host)?;
    let greeting = Some(url.path().trim_matches('/')).filter(|name| !name.is_empty()).unwrap_or(own_domain);
    let transport = AsyncSmtpTransport::<Tokio1Executor>::builder_dangerous(host)
        .port(url.port().unwrap_or(usual_port))
        .tls(tls)
        .hello_name(ClientId::Domain(greeting.to_owned()));
    let Some(password) = url.password() else { return Some(transport) };
    let decoded = |text| percent_decode_str(text).decode_utf8().ok().map(String::from);
    Some(transport.credentials(Credentials::new(decoded(url.username())?, decoded(password)?)))
}

/// Where the address does not say, the port decides, and a password never travels bare to another machine.
fn security(url: &Url, host: &str) -> Option<(Tls, u16)> {
    let is_local = host == "localhost" || host.parse::<IpAddr>().is_ok_and(|address| address.is_loopback());
    let needs_starttls = url.port() == Some(SUBMISSION_PORT) || (url.password().is_some() && !is_local);
    let asked = url.query_pairs().find(|(name, _)| name == "tls").map(|(_, value)| value);
    let checks = || TlsParameters::new(host.to_owned()).ok();
    Some(match (url.scheme(), asked.as_deref()) {
        ("smtps", _) => (Tls::Wrapper(checks()?), SUBMISSIONS_PORT),
        ("smtp", None) if url.port() == Some(SUBMISSIONS_PORT) => (Tls::Wrapper(checks()?), SUBMISSIONS_PORT),
        ("smtp", None) if needs_starttls => (Tls::Required(checks()?), SUBMISSION_PORT),
        ("smtp", Some("required")) => (Tls::Required(checks()?), SUBMISSION_PORT),
        ("smtp", Some("opportunistic")) => (Tls::Opportunistic(checks()?), SUBMISSION_PORT),
        ("smtp", None | Some("none")) => (Tls::None, SMTP_PORT),
        _ => return None,
    })
}
