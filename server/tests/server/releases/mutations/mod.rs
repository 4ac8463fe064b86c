//! The comparison is put to the test: the first release's record is edited, and compared with itself as it was.

mod openapi;
mod others;
mod schemas;

use std::sync::LazyLock;

use serde_json::Value;

use super::compare::{Record, breaks, breaks_in};

static RELEASED: LazyLock<Record> = LazyLock::new(|| super::recorded("0.1.0"));

/// Each names its place by a JSON pointer.
#[derive(Debug)]
enum Edit<'a> {
    Remove(&'a str),
    Rename(&'a str, &'a str),
    Set(&'a str, Value),
    Append(&'a str, Value),
    /// Takes this item out of a list.
    Drop(&'a str, &'a str),
}

impl Edit<'_> {
    fn apply(&self, document: &mut Value) {
        let before = document.clone();
        let (Self::Remove(pointer)
        | Self::Rename(pointer, _)
        | Self::Set(pointer, _)
        | Self::Append(pointer, _)
        | Self::Drop(pointer, _)) = self;
        let (parent, name) = pointer.rsplit_once('/').expect("a pointer");
        let parent = document.pointer_mut(parent).and_then(Value::as_object_mut);
        let (parent, name) =
            (parent.unwrap_or_else(|| panic!("there is no place for {self:?}")), name.replace("~1", "/"));
        match self {
            Self::Remove(_) => _ = parent.remove(&name),
            Self::Rename(_, to) => {
                let member = parent.remove(&name).expect("something to rename");
                parent.insert((*to).to_owned(), member);
            }
            Self::Set(_, value) => _ = parent.insert(name, value.clone()),
            Self::Append(_, item) => {
                let list = parent.entry(name).or_insert(Value::Array(Vec::new()));
                list.as_array_mut().expect("a list").push(item.clone());
            }
            Self::Drop(_, item) => parent[&name].as_array_mut().expect("a list").retain(|other| other != item),
        }
        assert!(*document != before, "{self:?} changed nothing");
    }
}

fn breaks_after(file: &str, edits: &[Edit]) -> Vec<String> {
    let mut edited = RELEASED[file].clone();
    edits.iter().for_each(|edit| edit.apply(&mut edited));
    breaks_in(file, &RELEASED[file], &edited).into_iter().collect()
}

/// One line of the report must be the file's name, and then `expected`.
#[track_caller]
fn expect_break(file: &str, edits: &[Edit], expected: &str) {
    let breaks = breaks_after(file, edits);
    assert!(breaks.contains(&format!("{file} > {expected}")), "{edits:?} must give {expected}, but gave {breaks:#?}");
}

#[track_caller]
fn expect_no_break(file: &str, edits: &[Edit]) {
    assert_eq!(breaks_after(file, edits), [""; 0], "{edits:?}");
}

#[test]
fn a_record_keeps_its_own_promises() {
    assert_eq!(Vec::from_iter(breaks(&RELEASED, &RELEASED)), [""; 0]);
}

#[test]
fn a_missing_or_emptied_part_of_a_record_is_a_break() {
    for file in RELEASED.keys() {
        let mut today = RELEASED.clone();
        today.remove(file);
        assert_eq!(Vec::from_iter(breaks(&RELEASED, &today)), [format!("{file}: is gone")]);
        assert!(!breaks_in(file, &RELEASED[file], &serde_json::json!({})).is_empty(), "{file}");
    }
}
