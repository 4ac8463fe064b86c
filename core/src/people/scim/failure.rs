//! Errors as RFC 7644 has them, and the reading of JSON whose names have no fixed case.

use muster_model::{Error, ErrorCode};
use serde_json::{Value, json};

pub(super) type Outcome<T> = Result<T, ScimFailure>;

#[derive(Debug)]
pub struct ScimFailure {
    pub error: Error,
    scim_type: Option<&'static str>,
}

impl From<Error> for ScimFailure {
    fn from(error: Error) -> Self {
        let scim_type = match error.code {
            ErrorCode::Malformed => Some("invalidSyntax"),
            ErrorCode::Invalid => Some("invalidValue"),
            ErrorCode::AlreadyMember | ErrorCode::AlreadyInvited => Some("uniqueness"),
            _ => None,
        };
        Self { error, scim_type }
    }
}

impl ScimFailure {
    pub(super) fn bad(scim_type: &'static str, message: impl Into<String>) -> Self {
        Self { error: ErrorCode::Malformed.saying(message), scim_type: Some(scim_type) }
    }

    /// SCIM knows no 422.
    pub fn http_status(&self) -> u16 {
        match self.error.code {
            ErrorCode::Invalid => 400,
            ErrorCode::LastOwner => 409,
            code => code.status(),
        }
    }

    pub fn to_json(&self) -> Value {
        let mut body = json!({
            "schemas": ["urn:ietf:params:scim:api:messages:2.0:Error"],
            "status": self.http_status().to_string(),
            "detail": self.error.message,
        });
        if let Some(scim_type) = self.scim_type {
            body["scimType"] = scim_type.into();
        }
        body
    }
}

pub(super) fn read_object(body: &[u8]) -> Outcome<Value> {
    let body = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body);
    let object = serde_json::from_slice::<Value>(body).ok().filter(Value::is_object);
    object.ok_or_else(|| ScimFailure::bad("invalidSyntax", "Send a JSON object."))
}

/// A null counts as no value.
pub(super) fn field<'a>(object: &'a Value, name: &str) -> Option<&'a Value> {
    let (_, value) = object.as_object()?.iter().find(|(key, _)| key.eq_ignore_ascii_case(name))?;
    (!value.is_null()).then_some(value)
}

/// One value counts as a list of one.
pub(super) fn items(value: &Value) -> &[Value] {
    match value {
        Value::Array(items) => items,
        Value::Null => &[],
        one => std::slice::from_ref(one),
    }
}
