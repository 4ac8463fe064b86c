//! Compares two OpenAPI documents. A schema is judged where an operation uses it, because its direction decides.

use std::collections::BTreeSet;

use serde_json::{Map, Value};

use super::{Breaks, Flow, Schemas, each_member, gone, inside, items, kept, members, newly_required, unchanged};

const NOTES: [&str; 7] = ["description", "summary", "tags", "deprecated", "example", "examples", "externalDocs"];

struct Documents<'a> {
    old: &'a Value,
    new: &'a Value,
}

pub fn compare(old: &Value, new: &Value, at: &str) -> Breaks {
    let documents = Documents { old, new };
    each_member(old, new, at, |part, old, new, part_at| match part {
        "openapi" | "info" | "tags" => Breaks::new(),
        "paths" => each_member(old, new, at, |_, old, new, at| documents.path(old, new, at)),
        "components" => each_member(old, new, part_at, |kind, old, new, at| match kind {
            // A generated client names its types after these.
            "schemas" => each_member(old, new, at, |_, _, _, _| Breaks::new()),
            _ => kept(old, new, at),
        }),
        _ => kept(old, new, part_at),
    })
}

impl Documents<'_> {
    fn path(&self, old_path: &Value, new_path: &Value, at: &str) -> Breaks {
        each_member(old_path, new_path, at, |method, old, new, at| {
            if method == "parameters" {
                return Breaks::new();
            }
            let mut breaks = self.parameters(&parameters_of(old_path, old), &parameters_of(new_path, new), at);
            breaks.extend(self.body(&old["requestBody"], &new["requestBody"], &inside(at, "body")));
            breaks.extend(each_member(&old["responses"], &new["responses"], at, |_, old, new, at| {
                let mut breaks = self.content(old, new, Flow::Received, at);
                breaks.extend(rest_unchanged(old, new, &["content", "headers"], at));
                breaks.extend(each_member(&old["headers"], &new["headers"], at, |_, old, new, at| {
                    self.schema_of(old, new, Flow::Received, at)
                }));
                breaks
            }));
            breaks.extend(rest_unchanged(old, new, &["parameters", "requestBody", "responses"], at));
            breaks
        })
    }

    fn parameters(&self, old: &Value, new: &Value, at: &str) -> Breaks {
        let mut breaks = each_member(old, new, at, |_, old, new, at| self.schema_of(old, new, Flow::Sent, at));
        for (name, _) in members(new).filter(|(name, new)| is_newly_required(&old[name], new)) {
            breaks.extend(newly_required(&inside(at, name)));
        }
        breaks
    }

    fn body(&self, old: &Value, new: &Value, at: &str) -> Breaks {
        let mut breaks = self.content(old, new, Flow::Sent, at);
        breaks.extend(rest_unchanged(old, new, &["content", "required"], at));
        if is_newly_required(old, new) {
            breaks.extend(newly_required(at));
        }
        breaks
    }

    fn content(&self, old: &Value, new: &Value, flow: Flow, at: &str) -> Breaks {
        each_member(&old["content"], &new["content"], at, |_, old, new, at| self.schema_of(old, new, flow, at))
    }

    /// Compares two parameters, headers or media types.
    fn schema_of(&self, old: &Value, new: &Value, flow: Flow, at: &str) -> Breaks {
        let [old_schema, new_schema] = [old, new].map(|holder| Vec::from_iter(holder.get("schema")));
        let mut breaks = Schemas::within(self.old, self.new, flow).compare(&old_schema, &new_schema, at);
        breaks.extend(rest_unchanged(old, new, &["schema", "required"], at));
        if flow == Flow::Received && old["required"] == true && new["required"] != true {
            breaks.extend(gone(&inside(at, "required")));
        }
        breaks
    }
}

/// The path's and the operation's own, by names such as `query limit`.
fn parameters_of(path: &Value, operation: &Value) -> Value {
    let named = |parameter: &Value| {
        let name = ["in", "name", "$ref"].map(|part| parameter[part].as_str().unwrap_or_default()).join(" ");
        (name.trim().to_owned(), parameter.clone())
    };
    items(&path["parameters"]).chain(items(&operation["parameters"])).map(named).collect::<Map<_, _>>().into()
}

fn is_newly_required(old: &Value, new: &Value) -> bool {
    new["required"] == true && old["required"] != true
}

/// What has no rule of its own, such as an operation's `security`, must not change, come or go.
fn rest_unchanged(old: &Value, new: &Value, compared: &[&str], at: &str) -> Breaks {
    let names: BTreeSet<_> = members(old).chain(members(new)).map(|(name, _)| name).collect();
    let rest = names.into_iter().filter(|name| !compared.contains(name) && !NOTES.contains(name));
    rest.flat_map(|name| unchanged(&old[name], &new[name], &inside(at, name))).collect()
}
