//! Links, mentions, boxes and colours.

use super::*;

fn targets(markdown: &str) -> Vec<String> {
    between(&render_in(markdown, &context()), "href=\"", "\"").into_iter().map(str::to_owned).collect()
}

/// Each coloured piece, as its class and its text.
fn colours(markdown: &str) -> Vec<String> {
    between(&render(markdown), "<span class=\"code-", "</span>").iter().map(|piece| piece.replace("\">", " ")).collect()
}

#[test]
fn a_reference_to_a_task_becomes_a_link_that_stays_inside_the_page() {
    assert_eq!(render_in("See #12.", &context()), "<p>See <a href=\"/web/12\" class=\"task-link\">#12</a>.</p>\n");
    assert_eq!(
        targets("(#1, **WEB-2**) API-20's #3/#4 見て#5を"),
        ["/web/1", "/web/2", "/api/20", "/web/3", "/web/4", "/web/5"]
    );
}

#[test]
fn what_only_looks_like_a_reference_stays_text() {
    let text =
        "a #21 #0 #012 #1a #1.5 a#1 ##1 &amp;#1 -1 3-1 UTF-8 OPS-1 web-1 MYWEB-1 X-WEB-1 WEB-1-2 #99999999999999999999";
    assert_eq!(targets(text), [""; 0]);
    assert_eq!(render("#1 WEB-1"), "<p>#1 WEB-1</p>\n");
}

#[test]
fn a_bare_address_becomes_a_link_without_the_punctuation_around_it() {
    assert_eq!(
        targets(
            "(https://example.com/a_(b)), http://example.com/?a=1&b=2#1. Ask ada@example.com: https://example.com/@Bo"
        ),
        [
            "https://example.com/a_(b)",
            "http://example.com/?a=1&amp;b=2#1",
            "mailto:ada@example.com",
            "https://example.com/@Bo"
        ]
    );
    assert!(render("https://example.com").contains(LEADS_OUTSIDE));
    assert_eq!(
        targets("javascript://a.example/%0aalert(1) ftp://example.com git@example.com:site leptos@0.8.1 main.rs"),
        [""; 0]
    );
}

#[test]
fn nothing_is_linked_inside_code_or_another_link() {
    let all = "#1 WEB-2 https://example.com ada@example.com";
    assert_eq!(
        targets(&format!("`{all}`\n\n    {all}\n\n```sh\n{all}\n```\n\n[{all}](/a) ![{all}](/b)")),
        ["/a", "/b"]
    );
}

#[test]
fn a_users_link_cannot_pass_for_a_link_to_a_task() {
    let html = render("[a](https://example.com 'x\" class=\"task-link') <a class=\"task-link\" href=\"/\">");
    assert!(html.contains(LEADS_OUTSIDE) && html.matches("<a ").count() == 1, "{html}");
}

#[test]
fn a_mention_by_id_shows_the_name_as_text() {
    let html = render_in("@mem_1 @Bo @Bob", &context());
    assert_eq!(between(&html, "<span class=\"mention\">", "</span>"), ["@&lt;Cy&gt;", "@Bo"]);
}

#[test]
fn a_box_is_disabled_and_named_by_its_own_words() {
    let html =
        render("- [x] Ask **\"them\"** `now`\n  - [ ] Inner\n\n```\n- [ ] Code\n```\n\n<input type=\"checkbox\">");
    assert_eq!(
        between(&html, "<input ", ">"),
        [
            "type=\"checkbox\" checked=\"\" disabled=\"\" aria-label=\"Ask &quot;them&quot; now\"",
            "type=\"checkbox\" disabled=\"\" aria-label=\"Inner\""
        ]
    );
}

#[test]
fn code_is_coloured_by_the_language_that_its_fence_names() {
    assert_eq!(
        colours("```rust,ignore\nfn f<'a>(x2: &'a str) { \"a\\\"<b\"; '\"'; 1.5 } // if\n/* a\nb */\n```"),
        ["keyword fn", "string \"a\\\"&lt;b\"", "string '\"'", "number 1.5", "comment // if", "comment /* a\nb */"]
    );
    assert_eq!(colours("```SQL\nSelect 'a' -- b\n```"), ["keyword Select", "string 'a'", "comment -- b"]);
    assert_eq!(colours("```sh\necho $# don't # a\n\"open\nfi\n```"), ["comment # a", "string \"open", "keyword fi"]);
    assert_eq!(colours("```klingon\nif 1\n```\n\n```\nif 1\n```\n\n`if 1`"), [""; 0]);
}

#[test]
fn a_diff_is_coloured_by_line_even_if_its_fence_names_nothing() {
    for info in ["diff", ""] {
        assert_eq!(
            colours(&format!("```{info}\n--- a\n+++ b\n@@ -1 +1 @@\n same\n--- old\n+new\n```")),
            ["heading --- a\n", "heading +++ b\n", "heading @@ -1 +1 @@\n", "removed --- old\n", "added +new\n"]
        );
    }
}

#[test]
fn a_text_whose_additions_would_cost_too_much_does_without_them() {
    let numbers = render(&format!("- [ ] Count\n\n```json\n{}\n```", "1,".repeat(20_000)));
    assert!(numbers.contains("<input") && !numbers.contains("code-number"));
    let references = render_in(&format!("**All** {}", "#1 ".repeat(20_000)), &context());
    assert!(references.starts_with("<p><strong>All</strong> #1 #1"));
}

/// A pass that went back over the text for each of these would take minutes.
#[test]
fn the_longest_runs_of_what_never_closes_are_rendered() {
    for run in ["/*", "\"\\", "'", "1.", "a://", "a@", "http://a(", "A-", "A1", "#1", "@Bo", "[ ] "] {
        let text = run.repeat(muster_model::limits::TEXT / run.len());
        for text in [format!("```js\n{text}\n```"), format!("- [ ] a {text}")] {
            assert!(render_in(&text, &context()).len() <= budget::most_bytes(&text), "{run}");
        }
    }
}
