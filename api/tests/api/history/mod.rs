//! Access as it was, and how it changed.

mod changes;
pub mod model;
mod readers;
mod span;
mod tampering;

use muster_model::Timestamp;
use serde_json::Value;

use crate::support::{Client, Request, text};

fn members_at(reader: &Client, at: Timestamp) -> Request {
    reader.get(&format!("projects/site/members?at={at}"))
}

/// Each member of the project `site` at that moment, as `Bo editor team`.
async fn roster_at(reader: &Client, at: Timestamp) -> Vec<String> {
    let line = |member: &Value| ["display_name", "role", "source"].map(|field| text(&member[field])).join(" ");
    items(&members_at(reader, at).expect(200).await).iter().map(line).collect()
}

#[track_caller]
fn items(list: &Value) -> &[Value] {
    list["items"].as_array().expect("a list")
}

#[track_caller]
fn time(value: &Value) -> Timestamp {
    Timestamp::parse(text(value)).expect("a time")
}
