//! What one cell holds.

use muster_model::Result;

use crate::text::input::is_invisible;

pub(super) const NOT_AN_ADDRESS: &str = "This is no address. Write one such as name@example.com.";
/// What Google Contacts puts between the values of one field.
pub(super) const FURTHER_VALUE: &str = ":::";
/// The characters that stand between recipients.
const SEPARATORS: [char; 3] = [',', ';', '\n'];

/// Without the spaces, invisible marks and quotes that programs leave around a value.
pub(super) fn tidy(text: &str) -> String {
    let text =
        text.replace(|character| is_invisible(character) || matches!(character, '\u{202a}'..='\u{202e}' | '\x1a'), "");
    let text: String = text.chars().map(narrow).collect();
    let text = text.trim();
    let pairs = [("=\"", '"'), ("\"", '"'), ("'", '\''), ("“", '”'), ("‘", '’'), ("„", '“'), ("«", '»')];
    let inside = pairs.iter().find_map(|(open, close)| {
        text.strip_prefix(open)?.strip_suffix(*close).filter(|inside| !inside.contains(*close))
    });
    inside.unwrap_or(text).trim().to_owned()
}

/// Keyboards for Chinese and Japanese type wide forms of Latin letters and of punctuation.
fn narrow(character: char) -> char {
    match character {
        '！'..='～' => char::from_u32(u32::from(character) - u32::from('！') + u32::from('!')).unwrap_or(character),
        '、' => ',',
        other => other,
    }
}

/// The address, if the text is one and nothing more: bare, as a `mailto:` link, or as `Name <address>`.
pub(super) fn address(text: &str) -> Option<String> {
    let text = text.trim().trim_end_matches([',', ';', '.', ':']).trim_end();
    let bare = match text.strip_suffix('>').and_then(|rest| rest.rsplit_once('<')) {
        // Outlook writes `address<mailto:address>`, and some people have their address as their name.
        Some((name, inside)) if is_one_name(name) || unlinked(&tidy(name)).eq_ignore_ascii_case(unlinked(inside)) => {
            inside
        }
        Some(_) => return None,
        None => text,
    };
    let bare = tidy(bare);
    let bare = unlinked(bare.trim_start_matches('\''));
    let is_foreign = |character: char| character.is_whitespace() || ",;|<>()\":".contains(character);
    let (local, domain) = bare.split_once('@')?;
    // With no dot, it is most likely what is left of `name@example,com`.
    (!local.is_empty() && domain.contains('.') && !domain.contains('@') && !bare.contains(is_foreign))
        .then(|| bare.to_owned())
}

/// What a cell lists, as a mail's recipient line does: each an address, or else the text that is none.
pub(super) fn recipients(text: &str) -> Vec<Result<String, String>> {
    if let Some(only) = address(text) {
        return vec![Ok(only)];
    }
    let parts = text.split_inclusive('>').enumerate().flat_map(|(chunk, text)| {
        text.split_inclusive(SEPARATORS).enumerate().map(move |(at, part)| {
            let trails_an_address = chunk > 0 && at == 0;
            (part.trim_end_matches(SEPARATORS).trim(), part.ends_with(',') && !trails_an_address)
        })
    });
    let mut parts = parts.filter(|(part, _)| !part.is_empty()).peekable();
    let mut found = Vec::new();
    while let Some((part, may_be_a_surname)) = parts.next() {
        // The comma in `Lindqvist, Åsa <asa@example.org>` parts no recipients.
        if may_be_a_surname && !resembles_an_address(part) && parts.peek().is_some_and(|(next, _)| is_named(next)) {
            continue;
        }
        match address(part).map(|one| vec![one]).or_else(|| part.split_whitespace().map(address).collect()) {
            Some(addresses) => found.extend(addresses.into_iter().map(Ok)),
            None => found.push(Err(part.to_owned())),
        }
    }
    found
}

/// Whether the text looks like an address, even one that lost its `@`: `ada.example.com`, or `ada at example dot com`.
pub(super) fn resembles_an_address(text: &str) -> bool {
    let is_an_ending = |end: &str| end.len() > 1 && end.chars().all(|letter| letter.is_ascii_lowercase());
    let has_a_domain = text.replace(" dot ", ".").rsplit_once('.').is_some_and(|(_, end)| is_an_ending(end));
    text.contains('@') || (has_a_domain && (!text.contains(' ') || text.contains(" at ")))
}

fn is_one_name(text: &str) -> bool {
    let before_a_comma = text.rsplit(',').skip(1);
    !text.contains(['@', ';', '\n']) && !before_a_comma.map(str::trim).any(resembles_an_address)
}

pub(super) fn is_named(text: &str) -> bool {
    text.find('<').is_some_and(|at| at > 0)
}

/// Whether it holds addresses, and nothing else.
pub(super) fn has_only_addresses(text: &str) -> bool {
    text.contains('@') && text.split(FURTHER_VALUE).flat_map(recipients).all(|one| one.is_ok())
}

fn unlinked(text: &str) -> &str {
    match text.trim().split_once(':') {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("mailto") => rest.split('?').next().unwrap_or(rest).trim(),
        _ => text.trim(),
    }
}
