//! What an import makes of a file's records. How files are read is tested with the readers.

mod agents;
mod arrival;
mod job;
mod people;

use serde_json::Value;

use crate::support::{Client, text};

/// Rows `K-1` and so on.
fn many(count: usize) -> String {
    (1..=count).fold("Key,Title\n".to_owned(), |file, number| file + &format!("K-{number},Task {number}\n"))
}

/// Created, imported before and left out.
fn totals(of: &Value) -> [i64; 3] {
    ["created", "already_imported", "left_out"].map(|name| of["totals"][name].as_i64().expect("a count"))
}

fn mapping(mapping: Value) -> String {
    url::form_urlencoded::Serializer::new(String::new()).append_pair("mapping", &mapping.to_string()).finish()
}

/// The one task that a search of `site` finds, with its description.
async fn only(reader: &Client, q: &str) -> Value {
    let found = reader.get(&format!("projects/site/tasks?q={q}")).expect(200).await;
    assert_eq!(found["items"].as_array().map(Vec::len), Some(1), "{q}: {found}");
    reader.reload(&found["items"][0]).await
}

fn notes(of: &Value) -> String {
    of["notes"].as_array().expect("notes").iter().map(text).collect::<Vec<_>>().join("\n")
}
