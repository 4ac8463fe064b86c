//! Which choices fit what was typed, and in what order.

use crate::ui::Choice;

/// The best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Whole,
    Start,
    StartOfAWord,
    Inside,
}

/// The choices that fit at least as well as `worst`, the best first, and otherwise in their own order.
pub(super) fn fitting(choices: &[Choice], words: &str, worst: Fit) -> Vec<Choice> {
    let words = folded(words);
    let mut found: Vec<_> =
        choices.iter().filter_map(|choice| Some((fit(&folded(&choice.label), &words)?, choice))).collect();
    found.sort_by_key(|(fit, _)| *fit);
    found.into_iter().filter(|(fit, _)| *fit <= worst).map(|(_, choice)| choice.clone()).collect()
}

fn fit(label: &str, words: &str) -> Option<Fit> {
    let begins_a_word = |(at, _): (usize, &str)| !label[..at].ends_with(char::is_alphanumeric);
    match label {
        _ if words.is_empty() || label == words => Some(Fit::Whole),
        _ if label.starts_with(words) => Some(Fit::Start),
        _ if label.match_indices(words).any(begins_a_word) => Some(Fit::StartOfAWord),
        _ => label.contains(words).then_some(Fit::Inside),
    }
}

/// Without case and accents. The browser takes letters apart, which spares the WASM the tables for it.
fn folded(text: &str) -> String {
    let text = text.trim();
    let apart = if text.is_ascii() { text.to_owned() } else { js_sys::JsString::from(text).normalize("NFKD").into() };
    apart.to_lowercase().chars().filter(|letter| !('\u{300}'..='\u{36f}').contains(letter)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whole_name_comes_before_its_start_a_word_and_a_part() {
        let choices = ["Ahmed", "Anna-Edith", "Bo", "Edna", "Ed"].map(|name| Choice::new(name, name));
        let names = |words, worst| Vec::from_iter(fitting(&choices, words, worst).into_iter().map(|one| one.label));

        assert_eq!(names("ed ", Fit::Inside), ["Ed", "Edna", "Anna-Edith", "Ahmed"]);
        assert_eq!(names("ED", Fit::StartOfAWord), ["Ed", "Edna", "Anna-Edith"]);
        assert_eq!(names("", Fit::Start), ["Ahmed", "Anna-Edith", "Bo", "Edna", "Ed"]);
    }
}
