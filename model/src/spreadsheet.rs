//! Writing CSV whose cells a spreadsheet cannot take for formulas.

/// Without this mark at its start, Excel reads a file in the machine's own code page.
pub const BYTE_ORDER_MARK: &str = "\u{feff}";

/// One record, with its line end. A cell that could start a formula gets an apostrophe before it.
pub fn line(cells: &[&str]) -> String {
    let quote = |cell: &&str| {
        let is_live = cell.starts_with(['\t', '\r', '\n'])
            || cell.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        let cell = if is_live { format!("'{cell}") } else { (*cell).to_owned() };
        // A semicolon or a tab is the separator in some languages, and would start a new cell there.
        if cell.contains([',', ';', '\t', '"', '\r', '\n']) {
            format!("\"{}\"", cell.replace('"', "\"\""))
        } else {
            cell
        }
    };
    cells.iter().map(quote).collect::<Vec<_>>().join(",") + "\r\n"
}
