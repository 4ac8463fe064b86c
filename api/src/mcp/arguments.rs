//! A tool's arguments are one flat object, put together from the types that REST takes apart: path, query and body.

use muster_model::{ErrorCode, Result};
use rmcp::model::JsonObject;
use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

/// A tuple of structs, whose fields have different names.
pub(super) trait Arguments: Sized {
    fn schemas() -> Vec<Value>;

    /// Reads each struct's fields out of `given`. `schemas` must be what [`Self::schemas`] returned.
    fn read(schemas: &[Value], given: &JsonObject) -> Result<Self>;
}

macro_rules! tuple {
    ($($part:ident $at:literal),+) => {
        impl<$($part: JsonSchema + DeserializeOwned),+> Arguments for ($($part,)+) {
            fn schemas() -> Vec<Value> {
                vec![$(schema_of::<$part>()),+]
            }

            fn read(schemas: &[Value], given: &JsonObject) -> Result<Self> {
                Ok(($(read_part::<$part>(&schemas[$at], given)?,)+))
            }
        }
    };
}

tuple!(A 0);
tuple!(A 0, B 1);
tuple!(A 0, B 1, C 2);
tuple!(A 0, B 1, C 2, D 3);

pub(super) fn merge(schemas: &[Value]) -> JsonObject {
    let properties: JsonObject =
        schemas.iter().filter_map(|part| part["properties"].as_object()).flatten().map(owned).collect();
    let required: Vec<_> = schemas.iter().filter_map(|part| part["required"].as_array()).flatten().collect();
    rmcp::model::object(
        json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false }),
    )
}

/// Names every argument that the tool takes, so that a model can correct itself in one step.
pub(super) fn refuse_unknown(schema: &JsonObject, given: &JsonObject) -> Result<()> {
    let known: Vec<_> = schema["properties"].as_object().into_iter().flatten().map(|(name, _)| name.as_str()).collect();
    let Some(unknown) = given.keys().find(|name| !known.contains(&name.as_str())) else { return Ok(()) };
    let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
    Err(ErrorCode::Malformed.saying(format!("This tool has no argument “{unknown}”. It takes: {known}.")))
}

/// Subschemas are inlined, because some MCP hosts do not follow references.
fn schema_of<T: JsonSchema>() -> Value {
    let settings = SchemaSettings::draft2020_12().with(|settings| settings.inline_subschemas = true);
    settings.with_transform(RecursiveTransform(without_null)).into_generator().into_root_schema_for::<T>().to_value()
}

/// Some hosts refuse a schema whose `type` is a list. Null is accepted all the same.
fn without_null(schema: &mut Schema) {
    let kinds = schema.get("type").and_then(Value::as_array);
    if let Some(kind) = kinds.and_then(|kinds| kinds.iter().find(|kind| *kind != "null")).cloned() {
        schema.insert("type".into(), kind);
    }
}

fn read_part<T: DeserializeOwned>(schema: &Value, given: &JsonObject) -> Result<T> {
    let own = given.iter().filter(|(name, _)| schema["properties"].get(name).is_some()).map(owned).collect();
    serde_path_to_error::deserialize(Value::Object(own)).map_err(|error| {
        ErrorCode::Malformed
            .saying(format!("The arguments do not fit this tool: {error}. Correct them and call it again."))
    })
}

fn owned((name, value): (&String, &Value)) -> (String, Value) {
    (name.clone(), value.clone())
}
