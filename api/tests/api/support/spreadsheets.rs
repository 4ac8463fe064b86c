//! Lists of people to invite, and the report that comes back for one.

use rust_xlsxwriter::Workbook;
use serde_json::Value;

use super::text;

pub fn rows(report: &Value) -> &[Value] {
    report["rows"].as_array().expect("rows")
}

/// Each row as `bo member invited`, where `bo` stands for bo@example.com.
pub fn summary(report: &Value) -> Vec<String> {
    let words = |row: &Value| {
        ["email", "role", "outcome"].map(|field| text(&row[field]).trim_end_matches("@example.com")).join(" ")
    };
    rows(report).iter().map(words).collect()
}

pub fn workbook(sheets: &[(&str, Vec<Vec<String>>)]) -> Vec<u8> {
    let mut book = Workbook::new();
    for (name, rows) in sheets {
        book.add_worksheet().set_name(*name).and_then(|sheet| sheet.write_row_matrix(0, 0, rows)).expect("a sheet");
    }
    book.save_to_buffer().expect("a workbook")
}

/// The rows of a sheet, from lines whose cells are parted by `|`.
pub fn cells(lines: &str) -> Vec<Vec<String>> {
    lines.lines().map(|line| line.split('|').map(str::to_owned).collect()).collect()
}
