//! Inviting everyone on a list.

mod command;
mod forms;
mod outcomes;
mod random_forms;
mod refusals;

use rust_xlsxwriter::Workbook;
use serde_json::Value;

use crate::support::{Client, Request, text};

impl Client {
    fn upload_list(&self, query: &str, file: impl AsRef<[u8]>) -> Request {
        let path = format!("workspaces/acme/invitations/bulk?{query}");
        self.request("POST", &path).body("application/octet-stream", file.as_ref().to_vec())
    }

    async fn preview_list(&self, file: impl AsRef<[u8]>) -> Value {
        self.upload_list("dry_run=true", file).expect(200).await
    }
}

fn rows(report: &Value) -> &[Value] {
    report["rows"].as_array().expect("rows")
}

/// Each row as `bo member invited`, where `bo` stands for bo@example.com.
fn summary(report: &Value) -> Vec<String> {
    let words = |row: &Value| {
        ["email", "role", "outcome"].map(|field| text(&row[field]).trim_end_matches("@example.com")).join(" ")
    };
    rows(report).iter().map(words).collect()
}

fn workbook(sheets: &[(&str, Vec<Vec<String>>)]) -> Vec<u8> {
    let mut book = Workbook::new();
    for (name, rows) in sheets {
        book.add_worksheet().set_name(*name).and_then(|sheet| sheet.write_row_matrix(0, 0, rows)).expect("a sheet");
    }
    book.save_to_buffer().expect("a workbook")
}

/// The rows of a sheet, from lines whose cells are parted by `|`.
fn cells(lines: &str) -> Vec<Vec<String>> {
    lines.lines().map(|line| line.split('|').map(str::to_owned).collect()).collect()
}

fn numbered(count: usize) -> String {
    (0..count).map(|number| format!("p{number}@example.com\n")).collect()
}
