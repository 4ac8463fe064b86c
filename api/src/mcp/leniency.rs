//! Models send numbers, flags and lists as strings, and blanks for the arguments that they mean to leave out.

use rmcp::model::JsonObject;
use serde_json::Value;

/// The optional arguments that a blank clears. For any other, a blank can only mean that it is left out.
const CLEARABLE: [&str; 11] = [
    "description",
    "due_date",
    "goal_id",
    "parent_id",
    "lead_id",
    "assignee_id",
    "reviewer_id",
    "labels",
    "tags",
    "estimate",
    "start_date",
];

/// The arguments as they were meant. What fits no rule stays as it is, and is refused when it is read.
pub(super) fn as_meant(schema: &JsonObject, mut given: JsonObject) -> JsonObject {
    let required = schema.get("required").and_then(Value::as_array);
    let is_spare = |name: &str, value: &Value| {
        // An empty list of tasks to retry is no blank: leaving it out would retry them all.
        let is_empty_list = value.as_array().is_some_and(Vec::is_empty) && CLEARABLE.contains(&name);
        (is_blank(value) || is_empty_list) && !required.into_iter().flatten().any(|needed| needed == name)
    };
    let is_padded = given.iter().any(|(name, value)| is_spare(name, value) && !CLEARABLE.contains(&name.as_str()));
    if is_padded {
        given.retain(|name, value| !is_spare(name, value));
    }
    for (name, value) in &mut given {
        if let Some(wanted) = schema.get("properties").and_then(|properties| properties[name].as_object()) {
            *value = typed(wanted, value.take());
        }
    }
    given
}

fn is_blank(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::String(text) => text.is_empty(),
        Value::Object(fields) => fields.values().all(|field| is_blank(field) || *field == Value::Array(Vec::new())),
        _ => false,
    }
}

fn typed(schema: &JsonObject, value: Value) -> Value {
    let kind = schema.get("type").and_then(Value::as_str).unwrap_or_default();
    let read = value.as_str().map(str::trim).and_then(|text| match kind {
        "number" if text.is_empty() => Some(Value::Null),
        "integer" | "number" => text.parse().ok().map(Value::Number),
        "boolean" => text.to_ascii_lowercase().parse().ok().map(Value::Bool),
        "array" if text.starts_with('[') => serde_json::from_str(text).ok(),
        "array" => Some(text.split(',').map(str::trim).filter(|item| !item.is_empty()).collect()),
        "object" => serde_json::from_str(text).ok(),
        _ => None,
    });
    match read.unwrap_or(value) {
        Value::Object(fields) if kind == "object" => as_meant(schema, fields).into(),
        other => other,
    }
}
