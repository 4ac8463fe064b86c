//! What one cell or field holds, made fit for a task.

use muster_model::limits;

use super::Person;
use super::words::means_nothing;
use crate::text::fold::fold;
use crate::text::input::{disturbs_a_line, is_invisible};

const NO_NUMBER: &str = "it is no number from 0 to a million";

/// The start of a value, for a message.
pub(super) fn quote(text: &str) -> String {
    cut(&one_line(text), 60).to_owned()
}

pub(super) fn cut(text: &str, characters: usize) -> &str {
    text.char_indices().nth(characters).map_or(text, |(at, _)| text[..at].trim_end())
}

/// Empty if nothing of it would show.
pub(super) fn one_line(text: &str) -> String {
    let line = without_colours(text).replace(disturbs_a_line, " ");
    if line.chars().all(|letter| letter.is_whitespace() || is_invisible(letter)) {
        return String::new();
    }
    line.trim().to_owned()
}

pub(super) fn name(text: &str) -> Option<String> {
    Some(one_line(cut(text.trim(), limits::NAME))).filter(|name| !name.is_empty())
}

pub(super) fn markdown(text: &str) -> String {
    let text = without_colours(text).replace("\r\n", "\n").replace('\r', "\n");
    text.replace(|letter: char| letter.is_control() && !matches!(letter, '\n' | '\t'), "")
}

/// Output that was pasted from a terminal brings its colour codes along.
fn without_colours(text: &str) -> String {
    let mut parts = text.split("\x1b[");
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| {
        let rest = part.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == ';');
        text + rest.strip_prefix('m').unwrap_or(part)
    })
}

/// A name, an address, or `Name <address>`.
pub(super) fn person(text: &str) -> Option<Person> {
    let text = name(text).filter(|text| !means_nothing(text))?;
    let is_an_address =
        |word: &&str| word.split_once('@').is_some_and(|(local, domain)| !local.is_empty() && !domain.is_empty());
    let Some(word) = text.split([' ', '<', '>', '(', ')', ',', ';']).find(is_an_address) else {
        return Some(Person { name: text, address: None });
    };
    let address = word.trim_start_matches("mailto:").to_lowercase();
    let before = text.split_once(word).map_or("", |(before, _)| before.trim_matches([' ', '<', '(', '"']));
    Some(Person { name: name(before).unwrap_or_else(|| address.clone()), address: Some(address) })
}

/// The names in one cell. One in quotation marks may hold a separator.
pub(super) fn names(mut text: &str, separators: &[char]) -> Vec<String> {
    let mut names = Vec::new();
    // A few more than fit are enough to tell that there are too many.
    while !text.is_empty() && names.len() <= 2 * limits::LIST {
        text = text.trim_start_matches(|letter: char| letter.is_whitespace() || separators.contains(&letter));
        let (name, rest) = in_quotes(text, separators).unwrap_or_else(|| {
            let (name, rest) = text.split_once(separators).unwrap_or((text, ""));
            (name.to_owned(), rest)
        });
        names.push(name);
        text = rest;
    }
    names
}

fn in_quotes<'a>(text: &'a str, separators: &[char]) -> Option<(String, &'a str)> {
    let (mut name, mut rest) = (String::new(), text.strip_prefix('"')?);
    loop {
        let (part, after) = rest.split_once('"')?;
        name += part;
        match after.strip_prefix('"') {
            Some(more) => rest = more,
            None => return (after.is_empty() || after.starts_with(separators)).then_some((name, after)),
        }
        name.push('"');
    }
}

/// Points with a decimal point or comma, or why it is none.
pub(super) fn estimate(text: &str) -> Result<f64, &'static str> {
    let folded = fold(text).replace(|letter: char| letter.is_whitespace() || letter == '\'', "");
    let number =
        ["storypoints", "points", "point", "pts", "pt", "sp"].iter().find_map(|unit| folded.strip_suffix(unit));
    let number = number.unwrap_or(&folded);
    let plain = match number.rsplit_once(['.', ',']) {
        Some((whole, part)) if whole.contains(['.', ',']) => {
            let is_one_mark = !(number.contains('.') && number.contains(','));
            if is_one_mark && part.len() != 3 {
                return Err(NO_NUMBER);
            }
            format!("{}{}{part}", whole.replace(['.', ','], ""), if is_one_mark { "" } else { "." })
        }
        Some((whole, part)) => {
            let could_be_thousands = (1..=3).contains(&whole.len()) && !whole.starts_with('0');
            if could_be_thousands && part.len() == 3 && part.bytes().all(|byte| byte.is_ascii_digit()) {
                return Err("its mark can stand for decimals or for thousands");
            }
            format!("{whole}.{part}")
        }
        None => number.to_owned(),
    };
    plain.parse::<f64>().ok().filter(|points| (0.0..=limits::ESTIMATE).contains(points)).ok_or(NO_NUMBER)
}
