//! What one cell holds.

use crate::input::is_invisible;

pub(super) const NOT_AN_ADDRESS: &str = "This is no address. Write one such as name@example.com.";

/// Without the spaces, invisible marks and quotes that programs leave around a value.
pub(super) fn tidy(text: &str) -> String {
    let text =
        text.replace(|character| is_invisible(character) || matches!(character, '\u{202a}'..='\u{202e}' | '\x1a'), "");
    let text = text.trim();
    let pairs = [("=\"", '"'), ("\"", '"'), ("'", '\''), ("“", '”'), ("‘", '’'), ("„", '“'), ("«", '»')];
    let inside = pairs.iter().find_map(|(open, close)| {
        text.strip_prefix(open)?.strip_suffix(*close).filter(|inside| !inside.contains(*close))
    });
    inside.unwrap_or(text).trim().to_owned()
}

/// The address, if the text is one and nothing more: bare, as a `mailto:` link, or as `Name <address>`.
pub(super) fn address(text: &str) -> Option<String> {
    let text = text.trim().trim_end_matches([',', ';', '.']).trim_end();
    let bare = match text.strip_suffix('>').and_then(|rest| rest.rsplit_once('<')) {
        // Outlook writes `address<mailto:address>`, and some people have their address as their name.
        Some((name, inside)) if !name.contains('@') || unlinked(&tidy(name)).eq_ignore_ascii_case(unlinked(inside)) => {
            inside
        }
        Some(_) => return None,
        None => text,
    };
    let bare = tidy(bare);
    let bare = unlinked(bare.trim_start_matches('\''));
    let is_foreign = |character: char| character.is_whitespace() || ",;|<>()\":".contains(character);
    let (local, domain) = bare.split_once('@')?;
    (!local.is_empty() && !domain.is_empty() && !domain.contains('@') && !bare.contains(is_foreign))
        .then(|| bare.to_owned())
}

/// What a cell lists, as a mail's recipient line does: each an address, or else the text that is none.
pub(super) fn recipients(text: &str) -> Vec<Result<String, String>> {
    if let Some(only) = address(text) {
        return vec![Ok(only)];
    }
    let parts = text.split_inclusive('>').flat_map(|part| part.split([',', ';', '\n'])).map(str::trim);
    let mut parts = parts.filter(|part| !part.is_empty()).peekable();
    let mut found = Vec::new();
    while let Some(part) = parts.next() {
        // The comma in `Lindqvist, Åsa <asa@example.org>` parts no recipients.
        if !part.contains('@') && parts.peek().is_some_and(|next| is_named(next)) {
            continue;
        }
        match address(part).map(|one| vec![one]).or_else(|| part.split_whitespace().map(address).collect()) {
            Some(addresses) => found.extend(addresses.into_iter().map(Ok)),
            None => found.push(Err(part.to_owned())),
        }
    }
    found
}

pub(super) fn is_named(text: &str) -> bool {
    text.find('<').is_some_and(|at| at > 0)
}

/// Whether it holds addresses, and nothing else.
pub(super) fn has_only_addresses(text: &str) -> bool {
    text.contains('@') && recipients(text).iter().all(Result::is_ok)
}

fn unlinked(text: &str) -> &str {
    match text.trim().split_once(':') {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("mailto") => rest.split('?').next().unwrap_or(rest).trim(),
        _ => text.trim(),
    }
}
