//! Setting a scene inside a project. Unless a path says otherwise, the project is `site`.

use muster_model::Timestamp;
use serde_json::{Value, json};

use super::{Client, Person, Request, TestApp, column, text};

impl TestApp {
    /// The workspace `acme` with the project `site`, both owned by Ada.
    pub async fn acme_with_site() -> (Self, Person) {
        let (app, ada) = Self::acme().await;
        ada.start_project(json!({ "name": "Site" })).expect(201).await;
        (app, ada)
    }
}

pub fn task_path(task: &Value) -> String {
    format!("tasks/{}", text(&task["id"]))
}

impl Person {
    pub fn start_project(&self, project: Value) -> Request {
        let (workspace, _) = self.path.split_once("/members/").expect("a member's path");
        self.post(&format!("{workspace}/projects"), project)
    }

    /// Admits a guest, and gives them a role in the project.
    pub async fn bring_in(&self, name: &str, project_role: &str) -> Self {
        let guest = self.admit(name, "guest").await;
        self.post("projects/site/members", json!({ "member_id": guest.id, "role": project_role })).expect(201).await;
        guest
    }
}

impl Client {
    pub fn configure(&self, settings: Value) -> Request {
        self.patch("projects/site", settings)
    }

    /// A null role clears the one that they hold.
    pub fn grant(&self, member: &Person, role: impl Into<Value>) -> Request {
        self.patch(&format!("projects/site/members/{}", member.id), json!({ "role": role.into() }))
    }

    pub fn grant_until(&self, member: &Person, role: &str, end: Timestamp) -> Request {
        self.patch(&format!("projects/site/members/{}", member.id), json!({ "role": role, "expires_at": end }))
    }

    /// How the project's list shows the member. Null if it leaves them out.
    pub async fn standing_of(&self, member: &Person) -> Value {
        let list = self.get("projects/site/members").expect(200).await;
        let mut members = list["items"].as_array().expect("a list").iter();
        members.find(|listed| listed["member_id"] == *member.id).cloned().unwrap_or_default()
    }

    pub fn dismiss(&self, member: &Person) -> Request {
        self.delete(&format!("projects/site/members/{}", member.id))
    }

    pub async fn add_task(&self, title: &str) -> Value {
        self.add_task_with(json!({ "title": title })).await
    }

    pub async fn add_task_with(&self, fields: Value) -> Value {
        self.post("projects/site/tasks", fields).expect(201).await
    }

    pub async fn reload(&self, task: &Value) -> Value {
        self.get(&task_path(task)).expect(200).await
    }

    /// Gives a reason where the action needs one.
    pub fn act(&self, task: &Value, action: &str) -> Request {
        let needs_reason = ["fail", "submit-review", "request-changes", "block"].contains(&action);
        self.act_with(task, action, json!({ "comment": needs_reason.then_some("For good reasons.") }))
    }

    pub fn act_with(&self, task: &Value, action: &str, input: Value) -> Request {
        self.post(&format!("{}/{action}", task_path(task)), input)
    }

    /// Takes each action in turn, and returns the task as the last one left it.
    pub async fn drive(&self, task: &Value, actions: &[&str]) -> Value {
        let mut task = task.clone();
        for action in actions {
            task = self.act(&task, action).expect(200).await;
        }
        task
    }

    pub fn assign(&self, task: &Value, member: &Person) -> Request {
        self.act_with(task, "assign", json!({ "member_id": member.id }))
    }

    pub fn comment_on(&self, task: &Value, body: &str) -> Request {
        self.act_with(task, "comments", json!({ "body": body }))
    }

    pub fn write_knowledge(&self, key: &str, entry: Value) -> Request {
        self.request("PUT", &format!("projects/site/knowledge/{key}")).json(&entry)
    }

    /// One text field of every item of the list at `path`.
    pub async fn listed(&self, path: &str, field: &str) -> Vec<String> {
        column(&self.get(path).expect(200).await, field).into_iter().map(|value| text(value).to_owned()).collect()
    }
}
