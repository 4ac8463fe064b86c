//! How a client command prints an answer: in words or as a table, or as JSON.

use std::io::Write;

use anyhow::Result;
use clap::Args;
use comfy_table::{Table, presets};
use serde::Serialize;

#[derive(Args, Clone, Copy)]
pub(super) struct Format {
    /// Print JSON, for scripts
    #[arg(long, global = true)]
    pub json: bool,
}

impl Format {
    pub fn list<T: Serialize, const N: usize>(
        self,
        items: &[T],
        headings: [&str; N],
        row: impl Fn(&T) -> [String; N],
    ) -> Result<()> {
        self.one(&serde_json::json!({ "items": items }), |_| table(headings, items.iter().map(&row)))
    }

    pub fn one<T: Serialize>(self, item: &T, in_words: impl Fn(&T) -> String) -> Result<()> {
        print(&if self.json { serde_json::to_string_pretty(item)? } else { in_words(item) })
    }
}

pub(super) fn table<const N: usize>(headings: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let mut table = Table::new();
    table.load_style(presets::NOTHING).set_header(headings).add_rows(rows);
    table.column_iter_mut().for_each(|column| _ = column.set_padding((0, 2)));
    table.trim_fmt()
}

/// Prints to standard output. A closed pipe is no error, since a reader such as `head` may stop early.
pub(super) fn print(text: &str) -> Result<()> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
