//! Whether a password would be among an attacker's first guesses, and why.

use muster_model::limits;
use zxcvbn::matching::Match;
use zxcvbn::matching::patterns::MatchPattern;
use zxcvbn::{Score, zxcvbn};

/// The work grows with the square of the length, and with each symbol that could stand for a letter.
const CHARACTERS_JUDGED: usize = 40;
const MOST_OWN_WORDS: usize = 32;
const SHORTEST_OWN_WORD: usize = 3;
const ADVICE: &str = "Try a few words that have nothing to do with each other.";

/// What to tell someone with this name and address who chose `password`, or `None` if it will do.
pub(crate) fn objection_to(password: &str, name: &str, email: &str) -> Option<String> {
    let own = own_words(name, email);
    let known: Vec<_> = own.iter().map(String::as_str).chain(["muster"]).collect();
    let estimate = zxcvbn(&password.chars().take(CHARACTERS_JUDGED).collect::<String>(), &known);
    if estimate.score() >= Score::Three {
        return None;
    }
    let is_their_own =
        |part: &Match| matches!(&part.pattern, MatchPattern::Dictionary(found) if own.contains(&found.matched_word));
    let reason = match estimate.feedback().and_then(|feedback| feedback.warning()) {
        _ if estimate.sequence().iter().any(is_their_own) => "It is made from your name or address.".to_owned(),
        Some(warning) => warning.to_string(),
        None => "It is made of common words or patterns.".to_owned(),
    };
    Some(format!("This password is too easy to guess. {reason} {ADVICE}"))
}

/// The name and the address as people put them into passwords: whole, run together, and word by word.
fn own_words(name: &str, email: &str) -> Vec<String> {
    let [name, email] = [name, email].map(|text| text.chars().take(limits::EMAIL).collect::<String>());
    let (mailbox, domain) = email.rsplit_once('@').unwrap_or((email.as_str(), ""));
    let mut own = vec![email.to_lowercase()];
    for text in [name.as_str(), mailbox, domain].map(str::to_lowercase) {
        let words: Vec<_> = text.split(|character: char| !character.is_alphanumeric()).map(str::to_owned).collect();
        own.extend([words.concat(), text]);
        own.extend(words);
    }
    own.retain(|word| word.chars().count() >= SHORTEST_OWN_WORD);
    own.truncate(MOST_OWN_WORDS);
    own
}

#[cfg(test)]
mod tests {
    use super::objection_to;

    #[test]
    fn a_guessable_password_is_told_why_and_a_few_words_pass_in_any_script() {
        let judge = |password: &str| objection_to(password, "Odalys Quillfeather", "oq@brambleworks.example.com");
        for (password, reason) in [
            ("password1234", "common"),
            ("aaaaaaaaaaaaaaaa", "Repeats"),
            ("abcdefghijklmnop", "Sequences"),
            ("OdalysQuillfeather1", "your name or address"),
            ("brambleworks2024", "your name or address"),
            ("oq@brambleworks.example.com", "your name or address"),
        ] {
            assert!(judge(password).is_some_and(|told| told.contains(reason)), "{password}: {:?}", judge(password));
        }
        for password in
            ["correct horse battery", "muster-demo-password", "İğne ırmak ßüt çöl", "春の川を渡る青い自転車と猫"]
        {
            assert_eq!(judge(password), None, "{password}");
        }
    }
}
