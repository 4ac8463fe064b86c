//! Finds what a later record takes away from an earlier one. It only reads JSON, and runs nothing of the product.

mod branches;
mod commands;
mod openapi;
mod schema;

use std::collections::{BTreeMap, BTreeSet};

pub use schema::{Flow, Schemas};
use serde_json::Value;

/// Each file of a release's folder, by its name.
pub type Record = BTreeMap<String, Value>;

/// One line for each broken promise: where it is, and what became of it.
pub type Breaks = BTreeSet<String>;

pub fn breaks(released: &Record, today: &Record) -> Breaks {
    let compare = |(file, old): (&String, &Value)| match today.get(file) {
        Some(new) => breaks_in(file, old, new),
        None => gone(file),
    };
    released.iter().flat_map(compare).collect()
}

pub fn breaks_in(file: &str, old: &Value, new: &Value) -> Breaks {
    match file {
        "openapi.json" => openapi::compare(old, new, file),
        "commands.json" => commands::compare(old, new, file),
        "tools.json" => each_member(old, new, file, |_, old, new, at| each_member(old, new, at, part_of_a_tool)),
        "frames.json" | "worker.json" | "exports.json" => output(old, new, file),
        "errors.json" | "variables.json" | "files.json" => kept(old, new, file),
        _ => broken(file, "is a kind of record that nothing compares"),
    }
}

fn part_of_a_tool(part: &str, old: &Value, new: &Value, at: &str) -> Breaks {
    match part {
        "inputSchema" => {
            let mut breaks = Schemas::within(old, new, Flow::Sent).compare(&[old], &[new], at);
            // Tools take null without saying so, since some hosts refuse a list of types. `mcp/hosts.rs` tries each.
            breaks.retain(|broken| !broken.ends_with(": can no longer be null"));
            breaks
        }
        "outputSchema" => Schemas::within(old, new, Flow::Received).compare(&[old], &[new], at),
        _ => kept(old, new, at),
    }
}

/// What Muster writes for a program to read, with a `schema` for JSON and `columns` for CSV.
fn output(old: &Value, new: &Value, at: &str) -> Breaks {
    if !old.is_object() {
        return kept(old, new, at);
    }
    each_member(old, new, at, |name, old, new, at| match name {
        "schema" => Schemas::within(old, new, Flow::Received).compare(&[old], &[new], at),
        "columns" => columns(old, new, at),
        _ => output(old, new, at),
    })
}

/// A script may count columns instead of reading the heading, so a new one goes at the end.
fn columns(old: &Value, new: &Value, at: &str) -> Breaks {
    let moved = items(old).enumerate().filter(|(place, column)| new.get(place) != Some(*column));
    moved.flat_map(|(place, column)| broken(at, &format!("{column} is no longer column {}", place + 1))).collect()
}

/// Objects keep their members, lists keep their items in any order, and everything else stays as it is.
fn kept(old: &Value, new: &Value, at: &str) -> Breaks {
    match (old, new) {
        (Value::Object(_), Value::Object(_)) => each_member(old, new, at, |_, old, new, at| kept(old, new, at)),
        (Value::Array(old), Value::Array(new)) => old
            .iter()
            .filter(|item| !new.contains(item))
            .flat_map(|item| broken(at, &format!("{item} is gone")))
            .collect(),
        _ => unchanged(old, new, at),
    }
}

fn unchanged(old: &Value, new: &Value, at: &str) -> Breaks {
    if old == new { Breaks::new() } else { broken(at, &format!("changed from {old} to {new}")) }
}

/// Every member of `old` must be in `new`, and pass `compare`. Text that is only for people to read is left out.
fn each_member<'a>(
    old: &'a Value,
    new: &'a Value,
    at: &str,
    mut compare: impl FnMut(&str, &'a Value, &'a Value, &str) -> Breaks,
) -> Breaks {
    let is_prose = |name: &str, value: &Value| ["description", "summary", "title"].contains(&name) && value.is_string();
    let mut breaks = Breaks::new();
    for (name, old) in members(old).filter(|(name, value)| !is_prose(name, value)) {
        let at = inside(at, name);
        breaks.extend(new.get(name).map_or_else(|| gone(&at), |new| compare(name, old, new, &at)));
    }
    breaks
}

fn members(value: &Value) -> impl Iterator<Item = (&str, &Value)> {
    value.as_object().into_iter().flatten().map(|(name, member)| (name.as_str(), member))
}

fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn inside(at: &str, name: &str) -> String {
    format!("{at} > {name}")
}

fn broken(at: &str, how: &str) -> Breaks {
    Breaks::from([format!("{at}: {how}")])
}

fn gone(at: &str) -> Breaks {
    broken(at, "is gone")
}

fn newly_required(at: &str) -> Breaks {
    broken(at, "is newly required")
}
