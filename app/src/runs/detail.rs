//! The detail of a tool call or of a prompt for permission: plain text, in which unified diffs are coloured.

use leptos::prelude::*;

pub fn detail(text: &str) -> AnyView {
    let block = |(class, lines): (&'static str, String)| view! { <span class=class>{lines}</span> };
    blocks(text).into_iter().map(block).collect_view().into_any()
}

/// Neighbouring lines of one class, joined. A sign counts only inside a diff, so that a list of files is not red.
fn blocks(text: &str) -> Vec<(&'static str, String)> {
    let (mut blocks, mut is_in_diff) = (Vec::<(&'static str, String)>::new(), false);
    let (mut lines, mut is_after_old_name) = (text.split_inclusive('\n').peekable(), false);
    while let Some(line) = lines.next() {
        let is_old_name = line.starts_with("--- ") && lines.peek().is_some_and(|next| next.starts_with("+++ "));
        let is_heading = is_old_name || is_after_old_name || line.starts_with("@@");
        is_after_old_name = is_old_name;
        is_in_diff = is_heading || is_in_diff && line.starts_with(['+', '-', ' ', '\\', '\n']);
        let class = match line.chars().next() {
            _ if is_heading => "diff-place",
            Some('+') if is_in_diff => "diff-added",
            Some('-') if is_in_diff => "diff-removed",
            _ => "diff-same",
        };
        match blocks.last_mut() {
            Some((last, joined)) if *last == class => joined.push_str(line),
            _ => blocks.push((class, line.to_owned())),
        }
    }
    blocks
}

#[cfg(test)]
mod tests {
    use super::blocks;

    #[test]
    fn only_the_lines_of_a_diff_are_coloured() {
        let found = blocks("-rw-r--r-- a\n--- a\n+++ a\n@@ -1 +1 @@\n same\n-old\n+new\n+more\nDone:\n- one");
        let expected = [
            ("diff-same", "-rw-r--r-- a\n"),
            ("diff-place", "--- a\n+++ a\n@@ -1 +1 @@\n"),
            ("diff-same", " same\n"),
            ("diff-removed", "-old\n"),
            ("diff-added", "+new\n+more\n"),
            ("diff-same", "Done:\n- one"),
        ];
        assert_eq!(found, expected.map(|(class, lines)| (class, lines.to_owned())));
    }
}
