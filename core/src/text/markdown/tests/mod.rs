mod additions;
mod attached;
mod properties;

use super::*;

const PLAIN: &str = "<pre tabindex=\"0\">";

/// Each table has 512 columns and 512 rows of one cell, which the parser would fill up.
fn sparse_tables(indent: &str, line_end: &str) -> String {
    let line = |text: String| format!("{indent}{text}{line_end}");
    let table = line("|a".repeat(512) + "|") + &line("|-".repeat(512) + "|") + &line("a".into()).repeat(512);
    (table + "\n\n").repeat(32)
}

#[test]
fn tables_that_would_be_filled_with_empty_cells_are_shown_as_typed_and_never_parsed() {
    for (indent, line_end) in [("", "\n"), ("", "\r\n"), ("", "\r"), ("> ", "\n"), ("  ", " \n")] {
        let text = sparse_tables(indent, line_end);
        assert!(parse(&text).is_none(), "{indent:?} {line_end:?}");
        assert_eq!(render(&text), format!("{PLAIN}\n{}</pre>", text.replace('>', "&gt;")));
        assert_eq!(prose(&text), text);
    }
}

#[test]
fn no_text_becomes_more_html_than_its_length_allows() {
    let centred = format!("{}|\n{}|\n", "|a".repeat(100), "|:-:".repeat(100));
    let cases = [
        (centred + &format!("{}\n", "|".repeat(101)).repeat(100), true),
        (format!("[a]: b\n\n{}", "[a] ".repeat(5000)), true),
        (format!("{}\n\n", ">".repeat(24)).repeat(400), true),
        ("&".repeat(20_000), false),
        ("<".repeat(20_000), false),
    ];
    for (text, is_shown_plainly) in cases {
        let html = render(&text);
        assert!(html.len() <= budget::most_bytes(&text), "{text:.40} became {} bytes", html.len());
        assert_eq!(html.starts_with(PLAIN), is_shown_plainly, "{text:.40}");
    }
}

#[test]
fn text_that_is_shown_plainly_stays_text() {
    let html = render(&format!("</pre><script>alert(1)</script> &amp;\n\n{}", sparse_tables("", "\n")));
    assert!(html.starts_with(&format!("{PLAIN}\n&lt;/pre&gt;&lt;script&gt;alert(1)&lt;/script&gt; &amp;amp;\n")));
}

#[test]
fn long_ordinary_tables_and_lists_of_links_are_still_rendered() {
    let table = format!("| Item | Done | Price |\n|---|:-:|--:|\n{}", "| Paint | x | 12 |\n| Sand |\n".repeat(1000));
    assert_eq!(render(&table).matches("<tr>").count(), 2001);
    assert_eq!(render(&"- <https://example.com/a>\n".repeat(1000)).matches("<a href").count(), 1000);
}

/// The text is in the project `WEB`, whose reader may read `API` too. Each has 20 tasks.
fn context() -> Context {
    let project = |(key, slug): (&str, &str)| {
        (key.into(), LinkedProject { tasks_path: format!("/{slug}/"), last_number: 20, ..Default::default() })
    };
    let mentions = [("Bo", "Bo"), ("mem_1", "<Cy>")].map(|(typed, shown)| (typed.into(), shown.into())).into();
    Context {
        mentions,
        projects: [("", "web"), ("WEB", "web"), ("API", "api")].map(project).into(),
        ..Context::default()
    }
}

/// What stands between each `start` and the next `end`.
fn between<'a>(html: &'a str, start: &str, end: &str) -> Vec<&'a str> {
    html.split(start).skip(1).filter_map(|rest| Some(rest.split_once(end)?.0)).collect()
}
