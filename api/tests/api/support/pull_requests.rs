//! A repository that tells a trigger of its pull requests. The shapes are GitHub's and GitLab's, and the content is invented.

use serde_json::{Value, json};

use super::{Client, Request, text};

pub struct CodeHost {
    /// The trigger's path.
    pub path: String,
    hook: String,
    sender: Client,
}

impl Client {
    /// Makes a trigger that links pull requests, and completes a task on its merge.
    pub async fn connect_repository(&self, project: &str, preset: &str) -> CodeHost {
        let trigger = json!({ "name": "Repository", "preset": preset, "complete_on_merge": true });
        let made = self.post(&format!("projects/{project}/triggers"), trigger).expect(201).await;
        let id = text(&made["id"]);
        CodeHost {
            path: format!("projects/{project}/triggers/{id}"),
            hook: format!("hooks/{id}"),
            sender: self.app.anonymous().with_header("x-webhook-secret", text(&made["secret"])),
        }
    }
}

impl CodeHost {
    pub fn send(&self, event: Value) -> Request {
        let (header, name) = match event.get("object_kind") {
            Some(_) => ("x-gitlab-event", "Merge Request Hook"),
            None => ("x-github-event", "pull_request"),
        };
        self.sender.with_header(header, name).post(&self.hook, event)
    }

    /// What the newest delivery's record says.
    pub async fn note(&self, reader: &Client) -> String {
        reader.listed(&format!("{}/deliveries", self.path), "note").await.remove(0)
    }
}

/// GitHub's event about a pull request that is in `state` at that minute of one morning.
pub fn pull_request(number: i64, branch: &str, title: &str, state: &str, minute: u32) -> Value {
    let (at, is_over) = (format!("2024-03-04T09:{minute:02}:00Z"), matches!(state, "closed" | "merged"));
    let repository = json!({ "id": 7001, "name": "site", "full_name": "acme/site" });
    json!({
        "action": if is_over { "closed" } else { "opened" },
        "number": number,
        "pull_request": {
            "id": 880_000 + number,
            "number": number,
            "url": format!("https://api.github.example.com/repos/acme/site/pulls/{number}"),
            "html_url": format!("https://github.example.com/acme/site/pull/{number}"),
            "title": title,
            "body": "Unlike the title, this may mention SITE-2.",
            "state": if is_over { "closed" } else { "open" },
            "draft": state == "draft",
            "merged": state == "merged",
            "merged_at": (state == "merged").then_some(&at),
            "updated_at": at,
            "author_association": "CONTRIBUTOR",
            "user": { "login": "wren" },
            "head": { "ref": branch, "repo": repository },
            "base": { "ref": "main", "repo": repository },
        },
        "repository": repository,
        "sender": { "login": "wren" },
    })
}
