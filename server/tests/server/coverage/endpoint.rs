//! One row of the table of endpoints.

use serde_json::Value;

#[derive(Clone, Copy, PartialEq)]
pub enum Who {
    Anyone,
    SignedIn,
    /// Any active member of the workspace.
    Members,
    Holders(&'static str),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Effect {
    /// Changes nothing.
    Reads,
    /// Appends exactly one entry, with this action.
    Logs(&'static str),
    /// Writes without an entry: to one's own account, or by deleting the log itself.
    Unlogged,
}

/// Names in braces, in the path and in the body, are filled in by the scene.
#[derive(Clone)]
pub struct Endpoint {
    pub method: &'static str,
    pub path: String,
    pub body: Option<Value>,
    pub success: u16,
    pub who: Who,
    pub effect: Effect,
}

/// `route` is a method and a path, as the OpenAPI description has them.
pub fn rest(route: &'static str, success: u16, who: Who, effect: Effect) -> Endpoint {
    let (method, path) = route.split_once(' ').expect("a method and a path");
    Endpoint { method, path: format!("/api/v1{path}"), body: None, success, who, effect }
}

/// A server function, which answers every success with 200.
pub fn function(name: &str, who: Who, effect: Effect, arguments: Value) -> Endpoint {
    Endpoint { method: "POST", path: format!("/fn/{name}"), body: Some(arguments), success: 200, who, effect }
}

impl Endpoint {
    pub fn with(self, body: Value) -> Self {
        Self { body: Some(body), ..self }
    }

    pub fn name(&self) -> String {
        format!("{} {}", self.method, self.path)
    }

    pub fn mentions(&self, placeholder: &str) -> bool {
        self.path.contains(placeholder) || self.body.as_ref().is_some_and(|body| body.to_string().contains(placeholder))
    }

    /// The same call, with `value` where the placeholder stood.
    pub fn replacing(&self, placeholder: &str, value: &str) -> Self {
        let in_path: String = url::form_urlencoded::byte_serialize(value.as_bytes()).collect();
        let in_json = |body: &Value| {
            let json = body.to_string().replace(&format!("\"{placeholder}\""), &Value::from(value).to_string());
            serde_json::from_str(&json).expect("still JSON")
        };
        Self { path: self.path.replace(placeholder, &in_path), body: self.body.as_ref().map(in_json), ..self.clone() }
    }
}
