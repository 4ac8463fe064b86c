//! A schema for JSON that has no declared one, worked out from samples.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

/// The types that occur at each place. A field is required if every sample has it.
pub fn shape_of(samples: &[&Value]) -> Value {
    assert!(!samples.is_empty(), "a shape needs a sample");
    let mut schema = json!({ "type": samples.iter().map(|sample| type_of(sample)).collect::<BTreeSet<_>>() });

    let items: Vec<_> = samples.iter().filter_map(|sample| sample.as_array()).flatten().collect();
    if !items.is_empty() {
        schema["items"] = shape_of(&items);
    }

    let objects: Vec<_> = samples.iter().filter_map(|sample| sample.as_object()).collect();
    let mut fields = BTreeMap::<_, Vec<_>>::new();
    for (name, value) in objects.iter().copied().flatten() {
        fields.entry(name.as_str()).or_default().push(value);
    }
    if !fields.is_empty() {
        let always = fields.iter().filter(|(_, values)| values.len() == objects.len());
        schema["required"] = always.map(|(name, _)| *name).collect();
        schema["properties"] = fields.iter().map(|(name, values)| (*name, shape_of(values))).collect();
    }
    schema
}

fn type_of(value: &Value) -> &'static str {
    match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(number) if number.is_f64() => "number",
        Value::Number(_) => "integer",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    }
}
