//! What holds for approvals beyond single endpoints, which `coverage::approvals` goes through.

mod answering;
mod credentials;
mod overtaken;
mod paths;
mod secrecy;
mod withdrawing;

use serde_json::{Value, json};

use crate::support::{Agent, Client, Options, Person, Request, TestApp, task_path, text};

const DECISIONS: &str = "workspaces/acme/decisions";
const TASKS: &str = "projects/site/tasks";

/// Ada owns the workspace and the project `site`. Bo is an admin, and so is his agent Robin. Cy is a member.
struct Night {
    app: TestApp,
    ada: Person,
    bo: Person,
    cy: Person,
    robin: Agent,
}

impl Night {
    async fn under(rules: &[&str]) -> Self {
        Self::with_limits("", rules).await
    }

    async fn with_limits(limits: &'static str, rules: &[&str]) -> Self {
        let app = TestApp::with(Options { limits, ..Options::default() }).await;
        let ada = app.found("Acme", "Ada").await;
        ada.start_project(json!({ "name": "Site" })).expect(201).await;
        let (bo, cy) = (ada.admit("Bo", "admin").await, ada.admit("Cy", "member").await);
        for key in rules {
            ada.rule_on(key).await;
        }
        Self { robin: bo.sponsor("admin").await, app, ada, bo, cy }
    }

    /// Starts Robin's run of a new task of Cy's. Returns the run's path, and whoever holds its token.
    async fn start_a_run(&self) -> (String, Client) {
        self.cy.add_task_with(json!({ "title": "Tidy", "assignee_id": self.robin.id, "priority": "critical" })).await;
        let started = self.robin.post("workspaces/acme/runs/next", json!({})).expect(200).await;
        (format!("runs/{}", text(&started["run"]["id"])), self.app.bearer(text(&started["token"])))
    }
}

fn deletion(agent: &Client, task: &Value) -> Request {
    agent.delete(&task_path(task))
}

fn bulk(agent: &Client, input: Value) -> Request {
    agent.post("projects/site/tasks/bulk", input)
}
