//! The line of a text that shows why it was found, and the places in a line that match.

use std::cmp::Reverse;
use std::ops::Range;

use unicode_normalization::char::is_combining_mark;

use super::words::Words;
use crate::store::text_index::indexed_form;

/// In characters.
const LONGEST_LINE: usize = 160;
const LEAD_IN: usize = 30;

/// The first line with the most of these folded words, cut to the surroundings of the first.
pub(super) fn matching_line(text: &str, words: &[String]) -> Option<String> {
    let count = |line: &str| {
        let folded = indexed_form(line);
        words.iter().filter(|word| folded.contains(*word)).count()
    };
    let counted = text.lines().map(|line| (count(line), line.trim()));
    let (found, line) = counted.filter(|(found, _)| *found > 0).min_by_key(|(found, _)| Reverse(*found))?;
    let plain = line.trim_start_matches(['#', '>', ' ']).trim_start_matches("- ").replace("**", "").replace('`', "");
    let line = if count(&plain) < found { line } else { plain.as_str() };
    Some(around(line, Folded::new(line).first_match(words).unwrap_or(0)))
}

fn around(line: &str, at: usize) -> String {
    if line.chars().nth(LONGEST_LINE).is_none() && line[..at].chars().count() <= 2 * LEAD_IN {
        return line.to_owned();
    }
    let start = line[..at].char_indices().nth_back(LEAD_IN).map_or(0, |(start, _)| start);
    let start = line[start..at].find(' ').filter(|_| start > 0).map_or(start, |space| start + space + 1);
    let end = line[start..].char_indices().nth(LONGEST_LINE).map_or(line.len(), |(length, _)| start + length);
    let cut = |is_cut| if is_cut { "…" } else { "" };
    format!("{}{}{}", cut(start > 0), &line[start..end], cut(end < line.len()))
}

/// Splits a hit's title or line into pieces, each with whether it matches a word that was `typed`.
pub fn mark_matches(line: &str, typed: &str) -> Vec<(String, bool)> {
    let (folded, words) = (Folded::new(line), Words::new(typed).each);
    let places = words.iter().flat_map(|word| folded.text.match_indices(word.as_str()));
    let places: Vec<_> = places.map(|(at, word)| at..at + word.len()).collect();
    let mut pieces: Vec<(String, bool)> = Vec::new();
    for Letter { written, folded } in folded.letters {
        let is_match = places.iter().any(|place| place.start < folded.end && folded.start < place.end);
        match pieces.last_mut() {
            Some((piece, was_match)) if *was_match == is_match => piece.push_str(&line[written]),
            _ => pieces.push((line[written].to_owned(), is_match)),
        }
    }
    pieces
}

/// Folding changes lengths, so this remembers where each letter went.
struct Folded {
    text: String,
    letters: Vec<Letter>,
}

/// A character with the marks that follow it.
struct Letter {
    written: Range<usize>,
    folded: Range<usize>,
}

impl Folded {
    fn new(line: &str) -> Self {
        // Korean's vowels and finals, and the voicing marks of narrow katakana, also join the character before them.
        let joins = |next: char| is_combining_mark(next) || matches!(next, '\u{1160}'..='\u{11ff}' | 'ﾞ' | 'ﾟ');
        let ends = line.char_indices().skip(1).filter(|(_, next)| !joins(*next)).map(|(at, _)| at);
        let (mut text, mut letters, mut start) = (String::new(), Vec::new(), 0);
        for end in ends.chain([line.len()]) {
            let before = text.len();
            text.push_str(&indexed_form(&line[start..end]));
            letters.push(Letter { written: start..end, folded: before..text.len() });
            start = end;
        }
        Self { text, letters }
    }

    /// As a place in the written line.
    fn first_match(&self, words: &[String]) -> Option<usize> {
        let at = words.iter().filter_map(|word| self.text.find(word.as_str())).min()?;
        self.letters.iter().find(|letter| letter.folded.end > at).map(|letter| letter.written.start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bracketed(line: &str, typed: &str) -> String {
        let bracket = |(piece, is_match): (String, bool)| if is_match { format!("[{piece}]") } else { piece };
        mark_matches(line, typed).into_iter().map(bracket).collect()
    }

    #[test]
    fn a_match_is_marked_as_it_was_written_however_folding_changes_its_length() {
        assert_eq!(bracketed("Login loop on Safari", "safari LOG"), "[Log]in loop on [Safari]");
        assert_eq!(bracketed("Große Straße, e\u{301}te\u{301}", "strasse été"), "Große [Straße], [e\u{301}te\u{301}]");
        assert_eq!(bracketed("東京のｶﾞｲﾄﾞです", "ガイド 京"), "東[京]の[ｶﾞｲﾄﾞ]です");
        assert_eq!(bracketed("banana", "ana ban"), "[bana]na");
    }

    #[test]
    fn the_line_with_most_words_is_shown_without_markdown_unless_that_was_sought() {
        let line = |text, typed| matching_line(text, &Words::new(typed).each);
        let text = "A wombat\n## Feed the **wombat** daily\nThe wombat, daily";
        assert_eq!(line(text, "daily wombat").unwrap(), "Feed the wombat daily");
        assert_eq!(line("Write 2**8", "2**8").unwrap(), "Write 2**8");
        assert_eq!(line(text, "koala"), None);
    }

    #[test]
    fn a_long_line_is_cut_around_its_match() {
        let text = format!("{}wombat{}", "żółw ".repeat(500), " żółw".repeat(500));
        let line = matching_line(&text, &["wombat".to_owned()]).unwrap();
        assert!(line.starts_with("…żółw ") && line.contains("wombat") && line.ends_with('…'), "{line}");
        assert_eq!(line.chars().count(), LONGEST_LINE + 2);
    }
}
