//! An edit, which the agent gives as the text before and after, as a unified diff.

use std::ops::Range;
use std::path::Path;

use super::protocol::Edit;

const CONTEXT: usize = 3;
/// Beyond so many pairs of lines to compare, the part that changed is shown as removed and added whole.
const MOST_PAIRS: usize = 1_000_000;

/// A line after its mark: a space, a minus or a plus.
type Line<'a> = (char, &'a str);

pub(super) fn unified(edit: &Edit, folder: &Path) -> String {
    let path = Path::new(&edit.path);
    let path = path.strip_prefix(folder).unwrap_or(path).display().to_string();
    let old: Vec<&str> = edit.old_text.as_deref().unwrap_or_default().split_terminator('\n').collect();
    let new: Vec<&str> = edit.new_text.split_terminator('\n').collect();
    let lines = compare(&old, &new);

    let mut diff = format!("--- {}\n+++ {path}", if edit.old_text.is_some() { path.as_str() } else { "/dev/null" });
    let (mut passed, mut old_line, mut new_line) = (0, 0, 0);
    for hunk in hunks(&lines) {
        let (skipped, shown) = (hunk.start - passed, &lines[hunk.clone()]);
        let span = |line: &mut usize, other_mark: char| {
            let (start, length) = (*line + skipped, shown.iter().filter(|(mark, _)| *mark != other_mark).count());
            *line = start + length;
            format!("{},{length}", start + usize::from(length > 0))
        };
        diff += &format!("\n@@ -{} +{} @@", span(&mut old_line, '+'), span(&mut new_line, '-'));
        diff.extend(shown.iter().map(|(mark, line)| format!("\n{mark}{line}")));
        passed = hunk.end;
    }
    diff
}

fn hunks(lines: &[Line]) -> Vec<Range<usize>> {
    let mut hunks: Vec<Range<usize>> = Vec::new();
    for (index, _) in lines.iter().enumerate().filter(|(_, (mark, _))| *mark != ' ') {
        let around = index.saturating_sub(CONTEXT)..lines.len().min(index + CONTEXT + 1);
        match hunks.last_mut() {
            Some(last) if last.end >= around.start => last.end = around.end,
            _ => hunks.push(around),
        }
    }
    hunks
}

fn compare<'a>(old: &[&'a str], new: &[&'a str]) -> Vec<Line<'a>> {
    let start = old.iter().zip(new).take_while(|(one, other)| one == other).count();
    let end = old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(|(one, other)| one == other).count();
    let changed = align(&old[start..old.len() - end], &new[start..new.len() - end]);
    marked(' ', &old[..start]).chain(changed).chain(marked(' ', &old[old.len() - end..])).collect()
}

/// Keeps the longest sequence of lines that both have.
fn align<'a>(old: &[&'a str], new: &[&'a str]) -> Vec<Line<'a>> {
    let (mut lines, mut row, mut column) = (Vec::new(), 0, 0);
    if old.len().saturating_mul(new.len()) <= MOST_PAIRS {
        let common = common_lengths(old, new);
        while row < old.len() && column < new.len() {
            let line = match old[row] == new[column] {
                true => (' ', old[row]),
                false if common[row + 1][column] >= common[row][column + 1] => ('-', old[row]),
                false => ('+', new[column]),
            };
            row += usize::from(line.0 != '+');
            column += usize::from(line.0 != '-');
            lines.push(line);
        }
    }
    lines.extend(marked('-', &old[row..]).chain(marked('+', &new[column..])));
    lines
}

/// For each pair of places, how many lines the two texts have in common from there on.
fn common_lengths(old: &[&str], new: &[&str]) -> Vec<Vec<u32>> {
    let mut common = vec![vec![0; new.len() + 1]; old.len() + 1];
    for (row, old_line) in old.iter().enumerate().rev() {
        for (column, new_line) in new.iter().enumerate().rev() {
            common[row][column] = match old_line == new_line {
                true => common[row + 1][column + 1] + 1,
                false => common[row + 1][column].max(common[row][column + 1]),
            };
        }
    }
    common
}

fn marked<'a>(mark: char, lines: &[&'a str]) -> impl Iterator<Item = Line<'a>> {
    lines.iter().map(move |line| (mark, *line))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A letter stands for a line, and a bar for the end of one.
    fn diff(path: &str, old: Option<&str>, new: &str) -> String {
        let text = |letters: &str| letters.chars().map(|letter| format!("{letter}\n")).collect::<String>();
        let edit = Edit { path: path.into(), old_text: old.map(text), new_text: text(new) };
        unified(&edit, Path::new("/repo")).replace('\n', "|")
    }

    #[test]
    fn an_edit_reads_as_a_unified_diff_with_a_hunk_for_each_place() {
        assert_eq!(diff("/repo/x", None, "ab"), "--- /dev/null|+++ x|@@ -0,0 +1,2 @@|+a|+b");
        assert_eq!(diff("/other/x", Some("a"), ""), "--- /other/x|+++ /other/x|@@ -1,1 +0,0 @@|-a");
        assert_eq!(diff("/repo/x", Some("aa"), "aaa"), "--- x|+++ x|@@ -1,2 +1,3 @@| a| a|+a");
        assert_eq!(
            diff("/repo/x", Some("abcdefghijkl"), "aXYcdefghijl"),
            "--- x|+++ x|@@ -1,5 +1,6 @@| a|-b|+X|+Y| c| d| e|@@ -8,5 +9,4 @@| h| i| j|-k| l"
        );
    }
}
