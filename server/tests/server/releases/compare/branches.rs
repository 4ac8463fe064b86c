//! Takes a JSON Schema apart into the alternatives that it accepts, so that two spellings of one schema compare equal.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::{items, members};

/// JSON Schema's `number` is split in two, so that `integer` is plainly a part of it.
pub const KINDS: [&str; 7] = ["null", "boolean", "integer", "a fraction", "string", "array", "object"];

/// The keywords that [`branches`] has accounted for.
pub const RESOLVED: [&str; 7] = ["$ref", "type", "const", "enum", "allOf", "anyOf", "oneOf"];

/// Far more references in a row than a real schema has. Only a circle that passes through no field or item gets there.
const DEEPEST: usize = 32;

/// Values of one kind that satisfy all of `schemas`.
#[derive(Clone)]
pub struct Branch<'a> {
    pub kind: &'static str,
    /// The only value that it accepts, if it comes from `const` or `enum`.
    pub value: Option<&'a Value>,
    schemas: Vec<&'a Value>,
}

/// The alternatives that satisfy all of `schemas`. With no schema, those are all values.
pub fn branches<'a>(document: &'a Value, schemas: &[&'a Value]) -> Result<Vec<Branch<'a>>, String> {
    let everything = KINDS.map(|kind| Branch { kind, value: None, schemas: Vec::new() }).to_vec();
    schemas.iter().try_fold(everything, |branches, schema| narrow(document, branches, schema, 0))
}

fn narrow<'a>(
    document: &'a Value,
    mut branches: Vec<Branch<'a>>,
    schema: &'a Value,
    depth: usize,
) -> Result<Vec<Branch<'a>>, String> {
    match schema {
        _ if depth > DEEPEST => return Err("its references go round in a circle".to_owned()),
        Value::Bool(accepts) => return Ok(if *accepts { branches } else { Vec::new() }),
        // Only a request with a parameter that no released client sends can get this alternative.
        Value::Object(keywords) if keywords.contains_key("x-only-with") => return Ok(Vec::new()),
        Value::Object(_) => branches.iter_mut().for_each(|branch| branch.schemas.push(schema)),
        _ => return Err(format!("{schema} is not a schema")),
    }
    if let Some(types) = schema.get("type") {
        let has = |name: &str| types == name || items(types).any(|listed| listed == name);
        branches.retain(|branch| has(branch.kind) || (branch.is_a_number() && has("number")));
    }
    if let Some(value) = schema.get("const") {
        branches = only(&branches, std::slice::from_ref(value));
    }
    if let Some(values) = schema["enum"].as_array() {
        branches = only(&branches, values);
    }
    let target = schema.get("$ref").map(|reference| resolve(document, reference)).transpose()?;
    for part in target.into_iter().chain(items(&schema["allOf"])) {
        branches = narrow(document, branches, part, depth + 1)?;
    }
    for choices in ["anyOf", "oneOf"].into_iter().filter_map(|keyword| schema.get(keyword)) {
        let chosen = items(choices).map(|choice| narrow(document, branches.clone(), choice, depth + 1));
        branches = chosen.collect::<Result<Vec<_>, _>>()?.concat();
    }
    Ok(branches)
}

fn only<'a>(branches: &[Branch<'a>], values: &'a [Value]) -> Vec<Branch<'a>> {
    let pairs = branches.iter().flat_map(|branch| values.iter().map(move |value| (branch, value)));
    pairs
        .filter(|(branch, value)| branch.kind == kind_of(value) && branch.value.is_none_or(|only| only == *value))
        .map(|(branch, value)| Branch { value: Some(value).filter(|value| !value.is_null()), ..branch.clone() })
        .collect()
}

fn kind_of(value: &Value) -> &'static str {
    match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(number) if number.is_f64() => "a fraction",
        Value::Number(_) => "integer",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    }
}

fn resolve<'a>(document: &'a Value, reference: &Value) -> Result<&'a Value, String> {
    let target = reference.as_str().and_then(|reference| document.pointer(reference.strip_prefix('#')?));
    target.ok_or_else(|| format!("the reference {reference} leads nowhere"))
}

/// Every schema that `values` refer to, directly or not, by its reference.
pub fn referred_to<'a>(document: &'a Value, values: &[&'a Value]) -> BTreeMap<String, Option<&'a Value>> {
    let (mut targets, mut unread) = (BTreeMap::new(), values.to_vec());
    while let Some(value) = unread.pop() {
        unread.extend(members(value).map(|(_, member)| member).chain(items(value)));
        if let Some(reference) = value.get("$ref") {
            let target = resolve(document, reference).ok();
            if targets.insert(reference.to_string(), target).is_none() {
                unread.extend(target);
            }
        }
    }
    targets
}

impl<'a> Branch<'a> {
    pub fn is_a_number(&self) -> bool {
        matches!(self.kind, "integer" | "a fraction")
    }

    pub fn name(&self) -> String {
        self.value.map_or_else(|| self.kind.to_owned(), Value::to_string)
    }

    pub fn keywords(&self) -> BTreeSet<&'a str> {
        self.schemas.iter().flat_map(|schema| members(schema)).map(|(keyword, _)| keyword).collect()
    }

    /// The keyword's value in each of its schemas that has it.
    pub fn all(&self, keyword: &str) -> Vec<&'a Value> {
        self.schemas.iter().filter_map(|schema| schema.get(keyword)).collect()
    }

    pub fn fields(&self) -> BTreeMap<&'a str, Vec<&'a Value>> {
        let mut fields = BTreeMap::<_, Vec<_>>::new();
        for (name, schema) in self.all("properties").into_iter().flat_map(members) {
            fields.entry(name).or_default().push(schema);
        }
        fields
    }

    pub fn required(&self) -> BTreeSet<&'a str> {
        self.all("required").into_iter().flat_map(items).filter_map(Value::as_str).collect()
    }

    /// The value of a required field that can have only one, which is how a union's variants are told apart.
    pub fn tag(&self, document: &'a Value, field: &str) -> Option<&'a Value> {
        let choices = branches(document, self.fields().get(field)?).ok()?;
        choices.first()?.value.filter(|_| choices.len() == 1 && self.required().contains(field))
    }

    /// The tightest `minimum`, `minLength` or the like. An integer's `format` is a bound too.
    pub fn floor(&self, keyword: &str) -> f64 {
        let of_formats = self.ranges(keyword == "minimum").map(|(least, _)| least);
        self.all(keyword).into_iter().filter_map(Value::as_f64).chain(of_formats).fold(f64::NEG_INFINITY, f64::max)
    }

    pub fn ceiling(&self, keyword: &str) -> f64 {
        let of_formats = self.ranges(keyword == "maximum").map(|(_, most)| most);
        self.all(keyword).into_iter().filter_map(Value::as_f64).chain(of_formats).fold(f64::INFINITY, f64::min)
    }

    fn ranges(&self, apply: bool) -> impl Iterator<Item = (f64, f64)> {
        self.all("format").into_iter().filter(move |_| apply).filter_map(range_of)
    }
}

/// The least and the greatest number of a format such as `uint32`.
pub fn range_of(format: &Value) -> Option<(f64, f64)> {
    match format.as_str()?.split_once("int") {
        Some(("", bits)) => bits.parse().ok().map(|bits: i32| (-(2f64.powi(bits - 1)), 2f64.powi(bits - 1) - 1.0)),
        Some(("u", bits)) => bits.parse().ok().map(|bits| (0.0, 2f64.powi(bits) - 1.0)),
        _ => (format == "double").then_some((f64::NEG_INFINITY, f64::INFINITY)),
    }
}
