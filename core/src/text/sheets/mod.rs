//! Reading the tables that people save, as text or as a workbook. Lists of people and of tasks both start here.

pub(crate) mod encoding;
pub(crate) mod separated;
pub(crate) mod workbook;

pub(crate) const OLD_WORKBOOK: &str = "it is an old Excel file, or has a password";

pub(crate) fn is_a_workbook(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04")
}

pub(crate) fn is_an_old_workbook(start: &[u8]) -> bool {
    start.starts_with(b"\xd0\xcf\x11\xe0")
}

/// Nothing, or only a rule or a fence, as around a list that was copied from a chat.
pub(crate) fn is_blank(cell: &str) -> bool {
    cell.strip_prefix("```").is_some_and(|kind| kind.chars().all(char::is_alphabetic))
        || cell.chars().all(|character| "-=_:+ ".contains(character))
}
