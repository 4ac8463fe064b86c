//! One row of the table of endpoints.

use muster_model::roles::{ProjectRole, SystemRole};
use serde_json::Value;

use super::callers::{ADMIN_AGENT, Caller, OWNER, REQUESTER, VERIFIED};

#[derive(Clone, Copy, PartialEq)]
pub enum Who {
    Anyone,
    SignedIn,
    /// The one caller whose address is verified.
    Verified,
    /// Any active member of the workspace.
    Members,
    /// Holders of this key in the workspace.
    Holders(&'static str),
    /// Its owners, when they are signed in.
    Owners,
    /// The sponsor of the scene's agent, and nobody else.
    Sponsor,
    /// Agents that are members of the workspace, with a token of their own.
    Agents,
    /// The agent of the run in question, which is the caller's own if they have one.
    ItsAgent,
    /// The person whom the scene's decision waits for, who is the sponsor of its agent.
    Asked,
    /// Those who read the scene's project, and do not hold all that its owners do.
    BelowOwners,
    /// The member who made the scene's request for access.
    Requester,
    /// Holders of this key in the scene's project.
    InProject(&'static str),
    /// Anyone while the scene's project is public, and otherwise nobody.
    Visitors,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Effect {
    /// Changes nothing.
    Reads,
    /// Appends exactly one entry, with this action.
    Logs(&'static str),
    /// Appends exactly these entries, in this order.
    LogsEach(&'static [&'static str]),
    /// Is judged as a write, but has no entry, and nothing to change for a person, whose hold on a task has no end.
    Renews,
    /// Writes without an entry: to one's own account, or by deleting the log itself.
    Unlogged,
}

/// Names in braces, in the path and in the body, are filled in by the scene.
#[derive(Clone)]
pub struct Endpoint {
    /// The method and the path, as the server declares them. For a tool, `TOOL` and its name.
    pub route: String,
    pub method: String,
    pub path: String,
    /// The query string, if the endpoint requires one.
    pub query: Option<&'static str>,
    pub body: Option<Value>,
    /// A body that is not JSON.
    pub file: Option<&'static str>,
    pub success: u16,
    pub who: Who,
    pub effect: Effect,
}

/// `route` is a method and a path, as the OpenAPI description has them.
pub fn rest(route: &str, success: u16, who: Who, effect: Effect) -> Endpoint {
    let (method, path) = route.split_once(' ').expect("a method and a path");
    let path = format!("/api/v1{path}");
    Endpoint {
        route: format!("{method} {path}"),
        method: method.to_owned(),
        path,
        query: None,
        body: None,
        file: None,
        success,
        who,
        effect,
    }
}

/// A server function, which answers every success with 200.
pub fn function(name: &str, who: Who, effect: Effect, arguments: Value) -> Endpoint {
    let path = format!("/fn/{name}");
    Endpoint {
        route: format!("POST {path}"),
        method: "POST".to_owned(),
        path,
        query: None,
        body: Some(arguments),
        file: None,
        success: 200,
        who,
        effect,
    }
}

/// An MCP tool. Its arguments stand for the body.
pub fn tool(name: &str, who: Who, effect: Effect, arguments: Value) -> Endpoint {
    Endpoint { route: format!("TOOL {name}"), path: "/mcp".to_owned(), ..function(name, who, effect, arguments) }
}

impl Endpoint {
    pub fn with(self, body: Value) -> Self {
        Self { body: Some(body), ..self }
    }

    /// For the later step of a ceremony that the scene has not begun. Whoever is admitted is told so with this status,
    /// and the feature's own tests take the ceremony to its end.
    pub fn stopping_at(self, status: u16) -> Self {
        Self { success: status, ..self }
    }

    pub fn asking(self, query: &'static str) -> Self {
        Self { query: Some(query), ..self }
    }

    pub fn uploading(self, file: &'static str) -> Self {
        Self { file: Some(file), ..self }
    }

    /// Acts on `subject` instead of on what the path names last.
    pub fn on(mut self, subject: &str) -> Self {
        let (start, end) = self.path.rfind('{').zip(self.path.rfind('}')).expect("a placeholder");
        self.path.replace_range(start..=end, subject);
        self
    }

    pub fn tool_name(&self) -> Option<&str> {
        self.route.strip_prefix("TOOL ")
    }

    pub fn is_a_server_function(&self) -> bool {
        self.path.starts_with("/fn/")
    }

    /// Returns a caller whom this endpoint admits.
    pub fn admitted_caller(&self) -> Caller {
        match self.who {
            _ if self.tool_name().is_some() => ADMIN_AGENT,
            // Nothing rests on a guest, so their leaving logs no consequences.
            _ if self.deletes_the_account() => Caller::Active(SystemRole::Guest),
            Who::Agents | Who::ItsAgent => ADMIN_AGENT,
            Who::BelowOwners => Caller::WithProjectRole(SystemRole::Member, ProjectRole::Operator),
            Who::Requester => REQUESTER,
            Who::Verified => VERIFIED,
            _ => OWNER,
        }
    }

    pub fn deletes_the_account(&self) -> bool {
        ["POST /api/v1/me/deletion", "POST /fn/accounts/delete"].contains(&self.route.as_str())
    }

    pub fn is_in_the_project(&self) -> bool {
        matches!(
            self.who,
            Who::InProject(_) | Who::Visitors | Who::ItsAgent | Who::Asked | Who::BelowOwners | Who::Requester
        )
    }

    /// The JSON pointer and value of everything in the body that holds nothing else.
    pub fn fields(&self) -> Vec<(String, Value)> {
        self.body.iter().flat_map(|body| leaves(body, "")).collect()
    }

    /// How the call is refused if the placeholder names nothing: what it acts on is not found, and what one of its
    /// fields refers to is invalid.
    pub fn refusal_without(&self, placeholder: &str) -> (u16, &'static str) {
        let refers = |field: &str| field.ends_with("_id") || field == "depends_on";
        let in_a_field = self.fields().iter().any(|(pointer, value)| value == placeholder && refers(field_at(pointer)));
        if in_a_field { (422, "invalid") } else { (404, "not_found") }
    }

    pub fn mentions(&self, placeholder: &str) -> bool {
        self.path.contains(placeholder) || self.body.as_ref().is_some_and(|body| holds_text(body, placeholder))
    }

    /// The same call, with `value` where the placeholder stood.
    pub fn replacing(&self, placeholder: &str, value: &str) -> Self {
        let in_path: String = url::form_urlencoded::byte_serialize(value.as_bytes()).collect();
        let mut endpoint = Self { path: self.path.replace(placeholder, &in_path), ..self.clone() };
        endpoint.body.iter_mut().for_each(|body| replace_text(body, placeholder, value));
        endpoint
    }
}

/// The name under which an error speaks of the value at this JSON pointer.
pub fn field_at(pointer: &str) -> &str {
    pointer.rsplit('/').find(|part| part.parse::<usize>().is_err()).unwrap_or_default()
}

fn holds_text(value: &Value, text: &str) -> bool {
    match value {
        Value::Object(fields) => fields.iter().any(|(name, value)| name == text || holds_text(value, text)),
        Value::Array(items) => items.iter().any(|item| holds_text(item, text)),
        _ => value == text,
    }
}

fn replace_text(value: &mut Value, old: &str, new: &str) {
    match value {
        Value::Object(fields) => {
            if let Some(field) = fields.remove(old) {
                fields.insert(new.to_owned(), field);
            }
            fields.values_mut().for_each(|value| replace_text(value, old, new));
        }
        Value::Array(items) => items.iter_mut().for_each(|item| replace_text(item, old, new)),
        Value::String(text) if text == old => *text = new.to_owned(),
        _ => {}
    }
}

fn leaves(value: &Value, at: &str) -> Vec<(String, Value)> {
    match value {
        Value::Object(fields) => {
            fields.iter().flat_map(|(name, value)| leaves(value, &format!("{at}/{name}"))).collect()
        }
        Value::Array(items) => {
            items.iter().zip(0..).flat_map(|(item, index)| leaves(item, &format!("{at}/{index}"))).collect()
        }
        _ => vec![(at.to_owned(), value.clone())],
    }
}
