//! Looking after a workspace's webhooks. No name under `invalid` is ever looked up.

mod authors;
mod saving;

use serde_json::{Value, json};

use crate::support::{Client, text};

const WEBHOOKS: &str = "workspaces/acme/webhooks";

/// Returns the path of the new webhook, whose host is `name` under `invalid`.
async fn add(author: &Client, name: &str, project: Option<&str>) -> String {
    let webhook = json!({ "url": format!("https://{name}.invalid/in"), "project_id": project });
    path_of(&author.post(WEBHOOKS, webhook).expect(201).await)
}

fn path_of(webhook: &Value) -> String {
    format!("{WEBHOOKS}/{}", text(&webhook["id"]))
}

/// Its author's name, and `on` or why it is paused.
async fn standing(reader: &Client, webhook: &str) -> String {
    let webhook = reader.get(webhook).expect(200).await;
    format!("{} {}", text(&webhook["author"]["display_name"]), webhook["paused_reason"].as_str().unwrap_or("on"))
}
