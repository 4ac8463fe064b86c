//! How much rendering a text may cost. A few bytes of Markdown can stand for a great deal of HTML, so the work and the
//! output are bounded by the length of the text.

use std::fmt;

/// Ordinary Markdown, even a dense table or a list of links, stays well below this.
const BYTES_PER_CHARACTER: usize = 10;
/// Lets a short text be dense in markup.
const FREE_BYTES: usize = 16 * 1024;
/// Lets a small table have rows that are shorter than its heading.
const FREE_CELLS: usize = 4096;

/// The most HTML that `markdown` may become.
pub(super) fn most_bytes(markdown: &str) -> usize {
    FREE_BYTES + BYTES_PER_CHARACTER * markdown.chars().count()
}

/// The parser fills each short row of a table with empty cells before it yields anything, so the cells are counted
/// beforehand. Whatever looks like the line under a table's heading is taken for one, which can only count too many.
pub(super) fn has_too_many_cells(markdown: &str) -> bool {
    let is_rule = |line: &str| line.contains('-') && line.chars().all(|c| "|-:>".contains(c) || c.is_whitespace());
    let (mut columns, mut cells) = (0, 0_usize);
    for line in markdown.split('\n') {
        if line.trim_matches([' ', '\t', '\r']).is_empty() {
            columns = 0;
        }
        // A carriage return by itself ends a row too.
        for row in line.split('\r').filter(|row| !row.is_empty()) {
            if is_rule(row) {
                columns = columns.max(row.matches('|').count() + 1);
            }
            cells = cells.saturating_add(columns);
        }
    }
    cells > FREE_CELLS + markdown.len()
}

/// Text that refuses to grow beyond `most_bytes`.
pub(super) struct BoundedText {
    pub text: String,
    pub most_bytes: usize,
}

impl fmt::Write for BoundedText {
    fn write_str(&mut self, more: &str) -> fmt::Result {
        if self.text.len() + more.len() > self.most_bytes {
            return Err(fmt::Error);
        }
        self.text.push_str(more);
        Ok(())
    }
}
