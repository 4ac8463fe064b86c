//! What webhooks say, and to whom.

mod events;
mod own_inbox;

use serde_json::{Value, json};

use crate::support::{Agent, Client, Manner, Options, Person, Receiver, TestApp, text};

const SITE: &str = "http://muster.example.com/w/acme/p/site";
const INBOX: &str = "http://muster.example.com/w/acme/inbox";

async fn acme() -> (TestApp, Person) {
    let app = TestApp::with(Options::with_loopback()).await;
    let ada = app.found("Acme", "Ada").await;
    ada.start_project(json!({ "name": "Site" })).expect(201).await;
    (app, ada)
}

async fn webhook(author: &Client, format: &str, events: &[&str]) -> Receiver {
    let receiver = Receiver::start(Manner::Accept).await;
    let webhook = json!({ "url": receiver.url, "format": format, "events": events });
    author.post("workspaces/acme/webhooks", webhook).expect(201).await;
    receiver
}

/// Sends what is due, and returns the bodies that have reached `receiver` since the last look.
async fn bodies(app: &TestApp, receiver: &Receiver) -> Vec<String> {
    app.send_webhooks().await;
    receiver.take().into_iter().map(|sent| sent.body).collect()
}

async fn envelopes(app: &TestApp, receiver: &Receiver) -> Vec<Value> {
    bodies(app, receiver).await.iter().map(|body| serde_json::from_str(body).expect("JSON")).collect()
}

/// The agent of `sponsor` at work on the task “Paint”, which it returns with the path that takes its questions.
async fn at_work(sponsor: &Person) -> (Agent, Value, String) {
    let robin = sponsor.sponsor_with(json!({ "display_name": "Robin", "role": "agent" })).await;
    let task = sponsor.add_task_with(json!({ "title": "Paint", "assignee_id": robin.id })).await;
    let started = robin.post("workspaces/acme/runs/next", json!({})).expect(200).await;
    (robin, task, format!("runs/{}/questions", text(&started["run"]["id"])))
}
