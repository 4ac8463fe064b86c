//! Checks and tidies what users type. A [`Form`] gathers the problems of all fields, so that one answer names them all.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use email_address::{EmailAddress, Options};
use muster_model::accounts::Secret;
use muster_model::tasks::Estimate;
use muster_model::{Error, Keyed, Result, Timestamp, limits};

use crate::text::address;
use crate::text::fold::{fold, name_key};

#[derive(Default)]
#[must_use]
pub(crate) struct Form {
    problems: BTreeMap<String, String>,
}

impl Form {
    pub fn reject(&mut self, field: &str, problem: impl Into<String>) {
        self.problems.entry(field.to_owned()).or_insert_with(|| problem.into());
    }

    pub fn has_rejected(&self, field: &str) -> bool {
        self.problems.contains_key(field)
    }

    /// Nothing that this form returned may be used unless this succeeds.
    pub fn finish(self) -> Result<()> {
        if self.problems.is_empty() { Ok(()) } else { Err(Error::invalid_fields(self.problems)) }
    }

    pub fn name(&mut self, field: &str, text: &str) -> String {
        self.line(field, text, limits::NAME)
    }

    /// One line that shows something, trimmed.
    pub fn line(&mut self, field: &str, text: &str, limit: usize) -> String {
        let text = text.trim();
        if text.chars().all(|character| character.is_whitespace() || is_invisible(character)) {
            self.reject(field, "Fill this in.");
        } else if text.chars().any(disturbs_a_line) {
            self.reject(field, "Remove line breaks and control characters.");
        }
        self.at_most(field, text, limit);
        text.to_owned()
    }

    /// Markdown of any number of lines, which may be empty. Line ends become `\n`.
    pub fn text(&mut self, field: &str, text: &str) -> String {
        let text = text.replace("\r\n", "\n");
        if text.contains(|character: char| character.is_control() && !matches!(character, '\n' | '\r' | '\t')) {
            self.reject(field, "Remove control characters.");
        }
        self.at_most(field, &text, limits::TEXT);
        text
    }

    pub fn required_text(&mut self, field: &str, text: &str) -> String {
        if text.trim().is_empty() {
            self.reject(field, "Fill this in.");
        }
        self.text(field, text)
    }

    /// Like [`Self::required_text`], trimmed and with a lower limit.
    pub fn short_text(&mut self, field: &str, text: &str, limit: usize) -> String {
        self.at_most(field, text.trim(), limit);
        self.required_text(field, text.trim())
    }

    /// A calendar day. A time is taken for the day that it names.
    pub fn day(&mut self, field: &str, text: &str) -> String {
        let day = Timestamp::parse(text).and(text.get(..10)).unwrap_or(text);
        // A browser sends a year that was typed as 27 as 0027.
        if Timestamp::start_of(day).is_none() || day.starts_with('0') {
            self.reject(field, "Give a day such as 2030-01-31.");
        }
        day.to_owned()
    }

    /// Names without repeats, in the order given.
    pub fn names(&mut self, field: &str, names: &[String]) -> Vec<String> {
        if names.len() > limits::LIST {
            self.reject(field, format!("Give at most {}.", limits::LIST));
            return Vec::new();
        }
        let mut seen = BTreeSet::new();
        names.iter().map(|name| self.name(field, name)).filter(|name| seen.insert(name_key(name))).collect()
    }

    pub fn email(&mut self, field: &str, text: &str) -> String {
        let email = address::normalize(text);
        let options = Options::default().without_display_text().without_domain_literal();
        let odd = |c: char| disturbs_a_line(c) || is_invisible(c) || c.is_whitespace() || c == '"';
        if email.contains(odd) || EmailAddress::parse_with_options(&email, options).is_err() {
            self.reject(field, "Enter an address such as name@example.com.");
        }
        self.at_most(field, &email, limits::EMAIL);
        email
    }

    /// An address that is new to Muster. Without a dot in its domain, it is almost surely mistyped.
    pub fn new_email(&mut self, field: &str, text: &str) -> String {
        let email = self.email(field, text);
        if email.rsplit_once('@').is_some_and(|(_, domain)| !domain.contains('.') && domain != "localhost") {
            self.reject(field, "Its domain is incomplete. Enter an address such as name@example.com.");
        }
        email
    }

    pub fn password(&mut self, field: &str, password: &Secret) {
        if !limits::PASSWORD.contains(&password.expose().chars().count()) {
            let (least, most) = limits::PASSWORD.into_inner();
            self.reject(field, format!("Use {least} to {most} characters."));
        } else if password.expose().contains(char::is_control) {
            self.reject(field, "Remove line breaks and control characters.");
        }
    }

    pub fn number(&mut self, field: &str, number: Option<i64>, range: RangeInclusive<i64>) -> i64 {
        number.filter(|number| range.contains(number)).unwrap_or_else(|| {
            self.reject(field, format!("Give a whole number from {} to {}.", range.start(), range.end()));
            *range.start()
        })
    }

    pub fn estimate(&mut self, field: &str, number: Option<f64>) -> Option<Estimate> {
        let estimate = Estimate::from_number(number?);
        if estimate.is_none() {
            self.reject(field, format!("Give a number from 0 to {}, such as 3 or 0.5.", limits::ESTIMATE));
        }
        estimate
    }

    /// For a filter whose answer would look sound even if it could name nothing.
    pub fn id_or_slug(&mut self, field: &str, name: Option<&str>) {
        let fits = |letter: char| letter.is_alphanumeric() || "_-".contains(letter);
        if name.is_some_and(|name| name.len() > limits::NAME || !name.chars().all(fits)) {
            self.reject(field, "Give an id, or leave this out.");
        }
    }

    pub fn retention(&mut self, field: &str, days: Option<i64>) -> Option<i64> {
        days.map(|days| self.number(field, Some(days), limits::RETENTION_DAYS))
    }

    /// One of a fixed set, if anything was given.
    pub fn choice<T: Keyed>(&mut self, field: &str, key: Option<&str>) -> Option<T> {
        let choice = T::from_key(key?);
        if choice.is_none() {
            self.reject(field, format!("Choose one of {}.", T::choices()));
        }
        choice
    }

    /// The words to look for in folded text, with `strpos`. On long texts that is far quicker than `LIKE`.
    pub fn search(&mut self, field: &str, words: Option<&str>) -> Option<String> {
        let words = words?;
        if words.contains(char::is_control) {
            self.reject(field, "Remove line breaks and control characters.");
        }
        self.at_most(field, words, limits::EMAIL);
        Some(fold(words))
    }

    fn at_most(&mut self, field: &str, text: &str, limit: usize) {
        let length = text.chars().count();
        if length > limit {
            self.reject(field, format!("Use at most {limit} characters. This has {length}."));
        }
    }
}

/// Makes `text` match only itself in `LIKE ? ESCAPE '\'`.
pub(crate) fn like_literal(text: &str) -> String {
    text.replace('\\', "\\\\").replace('%', "\\%").replace('_', "\\_")
}

/// An optional field, where a blank means the same as leaving it out.
pub(crate) fn given(text: &Option<String>) -> Option<&str> {
    text.as_deref().map(str::trim).filter(|text| !text.is_empty())
}

/// Control characters, line separators, and the marks that reverse the text around them.
pub(crate) fn disturbs_a_line(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

pub(crate) fn is_invisible(character: char) -> bool {
    matches!(character, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{2800}' | '\u{3164}' | '\u{feff}')
}
