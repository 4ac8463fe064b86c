mod assignees;
mod authors;
mod deliveries;
mod filters;
mod firing;
mod presets;
mod pull_requests;
mod schedules;
mod senders;
mod signatures;
mod templates;

use serde_json::{Value, json};

use crate::support::{Client, Person, Request, TestApp, text};

const SCHEDULES: &str = "projects/site/schedules";
const TRIGGERS: &str = "projects/site/triggers";

/// Sets the usual scene, with the clock at 8:00 UTC on Monday, 6 January 2031.
async fn monday_morning() -> (TestApp, Person) {
    TestApp::acme_with_site_at("2031-01-06T08:00:00Z").await
}

fn schedule(cron: &str, timezone: &str) -> Value {
    json!({ "name": "Rounds", "cron": cron, "timezone": timezone, "task": { "title": "Do the rounds" } })
}

/// Creates a schedule, and returns its path.
async fn add_schedule(author: &Client, cron: &str, timezone: &str) -> String {
    format!("{SCHEDULES}/{}", text(&author.post(SCHEDULES, schedule(cron, timezone)).expect(201).await["id"]))
}

async fn daily_at_nine(author: &Client) -> String {
    add_schedule(author, "0 9 * * *", "UTC").await
}

struct Trigger {
    path: String,
    /// The path to which deliveries are posted.
    hook: String,
    secret: String,
    signing_secret: String,
    /// Another system, with no credential.
    sender: Client,
}

impl Trigger {
    async fn by(author: &Client) -> Self {
        Self::with_task(author, json!({ "title": "Look into {{payload.alert}}" })).await
    }

    async fn with_task(author: &Client, task: Value) -> Self {
        Self::with(author, json!({ "name": "Alerts", "task": task })).await
    }

    async fn with(author: &Client, input: Value) -> Self {
        let made = author.post(TRIGGERS, input).expect(201).await;
        Self {
            path: format!("{TRIGGERS}/{}", text(&made["id"])),
            hook: text(&made["url"]).strip_prefix("http://muster.example.com").expect("the public URL").to_owned(),
            secret: text(&made["secret"]).to_owned(),
            signing_secret: text(&made["signing_secret"]).to_owned(),
            sender: author.app.anonymous(),
        }
    }

    fn holder(&self) -> Client {
        self.sender.with_header("x-webhook-secret", &self.secret)
    }

    fn deliver(&self, payload: Value) -> Request {
        self.holder().post(&self.hook, payload)
    }

    fn alert(&self) -> Request {
        self.alert_from(&self.holder())
    }

    fn alert_from(&self, sender: &Client) -> Request {
        sender.post(&self.hook, json!({ "alert": "smoke" }))
    }

    fn rotation_by(&self, client: &Client) -> Request {
        client.post(&format!("{}/rotate", self.path), json!({}))
    }

    /// Returns one field of each of the trigger's deliveries, the newest first.
    async fn deliveries(&self, reader: &Client, field: &str) -> Vec<String> {
        reader.listed(&format!("{}/deliveries", self.path), field).await
    }
}
