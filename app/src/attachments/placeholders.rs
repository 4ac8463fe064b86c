//! A file stands in the text from the moment it is added, as a link to `upload:` and a token. When it has arrived only
//! that address is replaced, so the writer can move the link or reword it meanwhile.

use std::ops::Range;

const OPENING: &str = "](upload:";
pub(super) const TOKEN_LENGTH: usize = 8;

pub(super) struct Placeholder<'a> {
    pub token: &'a str,
    pub label: &'a str,
    pub whole: Range<usize>,
    pub address: Range<usize>,
}

pub(super) fn placeholder(name: &str, token: &str, is_image: bool) -> String {
    let mut label = String::new();
    for character in name.chars().filter(|character| !character.is_control()) {
        match character {
            '[' => label.push('('),
            ']' => label.push(')'),
            '\\' | '`' | '*' | '<' => label.extend(['\\', character]),
            _ => label.push(character),
        }
    }
    format!("{}[{label}{OPENING}{token})", if is_image { "!" } else { "" })
}

pub(super) fn placeholders_in(text: &str) -> impl Iterator<Item = Placeholder<'_>> {
    text.match_indices(OPENING).filter_map(|(at, _)| {
        let end = at + OPENING.len() + TOKEN_LENGTH;
        let token = text.get(at + OPENING.len()..end).filter(|_| text.get(end..=end) == Some(")"))?;
        // Where the writer has deleted the opening bracket, none of their text counts as the label.
        let opening = text[..at].rfind(['[', ']', '\n']).filter(|found| text[*found..].starts_with('['));
        let label = opening.map_or("", |opening| &text[opening + 1..at]);
        let start = opening.map_or(at, |opening| opening - usize::from(text[..opening].ends_with('!')));
        let is_ours = token.bytes().all(|byte| byte.is_ascii_hexdigit());
        is_ours.then_some(Placeholder { token, label, whole: start..end + 1, address: at + 2..end })
    })
}

/// Gives each placeholder the address that goes with its token. Of one that has none, only the words stay.
pub fn with_addresses(text: &str, addresses: &[(String, String)]) -> String {
    let (mut written, mut done) = (String::new(), 0);
    for Placeholder { token, label, whole, address } in placeholders_in(text) {
        let (range, instead) = match addresses.iter().find(|(own, _)| own == token) {
            Some((_, known)) => (address, known.as_str()),
            None => (whole, label),
        };
        written.extend([text.get(done..range.start).unwrap_or_default(), instead]);
        done = range.end;
    }
    written + &text[done..]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_placeholder_gets_its_address_or_leaves_its_words_and_nothing_else_changes() {
        let (map, notes) = (placeholder("地図 [2]*.png", "0000000a", true), placeholder("a.txt", "0000000b", false));
        let text = format!("- [x] See {map}, {notes} and [this](upload:later) ](upload:0000000c).");
        let written = with_addresses(&text, &[("0000000a".to_owned(), "/a".to_owned())]);
        assert_eq!(written, "- [x] See ![地図 (2)\\*.png](/a), a.txt and [this](upload:later) .");
    }
}
