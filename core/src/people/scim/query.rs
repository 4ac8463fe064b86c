//! Which resources a request asks for, and which of their attributes.

use muster_model::{Error, limits};
use scim_v2::filter::Filter;
use serde_json::Value;

use super::failure::{Outcome, field, items, read_object};
use super::{GROUP_SCHEMA, USER_SCHEMA, filter};

const MOST_NAMES: usize = 100;

/// An attribute and perhaps one of its parts, in lower case.
type Name = (String, Option<String>);

pub struct ScimQuery {
    pub(super) filter: Option<Filter>,
    /// Counted from 1.
    pub(super) start_index: i64,
    pub(super) count: i64,
    attributes: Vec<Name>,
    excluded: Vec<Name>,
}

impl ScimQuery {
    /// From the body of a `.search`.
    pub fn from_body(body: &[u8]) -> Outcome<Self> {
        Self::from_parameters(&read_object(body)?)
    }

    /// From an object of parameters. Numbers that are out of range count as the nearest that are not.
    pub fn from_parameters(parameters: &Value) -> Outcome<Self> {
        let given = |name: &str| field(parameters, name).filter(|value| value.as_str() != Some(""));
        let number = |name: &str| {
            let read = |value: &Value| value.as_i64().or_else(|| value.as_str()?.trim().parse().ok());
            given(name).map(|value| read(value).ok_or_else(|| Error::invalid(name, "Give a whole number."))).transpose()
        };
        let most = i64::from(limits::MAX_PAGE_SIZE);
        Ok(Self {
            filter: given("filter").map(|text| filter::parse(text.as_str().unwrap_or_default())).transpose()?,
            start_index: number("startIndex")?.unwrap_or(1).max(1),
            count: number("count")?.unwrap_or(most).clamp(0, most),
            attributes: given("attributes").map(names).unwrap_or_default(),
            excluded: given("excludedAttributes").map(names).unwrap_or_default(),
        })
    }

    /// Whether any of an attribute, named in lower case, is to be returned.
    pub(super) fn shows(&self, attribute: &str) -> bool {
        let is_asked_for = self.attributes.is_empty() || self.attributes.iter().any(|(name, _)| name == attribute);
        is_asked_for && !self.excluded.iter().any(|(name, part)| name == attribute && part.is_none())
    }

    fn shows_part(&self, attribute: &str, part: &str) -> bool {
        let covers = |(name, named): &Name| name == attribute && named.as_deref().is_none_or(|named| named == part);
        (self.attributes.is_empty() || self.attributes.iter().any(covers)) && !self.excluded.iter().any(covers)
    }

    pub(super) fn shape(&self, mut resource: Value) -> Value {
        if self.attributes.is_empty() && self.excluded.is_empty() {
            return resource;
        }
        if let Some(attributes) = resource.as_object_mut() {
            attributes.retain(|name, value| {
                let name = name.to_lowercase();
                let values = match value {
                    Value::Array(values) => values.as_mut_slice(),
                    one => std::slice::from_mut(one),
                };
                for parts in values.iter_mut().filter_map(Value::as_object_mut) {
                    parts.retain(|part, _| self.shows_part(&name, &part.to_lowercase()));
                }
                name == "id" || name == "schemas" || self.shows(&name)
            });
        }
        resource
    }
}

fn names(given: &Value) -> Vec<Name> {
    let name = |text: &str| {
        let mut text = text.trim().to_lowercase();
        for schema in [USER_SCHEMA, GROUP_SCHEMA] {
            text = text.replace(&format!("{}:", schema.to_lowercase()), "");
        }
        match text.split_once('.') {
            Some((attribute, part)) => (attribute.to_owned(), Some(part.to_owned())),
            None => (text, None),
        }
    };
    items(given).iter().filter_map(Value::as_str).flat_map(|list| list.split(',')).take(MOST_NAMES).map(name).collect()
}
