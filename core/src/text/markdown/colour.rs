//! Colours a block of code in one pass, which never reads a character more than a few times.
//!
//! It knows comments, strings, numbers and keywords, and no grammar. Full grammars, such as those of `syntect`, run on
//! backtracking regular expressions, so a hostile block could take any time.

use super::escape;
use super::languages::Language;

const KEYWORD: &str = "code-keyword";
const STRING: &str = "code-string";
const NUMBER: &str = "code-number";
const COMMENT: &str = "code-comment";
const ADDED: &str = "code-added";
const REMOVED: &str = "code-removed";
const HEADING: &str = "code-heading";
pub(super) const CLASSES: [&str; 7] = [KEYWORD, STRING, NUMBER, COMMENT, ADDED, REMOVED, HEADING];

/// `info` is what follows the opening fence. `None` if that names no known language.
pub(super) fn coloured(info: &str, code: &str) -> Option<String> {
    let name = info.split([' ', ',']).next().unwrap_or_default().to_ascii_lowercase();
    if matches!(name.as_str(), "diff" | "patch") || name.is_empty() && begins_like_a_diff(code) {
        return Some(diff(code));
    }
    let (language, mut html, mut rest) = (Language::named(&name)?, String::new(), code);
    while !rest.is_empty() {
        let (class, length) = token(language, &code[..code.len() - rest.len()], rest);
        push(&mut html, class, &rest[..length]);
        rest = &rest[length..];
    }
    Some(html)
}

fn push(html: &mut String, class: Option<&str>, text: &str) {
    match class {
        Some(class) => html.extend(["<span class=\"", class, "\">", &escape(text), "</span>"]),
        None => html.push_str(&escape(text)),
    }
}

fn begins_like_a_diff(code: &str) -> bool {
    code.starts_with("diff --git ")
        || code.starts_with("--- ") && code.lines().nth(1).is_some_and(|line| line.starts_with("+++ "))
}

fn diff(code: &str) -> String {
    let (mut html, mut previous, mut lines) = (String::new(), "", code.split_inclusive('\n').peekable());
    while let Some(line) = lines.next() {
        // By itself, such a line is a removed `-- comment` or an added `++ count`.
        let names_a_file = line.starts_with("--- ") && lines.peek().is_some_and(|next| next.starts_with("+++ "))
            || line.starts_with("+++ ") && previous.starts_with("--- ");
        let class = match line.as_bytes() {
            _ if names_a_file || ["@@", "diff ", "index "].iter().any(|start| line.starts_with(start)) => Some(HEADING),
            [b'+', ..] => Some(ADDED),
            [b'-', ..] => Some(REMOVED),
            _ => None,
        };
        push(&mut html, class, line);
        previous = line;
    }
    html
}

/// The class and the length of what `rest` begins with. What is never closed runs to its end, so nothing is read twice.
fn token(language: &Language, before: &str, rest: &str) -> (Option<&'static str>, usize) {
    if let Some((open, close)) = language.block_comment.filter(|(open, _)| rest.starts_with(open)) {
        return (Some(COMMENT), rest[open.len()..].find(close).map_or(rest.len(), |at| open.len() + at + close.len()));
    }
    let last = before.chars().next_back();
    // A `#` within a word, as in `$#` or an address, begins no comment.
    let begins_a_comment = |open: &str| rest.starts_with(open) && (open != "#" || last.is_none_or(char::is_whitespace));
    if language.line_comment.is_some_and(begins_a_comment) {
        return (Some(COMMENT), rest.find('\n').unwrap_or(rest.len()));
    }
    // An apostrophe within a word, as in `don't`, begins no string. One after a prefix, as in `f'…'`, does.
    let is_in_a_word = rest.starts_with('\'') && last.is_some_and(|last| is_of_a_word(last) && !"bfr".contains(last));
    if let Some(quote) = language.quotes.iter().find(|quote| !is_in_a_word && rest.starts_with(**quote)) {
        return (Some(STRING), string_length(rest, quote));
    }
    if let [b'\'', b'"', b'\'', ..] = rest.as_bytes() {
        return (Some(STRING), 3);
    }
    let is_a_number = rest.starts_with(|first: char| first.is_ascii_digit());
    match rest.find(|next| !(is_of_a_word(next) || is_a_number && next == '.')).unwrap_or(rest.len()) {
        0 => (None, rest.chars().next().map_or(0, char::len_utf8)),
        length if is_a_number => (Some(NUMBER), length),
        length => (language.has_keyword(&rest[..length]).then_some(KEYWORD), length),
    }
}

fn is_of_a_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn string_length(rest: &str, quote: &str) -> usize {
    let (ends_with_its_line, mut is_escaped) = (quote == "\"" || quote == "'", false);
    for (at, character) in rest.char_indices().skip(quote.len()) {
        match character {
            _ if is_escaped => is_escaped = false,
            '\\' => is_escaped = true,
            '\n' if ends_with_its_line => return at,
            _ if rest[at..].starts_with(quote) => return at + quote.len(),
            _ => {}
        }
    }
    rest.len()
}
