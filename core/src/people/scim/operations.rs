//! A request's body as a list of operations on single attributes. A whole resource replaces each that it names.

use muster_model::{Error, Result, limits};
use scim_v2::filter::{PatchPath, ValFilter};
use serde_json::Value;

use super::failure::{Outcome, ScimFailure, field, items};
use super::filter;
use crate::text::input::Form;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verb {
    Add,
    Replace,
    Remove,
}

pub(super) struct Operation {
    pub verb: Verb,
    /// In lower case, as is `part`.
    pub attribute: String,
    pub filter: Option<ValFilter>,
    pub part: Option<String>,
    pub value: Value,
}

impl Operation {
    pub fn of_resource(resource: &Value) -> Vec<Self> {
        Self::of_each(Verb::Replace, resource)
    }

    pub fn of_patch(patch: &Value) -> Outcome<Vec<Self>> {
        let unreadable = |message: &str| ScimFailure::bad("invalidSyntax", message);
        let listed = field(patch, "Operations").filter(|listed| listed.is_array());
        let mut operations = Vec::new();
        for one in items(listed.ok_or_else(|| unreadable("Give a list of Operations."))?) {
            // Entra capitalizes these.
            let verb = match field(one, "op").and_then(Value::as_str).map(str::to_lowercase).as_deref() {
                Some("add") => Verb::Add,
                Some("replace") => Verb::Replace,
                Some("remove") => Verb::Remove,
                _ => return Err(unreadable("Give each operation an op of add, replace or remove.")),
            };
            let value = field(one, "value").unwrap_or(&Value::Null);
            match field(one, "path").filter(|path| path.as_str() != Some("")) {
                Some(path) => {
                    let path = path.as_str().and_then(parse_path).ok_or_else(|| {
                        ScimFailure::bad(
                            "invalidPath",
                            "Give a path such as name.givenName or members[value eq \"…\"].",
                        )
                    })?;
                    operations.extend(Self::at(verb, path, value));
                }
                None if verb == Verb::Remove => return Err(ScimFailure::bad("noTarget", "Give the path to remove.")),
                None if value.is_object() => operations.extend(Self::of_each(verb, value)),
                None => return Err(Error::invalid("value", "Without a path, give an object of attributes.").into()),
            }
        }
        Ok(operations)
    }

    /// Entra's keys are whole paths.
    fn of_each(verb: Verb, object: &Value) -> Vec<Self> {
        let attributes = object.as_object().into_iter().flatten();
        attributes.filter_map(|(path, value)| Self::at(verb, parse_path(path)?, value)).collect()
    }

    fn at(verb: Verb, path: PatchPath, value: &Value) -> Option<Self> {
        let (path, filter, part) = match path {
            PatchPath::Attr(path) => (path.clone(), None, path.sub_attr),
            PatchPath::Value(path) => (path.attr, Some(path.filter), path.sub_attr),
        };
        filter::is_core(&path).then(|| Self {
            verb,
            attribute: path.name.to_lowercase(),
            filter,
            part: part.map(|part| part.to_lowercase()),
            value: value.clone(),
        })
    }

    /// What a single text becomes.
    pub fn new_text(&self, name: &str) -> Result<Option<String>> {
        if self.verb == Verb::Remove { Ok(None) } else { text(name, &self.value) }
    }

    /// Like [`Self::new_text`], for an attribute that cannot be without one.
    pub fn required_text(&self, name: &str) -> Outcome<Option<String>> {
        self.refuse_removal(name)?;
        Ok(self.new_text(name)?)
    }

    pub fn refuse_removal(&self, name: &str) -> Outcome<()> {
        if self.verb == Verb::Remove {
            return Err(ScimFailure::bad("mutability", format!("{name} is required. Replace it instead.")));
        }
        Ok(())
    }
}

fn parse_path(path: &str) -> Option<PatchPath> {
    if path.len() > filter::LONGEST { None } else { path.parse().ok() }
}

/// One line. A blank counts as no value.
pub(super) fn text(name: &str, value: &Value) -> Result<Option<String>> {
    let text = match value {
        Value::Null => return Ok(None),
        Value::String(text) if text.trim().is_empty() => return Ok(None),
        Value::String(text) => text,
        _ => return Err(Error::invalid(name, "Give a string.")),
    };
    let mut form = Form::default();
    let text = form.line(name, text, limits::EMAIL);
    form.finish().map(|()| Some(text))
}

/// Entra sends `"False"`.
pub(super) fn boolean(name: &str, value: &Value) -> Result<Option<bool>> {
    match value {
        Value::Null => Ok(None),
        Value::Bool(value) => Ok(Some(*value)),
        Value::String(text) if text.eq_ignore_ascii_case("true") => Ok(Some(true)),
        Value::String(text) if text.eq_ignore_ascii_case("false") => Ok(Some(false)),
        _ => Err(Error::invalid(name, "Give true or false.")),
    }
}
