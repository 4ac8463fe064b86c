//! The body of a delivery. It stays text, so that a number reaches the task exactly as it was sent.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use muster_model::limits;
use serde_json::value::RawValue;
use serde_json::{Deserializer, Map, Value};

/// The length of an escape such as `\u00e9`.
const ESCAPE: usize = 6;

pub(super) struct Payload(Box<RawValue>);

/// A field's path, and the keys of it that have yet to be followed.
type Search<'a> = (&'a str, std::str::Split<'a, char>);

impl Payload {
    /// A sender that shortens text may cut it inside a character. What is left of that becomes U+FFFD.
    pub fn from_json(bytes: &[u8]) -> serde_json::Result<Self> {
        let text = String::from_utf8_lossy(bytes);
        serde_json::from_str(&without_lone_surrogates(text.trim_start_matches('\u{feff}'))).map(Self)
    }

    /// The JSON in the field `payload`, as GitHub sends it, or else the fields themselves.
    pub fn from_form(bytes: &[u8]) -> serde_json::Result<Self> {
        // curl calls any body a form, so this may be JSON after all.
        let json = Self::from_json(bytes);
        if json.is_ok() || !bytes.contains(&b'=') || matches!(bytes.trim_ascii_start(), [b'{' | b'[', ..]) {
            return json;
        }
        let fields = url::form_urlencoded::parse(bytes).map(|(name, value)| (name.into_owned(), value.into()));
        let fields: Map<String, Value> = fields.collect();
        match fields.get("payload").and_then(Value::as_str).map(|json| Self::from_json(json.as_bytes())) {
            Some(Ok(payload)) => Ok(payload),
            _ => serde_json::value::to_raw_value(&fields).map(Self),
        }
    }

    /// The text of those fields that exist. Each level is parsed once, however many paths lead through it.
    pub fn fields<'a>(&self, paths: impl IntoIterator<Item = &'a str>) -> HashMap<&'a str, String> {
        let past_the_root = |path: &'a str| {
            let mut keys = path.split('.');
            keys.next();
            (path, keys)
        };
        let mut found = HashMap::new();
        collect(&self.0, paths.into_iter().map(past_the_root).collect(), &mut found);
        found
    }

    /// The text of every field at `path`, in which `*` stands for each item of a list.
    pub fn every(&self, path: &str) -> Vec<String> {
        let mut reached: Vec<&RawValue> = vec![&*self.0];
        for key in path.split('.').skip(1) {
            reached = reached.into_iter().flat_map(|value| below(value, key)).collect();
        }
        reached.into_iter().map(|value| as_text(value.get())).collect()
    }
}

fn below<'a>(value: &'a RawValue, key: &str) -> Vec<&'a RawValue> {
    if let Ok(mut members) = serde_json::from_str::<HashMap<String, &RawValue>>(value.get()) {
        return Vec::from_iter(members.remove(key));
    }
    let items: Vec<&RawValue> = serde_json::from_str(value.get()).unwrap_or_default();
    if key == "*" { items } else { Vec::from_iter(key.parse::<usize>().ok().and_then(|at| items.get(at).copied())) }
}

fn collect<'a>(value: &RawValue, searches: Vec<Search<'a>>, found: &mut HashMap<&'a str, String>) {
    let mut deeper = BTreeMap::<&str, Vec<Search>>::new();
    for (path, mut keys) in searches {
        match keys.next() {
            Some(key) => deeper.entry(key).or_default().push((path, keys)),
            None => _ = found.entry(path).or_insert_with(|| as_text(value.get())),
        }
    }
    if deeper.is_empty() {
        return;
    }
    let members: HashMap<String, &RawValue> = serde_json::from_str(value.get()).unwrap_or_default();
    let items: Vec<&RawValue> = serde_json::from_str(value.get()).unwrap_or_default();
    for (key, searches) in deeper {
        if let Some(inner) = members.get(key).or_else(|| items.get(key.parse::<usize>().ok()?)) {
            collect(inner, searches, found);
        }
    }
}

/// Null is nothing, a string is itself, and anything else is JSON without spacing, as far as a task can hold it.
fn as_text(mut json: &str) -> String {
    if let Ok(text) = serde_json::from_str::<Option<String>>(json) {
        return text.unwrap_or_default();
    }
    let mut text = String::new();
    while let Some(character) = json.chars().next().filter(|_| text.len() < limits::TEXT * char::MAX.len_utf8()) {
        let mut length = character.len_utf8();
        if character == '"' {
            // Written anew, so that an escaped letter can be read.
            let mut strings = Deserializer::from_str(json).into_iter::<String>();
            let Some(Ok(string)) = strings.next() else { break };
            text += &Value::String(string).to_string();
            length = strings.byte_offset();
        } else if !character.is_ascii_whitespace() {
            text.push(character);
        }
        json = &json[length..];
    }
    text
}

fn without_lone_surrogates(json: &str) -> Cow<'_, str> {
    let unit_at = |at: usize| u16::from_str_radix(json.get(at..at + ESCAPE)?.strip_prefix("\\u")?, 16).ok();
    let (mut mended, mut at) = (Cow::Borrowed(json), 0);
    while let Some(offset) = json.as_bytes().get(at..).and_then(|rest| rest.iter().position(|byte| *byte == b'\\')) {
        at += offset;
        at += match (unit_at(at), unit_at(at + ESCAPE)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => 2 * ESCAPE,
            (Some(0xD800..=0xDFFF), _) => {
                mended.to_mut().replace_range(at..at + ESCAPE, "\\ufffd");
                ESCAPE
            }
            // The escaped character may itself be a backslash.
            _ => 2,
        };
    }
    mended
}
