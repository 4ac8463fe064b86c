//! Writing CSV whose cells a spreadsheet cannot take for formulas.

/// Without this mark at its start, Excel reads a file in the machine's own code page.
pub const BYTE_ORDER_MARK: &str = "\u{feff}";

/// One record, with its line end. A cell that could start a formula gets an apostrophe before it.
pub fn line(cells: &[&str]) -> String {
    join(cells.iter().map(|cell| write_cell(cell, is_live(cell), false)))
}

/// Like [`line`], for a file that is read back. [`unguarded`] gives each cell exactly as it was.
pub fn reversible_line(cells: &[&str]) -> String {
    let write =
        |cell: &&str| write_cell(cell, is_live(cell.trim_start_matches('\'')), cell.starts_with(char::is_whitespace));
    join(cells.iter().map(write))
}

/// Without the apostrophe that kept it from being a formula.
pub fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| is_live(rest.trim_start_matches('\''))).unwrap_or(cell)
}

/// Several names in one cell, with commas between. One that could be taken for two is put in quotation marks.
pub fn list(names: &[String]) -> String {
    let write = |name: &String| if name.contains([',', ';', '|', '"']) { quoted(name) } else { name.clone() };
    names.iter().map(write).collect::<Vec<_>>().join(", ")
}

fn is_live(cell: &str) -> bool {
    cell.starts_with(['\t', '\r', '\n']) || cell.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

fn write_cell(cell: &str, needs_a_guard: bool, needs_quotes: bool) -> String {
    let cell = if needs_a_guard { format!("'{cell}") } else { cell.to_owned() };
    // A semicolon or a tab is the separator in some languages, and would start a new cell there.
    if needs_quotes || cell.contains([',', ';', '\t', '"', '\r', '\n']) { quoted(&cell) } else { cell }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

fn join(cells: impl Iterator<Item = String>) -> String {
    cells.collect::<Vec<_>>().join(",") + "\r\n"
}
