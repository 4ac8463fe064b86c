//! Budgets, and the ledger of spend.

mod crossing;
mod periods;
mod properties;
mod setting;
mod usage;

use serde_json::{Value, json};

use super::{Crew, NEXT, Run};
use crate::support::{Client, Options, Request, TestApp, task_path, text};

const BUDGETS: &str = "workspaces/acme/budgets";

fn per(period: &str, limit_micros: i64) -> Value {
    json!({ "period": period, "limit_micros": limit_micros })
}

fn narrowed(mut budget: Value, field: &str, id: &str) -> Value {
    budget[field] = id.into();
    budget
}

/// Returns the budget's path.
async fn set(setter: &Client, budget: Value) -> String {
    format!("{BUDGETS}/{}", text(&setter.post(BUDGETS, budget).expect(201).await["id"]))
}

async fn spent(reader: &Client, budget: &str) -> Value {
    reader.get(budget).expect(200).await["spent_micros"].clone()
}

fn limit(setter: &Client, budget: &str, limit_micros: i64) -> Request {
    setter.patch(budget, json!({ "limit_micros": limit_micros }))
}

async fn pickup(reader: &Client, task: &Value) -> Value {
    reader.get(&format!("{}/pickup", task_path(task))).expect(200).await
}

/// The reader's inbox items about budgets, newest first.
async fn news(reader: &Client) -> String {
    let kinds = reader.listed("me/inbox?subjects=all", "kind").await;
    kinds.iter().filter_map(|kind| kind.strip_prefix("budget_")).collect::<Vec<_>>().join(" ")
}

impl Run {
    fn report(&self, cost_micros: i64) -> Request {
        self.agent.post(&self.at("steps"), json!({ "usage": { "cost_micros": cost_micros } }))
    }
}

impl Crew {
    /// No period turns while a test runs from then.
    async fn in_mid_may(limits: &'static str) -> Self {
        let app = TestApp::with(Options { limits, ..Options::default() }).await;
        app.set_time("2031-05-14T10:00:00Z");
        Self::on(app).await
    }

    async fn expect_no_work(&self) {
        self.robin.post(NEXT, json!({})).send_in_vain().await.expect(204);
    }
}
