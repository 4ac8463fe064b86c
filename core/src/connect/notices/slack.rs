//! A message that Slack and Mattermost both show as it was written.
//!
//! They share no way to escape. Slack has entities for `&`, `<` and `>`, and nothing for its other marks. Mattermost
//! reads Markdown, cannot be told not to, and looks for `@name` in the text that results. So every other mark is replaced
//! by a character that looks like it and means nothing to either.

/// Keeps a line that starts like a list or a rule from being one.
const WORD_JOINER: char = '\u{2060}';

/// `sentence` and `excerpt` are single lines. `url` is one of this server's.
pub(super) fn message(sentence: &str, excerpt: Option<&str>, url: &str) -> String {
    let quote = excerpt.map(|excerpt| format!("\n> {}", inert(excerpt))).unwrap_or_default();
    format!("{} <{url}|Open in Muster>{quote}", inert(sentence))
}

fn inert(line: &str) -> String {
    let mut text = String::new();
    text.extend(line.starts_with(|first: char| !first.is_alphabetic()).then_some(WORD_JOINER));
    let mut characters = line.chars().peekable();
    while let Some(character) = characters.next() {
        let ends_a_word = characters.peek().is_none_or(|next| *next == ' ');
        match character {
            '&' => text.push_str("&amp;"),
            '<' => text.push_str("&lt;"),
            '>' => text.push_str("&gt;"),
            '.' | ':' | ';' if ends_a_word => text.push(character),
            _ => text.push(lookalike(character)),
        }
    }
    text
}

fn lookalike(mark: char) -> char {
    match mark {
        // Mentions, channels and hashtags.
        '@' => '\u{ff20}',
        '#' => '\u{ff03}',
        '~' => '\u{223c}',
        // Emphasis, code, formulas and tables.
        '*' => '\u{2217}',
        '_' => '\u{ff3f}',
        '`' => '\u{2035}',
        '$' => '\u{ff04}',
        '|' => '\u{2223}',
        '\\' => '\u{2216}',
        // Links, bare addresses and emoji.
        '[' => '\u{ff3b}',
        ']' => '\u{ff3d}',
        '.' => '\u{2024}',
        ':' => '\u{2236}',
        ';' => '\u{ff1b}',
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use linkify::LinkFinder;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
    use pulldown_cmark::{Event, Options, Parser, Tag};

    use super::super::formats::one_line;
    use super::message;

    const URL: &str = "https://muster.example.com/w/acme";
    #[rustfmt::skip]
    const PIECES: &[&str] = &[
        "<!channel>", "<!here|here>", "<@U024BE7LH>", "<#C024BE7LR>", "@here", "@all", "@ada", "~town-square", "#tag",
        "<https://example.com|Open>", "[Open](https://example.com)", "![x](y)", "https://example.com", "www.example.com",
        "example.com", "ada@example.com", "mailto:ada", "&#64;all", "&commat;", "&lt;", "&", "<", ">", "*", "**", "_", "~~",
        "`", "```", "$", "|", "\\", ":tada:", ":", ".", "- ", "+ ", "1. ", "1) ", "# ", "---", "===", "    ", " ", "\n", "\r\n",
        "\t", "\u{2028}", "\u{202e}", "word", "東京", "(", ")", "!",
    ];

    fn texts() -> impl Strategy<Value = String> {
        let piece = prop_oneof![4 => prop::sample::select(PIECES).prop_map(str::to_owned), 1 => any::<char>().prop_map(String::from)];
        prop::collection::vec(piece, 1..12).prop_map(|pieces| one_line(&pieces.concat(), 300))
    }

    #[test]
    fn plain_words_stay_as_they_are() {
        let sent = message("Ada created PLAT-1 “R&D: plan”", Some("Ship it, or not?"), URL);
        assert_eq!(sent, format!("Ada created PLAT-1 “R&amp;D: plan” <{URL}|Open in Muster>\n> Ship it, or not?"));
    }

    #[test]
    fn no_text_mentions_links_or_formats_anything() {
        let config = Config { cases: 2000, failure_persistence: None, ..Config::default() };
        let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
        let own_link = format!("<{URL}|Open in Muster>");
        let outcome = runner.run(&(texts(), texts()), |(sentence, excerpt)| {
            let sent = message(&sentence, Some(&excerpt), URL);

            // All that Slack acts on starts with one of these, or is a bare address.
            let theirs = sent.replacen(&own_link, "", 1).replacen("\n> ", " ", 1);
            prop_assert!(!theirs.contains(['<', '>', '@', '#', '*', '_', '~', '`', '\n']), "{}", sent);
            prop_assert!(theirs.split(':').skip(1).all(|rest| rest.is_empty() || rest.starts_with(' ')), "{}", sent);
            prop_assert_eq!(LinkFinder::new().url_must_have_scheme(false).links(&theirs).count(), 0, "{}", sent);

            // Mattermost rewrites the link, reads Markdown, and looks for mentions in the text.
            let markdown = sent.replacen(&own_link, &format!("[Open in Muster]({URL})"), 1);
            let options = Options::ENABLE_STRIKETHROUGH | Options::ENABLE_TABLES | Options::ENABLE_MATH;
            let (mut links, mut quotes) = (0, 0);
            for event in Parser::new_ext(&markdown, options) {
                match event {
                    Event::Start(Tag::Link { .. }) => links += 1,
                    Event::Start(Tag::BlockQuote(_)) => quotes += 1,
                    Event::Start(Tag::Paragraph) | Event::End(_) => {}
                    Event::Text(text) => prop_assert!(!text.contains(['@', '~', '#']), "{}", sent),
                    other => prop_assert!(false, "{:?} in {}", other, sent),
                }
            }
            prop_assert_eq!((links, quotes), (1, 1), "{}", sent);
            Ok(())
        });
        assert!(outcome.is_ok(), "{outcome:?}");
    }
}
