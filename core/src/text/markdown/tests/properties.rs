//! What holds for any text.

use proptest::prelude::*;

use super::*;

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "\n", "\n\n", " ", "  ", "\t", "\n- [ ] ", "\n- [x] ", "\n  1. [X] ", "\n> - [ ] ", "\n- [\t] ", "[ ]", "\n```rust\n",
    "\n```diff\n", "\n```py\n", "\n```\n", "`", "**", "_", "[", "](/a)", "![", "<", ">", "&", "\"", "'", "\\", "/*", "//", "+", "-",
    "|", "#", "#1", "WEB-2", "@", "@Bo", "https://example.com/", "ada@example.com", "fn", "12", "é", "田", "a",
    "<script>", "<input type=\"checkbox\" ", "\" onclick=\"",
];

fn texts() -> impl Strategy<Value = String> {
    prop::collection::vec(prop::sample::select(PIECES), 0..40).prop_map(|pieces| pieces.concat())
}

/// An attribute's value holds no quote, but may hold a `>`.
fn without_tags(html: &str, is_dropped: impl Fn(&str) -> bool) -> String {
    let (mut kept, mut tag) = (String::new(), String::new());
    for character in html.chars() {
        if tag.is_empty() && character != '<' {
            kept.push(character);
            continue;
        }
        tag.push(character);
        if character == '>' && tag.matches('"').count().is_multiple_of(2) {
            kept.extend(Some(std::mem::take(&mut tag)).filter(|tag| !is_dropped(tag)));
        }
    }
    kept
}

fn ticks(markdown: &str) -> Vec<bool> {
    render(markdown).split("<input type=\"checkbox\" ").skip(1).map(|rest| rest.starts_with("checked")).collect()
}

proptest! {
    #[test]
    fn the_additions_change_no_word_and_no_other_tag(text in texts()) {
        let is_added = |tag: &str| ["<a ", "<a>", "</a>", "<span", "</span>", "<input"].iter().any(|start| tag.starts_with(start));
        let rendered = |additions| without_tags(&render_within_budget(&text, &context(), additions).unwrap_or_default(), is_added);
        prop_assert_eq!(rendered(Additions::All), rendered(Additions::OnlyMentions).replace(['☑', '☐'], ""));
    }

    #[test]
    fn no_text_yields_a_script_a_handler_or_a_live_field(text in texts()) {
        let html = without_tags(&render_in(&text, &context()), |tag| {
            let outside_values: String = tag.split('"').step_by(2).collect();
            assert!(!outside_values.contains("script") && !outside_values.contains(" on"), "{tag}");
            assert!(!tag.starts_with("<input") || outside_values.contains("disabled"), "{tag}");
            true
        });
        prop_assert!(!html.contains('<'));
    }

    #[test]
    fn a_tick_sets_the_box_of_that_number_and_no_other(text in texts(), is_done: bool) {
        let (items, before) = (checklist::items(&text), ticks(&text));
        prop_assert_eq!(items.len(), before.len());
        for (index, item) in items.iter().enumerate() {
            let (ticked, mut expected) = (item.ticked_in(&text, is_done), before.clone());
            expected[index] = is_done;
            prop_assert_eq!(ticks(&ticked), expected);
            prop_assert!(checklist::is_same_but_for_ticks(&text, &items, &ticked));
        }
    }
}
