//! Where a person's browser may be sent with a code.

use muster_model::oauth::Destination;
use url::{Url, form_urlencoded};

const LONGEST: usize = 1000;
const LOOPBACK: [&str; 3] = ["localhost", "127.0.0.1", "[::1]"];
/// A browser would run or open these itself, or send the code in the clear, rather than hand it to an application.
#[rustfmt::skip]
const REFUSED_SCHEMES: [&str; 14] = [
    "about", "blob", "chrome", "data", "file", "filesystem", "ftp", "intent", "jar", "javascript", "vbscript",
    "view-source", "ws", "wss",
];

pub(super) const RULE: &str = "A redirect is an https address, an http address on localhost, 127.0.0.1 or [::1], or one \
    with an application's own scheme. It has no user name and no fragment.";

pub(super) fn is_acceptable(uri: &str) -> bool {
    let is_plain = uri.len() <= LONGEST && uri.bytes().all(|byte| byte.is_ascii_graphic() && !b"#\\".contains(&byte));
    let Some(url) = Url::parse(uri).ok().filter(|_| is_plain) else { return false };
    let has_a_fit_scheme = match url.scheme() {
        // A browser reads `https:path` as a path on the site that it is on.
        "https" => uri.starts_with("https://"),
        "http" => around_the_port(uri).is_some(),
        other => !REFUSED_SCHEMES.contains(&other),
    };
    has_a_fit_scheme && url.username().is_empty() && url.password().is_none()
}

/// Letter for letter, except that a program on the person's machine listens on whichever port is free.
pub(super) fn is_registered_as(asked: &str, registered: &str) -> bool {
    let differs_in_port = || around_the_port(asked).is_some_and(|parts| Some(parts) == around_the_port(registered));
    is_acceptable(asked) && (asked == registered || differs_in_port())
}

/// The host of a plain address on loopback, and what follows its port.
fn around_the_port(uri: &str) -> Option<(&'static str, &str)> {
    let rest = uri.strip_prefix("http://")?;
    let (host, rest) = LOOPBACK.into_iter().find_map(|host| Some((host, rest.strip_prefix(host)?)))?;
    let rest = rest.strip_prefix(':').map_or(rest, |port| port.trim_start_matches(|c: char| c.is_ascii_digit()));
    (rest.is_empty() || rest.starts_with(['/', '?'])).then_some((host, rest))
}

pub(super) fn is_on_loopback(uri: &str) -> bool {
    around_the_port(uri).is_some()
}

pub(super) fn destination(uri: &str) -> Destination {
    match Url::parse(uri) {
        Ok(url) if url.scheme() == "https" => Destination::Site(url.host_str().unwrap_or_default().to_owned()),
        Ok(url) if url.scheme() != "http" => Destination::Application(url.scheme().to_owned()),
        _ => Destination::ThisComputer,
    }
}

/// Keeps the query that the address already has.
pub(super) fn with_parameters(uri: &str, parameters: &[(&str, &str)]) -> String {
    let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(parameters).finish();
    format!("{uri}{}{query}", if uri.contains('?') { '&' } else { '?' })
}

#[cfg(test)]
mod tests {
    use super::{is_acceptable, is_registered_as};

    #[test]
    fn only_tls_loopback_and_the_schemes_of_applications_are_acceptable() {
        let good = "https://host.example.com/cb?x=1 http://localhost:8787/cb http://127.0.0.1 http://[::1]:1/ \
                    cursor://anysphere.cursor-mcp/oauth/callback com.example.app:/cb";
        for uri in good.split(' ') {
            assert!(is_acceptable(uri), "{uri}");
        }
        let bad = "javascript:alert(1) JavaScript://x/%0aalert(1) \tjavascript:1 java\nscript:1 data:text/html,x file:///x \
                   http://host.example.com/cb http://localhost.example.com/ http://localhost:80@example.com/ /cb https:cb \
                   http://localhost:99999/ https://a@example.com/ https://example.com/#x https://example.com\\@x/ ";
        for uri in bad.split(' ') {
            assert!(!is_acceptable(uri), "{uri}");
        }
    }

    #[test]
    fn only_a_loopback_address_may_differ_and_only_in_its_port() {
        for (asked, registered, is_same) in [
            ("http://localhost:5000/cb", "http://localhost/cb", true),
            ("http://127.0.0.1:5000/", "http://127.0.0.1:33418/", true),
            ("http://[::1]/cb", "http://[::1]:1/cb", true),
            ("http://127.0.0.1:5000/cb", "http://localhost:5000/cb", false),
            ("http://localhost:5000/cb/", "http://localhost/cb", false),
            ("http://localhost:5000/cb?x", "http://localhost/cb", false),
            ("http://localhost:1@example.com/cb", "http://localhost/cb", false),
            ("https://example.com:8443/cb", "https://example.com/cb", false),
            ("https://example.com/x/../cb", "https://example.com/cb", false),
        ] {
            assert_eq!(is_registered_as(asked, registered), is_same, "{asked}");
        }
    }
}
