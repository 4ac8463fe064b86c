//! Bringing tasks in from a file: the page that does it, and what an imported task shows of it.

mod card;
mod chooser;
mod mapping;
mod offer;
mod on_task;
mod page;
mod review;
mod table;

pub use offer::{import_link, offer_import_in};
pub use on_task::{ImportedNote, imported_byline, origin_in_words};
pub use page::ImportPage;

/// `50,000`.
fn number(count: i64) -> String {
    let mut text = count.to_string();
    for at in (1..text.len()).rev().skip(2).step_by(3) {
        text.insert(at, ',');
    }
    text
}

/// `1 task`, `50,000 tasks`.
fn many(count: i64, noun: &str) -> String {
    format!("{} {noun}{}", number(count), if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    #[test]
    fn thousands_are_set_apart() {
        assert_eq!([0, 999, 1000, 50_000, 1_234_567].map(super::number), ["0", "999", "1,000", "50,000", "1,234,567"]);
    }
}
