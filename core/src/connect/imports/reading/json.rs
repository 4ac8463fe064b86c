//! Walking through the lists of a JSON document, with one item in memory at a time.

use std::cell::Cell;
use std::fmt;
use std::io::{self, BufReader, Read, Seek};

use muster_model::{Error, Result};
use serde::de::{DeserializeSeed, Deserializer, Error as _, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Value;
use unicode_normalization::UnicodeNormalization;

use super::{LONGEST_ROW_BYTES, failed, too_long, unreadable};
use crate::text::sheets::encoding::{Charset, Joined, Pieces};

pub(super) struct Document<R> {
    pub file: R,
    pub charset: Charset,
    /// The length of what stands before the JSON, such as the fence of a chat.
    pub preamble: usize,
}

/// If the text is JSON: the length of its preamble, and whether it is an array.
pub(super) fn opening(text: &str) -> Option<(usize, bool)> {
    let is_preamble = |line: &&str| line.trim().is_empty() || line.starts_with("```") || line.starts_with("//");
    let preamble = text.split_inclusive('\n').take_while(is_preamble).map(str::len).sum();
    let mut marks = text[preamble..].chars().filter(|letter| !letter.is_whitespace());
    match (marks.next()?, marks.next()?) {
        ('[', '{' | ']') => Some((preamble, true)),
        ('{', '"' | '}') => Some((preamble, false)),
        _ => None,
    }
}

impl<R: Read + Seek> Document<R> {
    /// Visits the items of the lists that the document has under these names. A document that is a list has no name.
    pub fn each_item(&mut self, lists: &[&str], mut visit: impl FnMut(&str, Value) -> Result<()>) -> Result<()> {
        self.file.rewind().map_err(failed)?;
        let mut text = Joined::new(Pieces::new(&mut self.file, self.charset));
        let mut preamble = vec![0; self.preamble];
        text.read_exact(&mut preamble).map_err(failed)?;
        let is_fenced = preamble.contains(&b'`');
        preamble.retain(|byte| *byte == b'\n');
        let left = Cell::new(u64::MAX);
        let text = BufReader::new(Rationed { text: preamble.as_slice().chain(text), left: &left });
        let mut parser = serde_json::Deserializer::from_reader(text);
        let mut walk = Walk { lists, visit: &mut visit, left: &left, list: String::new(), refusal: None };
        loop {
            if let Err(error) = parser.deserialize_any(&mut walk) {
                return Err(match walk.refusal {
                    Some(refusal) => refusal,
                    None if left.get() == 0 => too_long(&format!("The item on line {}", error.line())),
                    None if error.is_io() => failed(error.into()),
                    None => unreadable(&format!("its JSON is damaged ({:.150})", error.to_string())),
                });
            }
            // A tool that fetches page by page writes one array after another.
            if is_fenced || parser.end().is_ok() {
                return Ok(());
            }
        }
    }
}

/// A field's text, or its number as text. Anything else is empty.
pub(super) fn text(value: &Value) -> String {
    match value {
        Value::String(text) if text.is_ascii() => text.clone(),
        Value::String(text) => text.nfc().collect(),
        Value::Number(number) => number.to_string().trim_end_matches(".0").to_owned(),
        _ => String::new(),
    }
}

/// The text of the first of these fields that has any.
pub(super) fn field(item: &Value, names: &[&str]) -> String {
    names.iter().map(|name| text(&item[*name])).find(|text| !text.is_empty()).unwrap_or_default()
}

pub(super) fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub(super) fn is_true(value: &Value) -> bool {
    value.as_bool().unwrap_or_else(|| text(value).eq_ignore_ascii_case("true"))
}

struct Rationed<'a, R> {
    text: R,
    left: &'a Cell<u64>,
}

impl<R: Read> Read for Rationed<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let size = (&mut self.text).take(self.left.get()).read(buffer)?;
        self.left.set(self.left.get() - size as u64);
        Ok(size)
    }
}

struct Walk<'a> {
    lists: &'a [&'a str],
    visit: &'a mut dyn FnMut(&str, Value) -> Result<()>,
    /// How many more bytes the present item may have.
    left: &'a Cell<u64>,
    list: String,
    /// The visitor's own error, which the parser's cannot carry.
    refusal: Option<Error>,
}

impl<'de> DeserializeSeed<'de> for &mut Walk<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Walk<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list")
    }

    fn visit_unit<E: serde::de::Error>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        self.left.set(LONGEST_ROW_BYTES);
        while let Some(item) = list.next_element::<Value>()? {
            if let Err(refusal) = (self.visit)(&self.list, item) {
                self.refusal = Some(refusal);
                return Err(A::Error::custom("stopped"));
            }
            self.left.set(LONGEST_ROW_BYTES);
        }
        self.left.set(u64::MAX);
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<(), A::Error> {
        while let Some(name) = fields.next_key::<String>()? {
            if self.lists.contains(&name.as_str()) {
                self.list = name;
                fields.next_value_seed(&mut *self)?;
            } else {
                fields.next_value::<IgnoredAny>()?;
            }
        }
        Ok(())
    }
}
