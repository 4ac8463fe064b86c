//! Uses every feature once, through the JSON API alone, so that it can be done to any version's server.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use serde_json::Value;

use super::root;
use crate::support::{Client, PASSWORD, TestApp, text};

pub struct Tour {
    /// What each name in braces stands for.
    names: BTreeMap<String, String>,
    visited: BTreeSet<String>,
}

impl Tour {
    /// Follows `tour.txt` in a new workspace, and sends each step to the next of `servers`. They need open sign-up and mail.
    pub async fn take(workspace: &str, servers: &[&TestApp]) -> Self {
        let names = [("ws", workspace), ("password", PASSWORD), ("me", "me")];
        let names = names.map(|(name, value)| (name.to_owned(), value.to_owned()));
        let mut tour = Self { names: names.into(), visited: BTreeSet::new() };
        let script = fs::read_to_string(root().join("server/tests/server/releases/tour.txt")).expect("the tour");
        let steps = script.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
        for (step, server) in steps.zip(servers.iter().cycle()) {
            tour.step(step, server).await;
        }
        tour
    }

    /// Whoever holds the sign-in or secret that the tour keeps under `name`.
    pub fn caller(&self, name: &str, server: &TestApp) -> Client {
        match name {
            "anyone" => server.anonymous(),
            _ if self.names[name].starts_with("mst_") => server.bearer(&self.names[name]),
            _ if self.names[name].starts_with("whs_") => {
                server.anonymous().with_header("x-webhook-secret", &self.names[name])
            }
            _ => server.cookie(&self.names[name]),
        }
    }

    /// Replaces each name in braces that the tour knows.
    pub fn fill(&self, template: &str) -> String {
        self.names.iter().fold(template.to_owned(), |text, (name, value)| text.replace(&format!("{{{name}}}"), value))
    }

    /// The operations of an OpenAPI document that no step called.
    pub fn missed(&self, document: &Value) -> Vec<String> {
        let paths = document["paths"].as_object().expect("paths");
        let operations = paths.iter().flat_map(|(path, item)| {
            let methods = item.as_object().expect("operations").keys().filter(|key| *key != "parameters");
            methods.map(move |method| operation(method, path))
        });
        operations.filter(|operation| !self.visited.contains(operation)).collect()
    }

    async fn step(&mut self, step: &str, server: &TestApp) {
        let (call, keeps) = step.split_once(" => ").unwrap_or((step, ""));
        let mut words = call.splitn(4, ' ');
        let [who, method, path] = [(); 3].map(|()| words.next().expect("a caller, a method and a path"));
        let mut request = self.caller(who, server).request(method, &format!("/api/v1{}", self.fill(path)));
        if let Some(body) = words.next() {
            request =
                request.body(if body.starts_with('{') { "application/json" } else { "text/csv" }, self.fill(body));
        }
        let answer = request.send().await;
        assert!(answer.status < 300, "{step}\nanswered {} {:.500}", answer.status, answer.body);
        self.visited.insert(operation(method, path));

        let json = answer.json();
        for (name, source) in keeps.split(' ').filter_map(|keep| keep.split_once('=')) {
            let value = if source == "cookie" { answer.cookie() } else { json.pointer(source).map(text) };
            self.names.insert(name.to_owned(), value.unwrap_or_else(|| panic!("{step}\nanswered {json}")).to_owned());
        }
    }
}

/// Such as `GET /tasks/{}/comments`, whatever the parameters are called.
fn operation(method: &str, path: &str) -> String {
    let segments = path.split('?').next().unwrap_or_default().split('/');
    let segments: Vec<_> = segments.map(|segment| if segment.starts_with('{') { "{}" } else { segment }).collect();
    format!("{} {}", method.to_uppercase(), segments.join("/"))
}
