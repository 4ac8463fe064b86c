//! A real server for an agent's commands to reach. The test sets its scene beside it, on the same database.

use serde_json::json;
use tokio::process::Command;

use super::host::{Host, Running, start};
use crate::support::{Agent, Person, TestApp, text};

/// Ada owns the workspace and the project `site`. Bo is an admin, and sponsors the agent Robin.
pub struct Station {
    pub ada: Person,
    pub bo: Person,
    pub agent: Agent,
    pub url: String,
    pub host: Host,
    server: Option<Running>,
}

impl Station {
    pub async fn for_a(role: &str) -> Self {
        let (app, ada) = TestApp::acme_with_site().await;
        let bo = ada.admit("Bo", "admin").await;
        let (agent, host) = (bo.sponsor(role).await, Host::on(app.database));
        let mut station = Self { ada, bo, agent, host, url: "http://127.0.0.1:0".to_owned(), server: None };
        station.start_server().await;
        station
    }

    /// Starts the server. After a stop, it listens on the same address as before.
    pub async fn start_server(&mut self) {
        let mut serve = self.host.muster("serve");
        serve.env("MUSTER_SECRET_KEY", &self.ada.app.secret_key);
        let server = start(serve.env("MUSTER_LISTEN", self.url.trim_start_matches("http://"))).await;
        (self.url, self.server) = (server.url.clone(), Some(server));
    }

    pub async fn stop_server(&mut self) {
        self.server.take().expect("the server runs").stop().await;
    }

    /// Gives the agent one request an hour in a project, and spends it. Returns the rule's path.
    pub async fn exhaust_a_rate_limit(&self, project: &str) -> String {
        let rules = format!("projects/{project}/rate-limits");
        let rule = self.ada.post(&rules, json!({ "requests": 1, "per_seconds": 3600 })).expect(201).await;
        self.agent.get(&format!("projects/{project}/tasks")).expect(200).await;
        format!("{rules}/{}", text(&rule["id"]))
    }

    pub fn muster(&self, arguments: &str) -> Command {
        let mut command = self.host.muster(arguments);
        command.env("MUSTER_URL", &self.url).env("MUSTER_TOKEN", &self.agent.token);
        command.env("MUSTER_STATE_DIR", self.host.file("state"));
        command
    }
}
