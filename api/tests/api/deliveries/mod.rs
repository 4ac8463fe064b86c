//! From a change to a webhook's address.

mod failures;
mod lanes;
mod readers;
mod sending;

use serde_json::{Value, json};

use crate::support::{Client, Manner, Options, Person, Receiver, Request, TestApp, column, text};

/// A webhook for new tasks, with its other end.
struct Hook {
    receiver: Receiver,
    path: String,
    secret: String,
}

async fn acme(options: Options) -> (TestApp, Person) {
    let app = TestApp::with(options).await;
    let ada = app.found("Acme", "Ada").await;
    ada.start_project(json!({ "name": "Site" })).expect(201).await;
    (app, ada)
}

impl Hook {
    async fn of(author: &Client, manner: Manner) -> Self {
        let receiver = Receiver::start(manner).await;
        let webhook = json!({ "url": receiver.url, "events": ["task.created"] });
        let made = author.post("workspaces/acme/webhooks", webhook).expect(201).await;
        let path = format!("workspaces/acme/webhooks/{}", text(&made["id"]));
        Self { receiver, path, secret: text(&made["secret"]).to_owned() }
    }

    /// The titles of the tasks that have arrived since the last look.
    fn titles(&self) -> Vec<String> {
        self.receiver.take().iter().map(|sent| text(&sent.json()["data"]["target"]["title"]).to_owned()).collect()
    }

    async fn deliveries(&self, reader: &Client) -> Value {
        reader.get(&format!("{}/deliveries", self.path)).expect(200).await
    }

    async fn newest(&self, reader: &Client) -> Value {
        self.deliveries(reader).await["items"][0].clone()
    }

    async fn statuses(&self, reader: &Client) -> Vec<String> {
        column(&self.deliveries(reader).await, "status").into_iter().map(|status| text(status).to_owned()).collect()
    }

    async fn paused_reason(&self, reader: &Client) -> Value {
        reader.get(&self.path).expect(200).await["paused_reason"].clone()
    }

    fn test(&self, by: &Client) -> Request {
        by.request("POST", &format!("{}/test", self.path))
    }

    fn resend(&self, by: &Client, delivery: &Value) -> Request {
        by.request("POST", &format!("{}/deliveries/{}/resend", self.path, text(&delivery["id"])))
    }
}
