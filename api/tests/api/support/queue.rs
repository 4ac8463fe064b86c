//! Operating the queue of the project `site`.

use serde_json::{Value, json};

use super::{Client, Person, Request};

impl Client {
    pub fn command(&self, command: Value) -> Request {
        self.post("projects/site/commands", command)
    }

    pub async fn add_tasks(&self, count: usize) -> Vec<Value> {
        let mut tasks = Vec::new();
        for number in 1..=count {
            tasks.push(self.add_task(&format!("Task {number}")).await);
        }
        tasks
    }

    /// Cancels every waiting task.
    pub fn purge(&self, expected: usize) -> Request {
        self.command(json!({ "command": "purge", "expected": expected }))
    }

    /// Returns the titles on the first page of tasks, the oldest first.
    pub async fn task_titles(&self) -> Vec<String> {
        self.listed("projects/site/tasks?order=oldest", "title").await
    }
}

impl Person {
    /// What each entry with this action set `field` to, the oldest first.
    pub async fn logged(&self, action: &str, field: &str) -> Vec<Value> {
        let entries = self.read(&format!("audit?action={action}")).await;
        super::column(&entries, "changes").into_iter().rev().map(|changes| changes[field]["to"].clone()).collect()
    }

    /// Adds 1,000 entries to the log, in one request.
    pub async fn lengthen_the_log(&self) {
        let list: String = (0..1000).map(|number| format!("guest{number}@example.com\n")).collect();
        let path = format!("{}/invitations/bulk?role=viewer", self.workspace);
        self.request("POST", &path).body("text/csv", list).expect(201).await;
    }
}
