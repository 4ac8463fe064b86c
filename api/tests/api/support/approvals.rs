//! Holding an agent's write, and answering it.

use serde_json::{Value, json};

use super::{Client, Database, Person, Request, text};

/// The tables, by the start of their names, in which a decision is kept, counted and announced.
const OF_A_DECISION: [&str; 5] = ["approval", "inbox", "jobs", "audit_heads", "rate_hits"];

/// Whether a line of [`Database::contents`] is about a rule or a decision, and so no part of the action.
pub fn is_of_a_decision(line: &str) -> bool {
    let is_its_entry =
        line.starts_with("events") && [" | approval", " | access.denied"].iter().any(|a| line.contains(a));
    let is_its_file = line.starts_with("blobs") && line.contains(" | dec_");
    is_its_entry || is_its_file || OF_A_DECISION.iter().any(|table| line.starts_with(table))
}

/// A write that waits for approval.
#[derive(Debug, PartialEq)]
pub struct Held {
    pub id: String,
    /// `decisions/<id>`
    pub path: String,
}

impl Held {
    pub fn named_in(refusal: &Value) -> Self {
        let id = text(&refusal["details"]["decision_id"]).to_owned();
        Self { path: format!("decisions/{id}"), id }
    }

    pub fn approval_by(&self, person: &Client) -> Request {
        person.post(&format!("{}/answer", self.path), json!({ "option": "approve" }))
    }

    pub fn rejection_by(&self, person: &Client, note: &str) -> Request {
        person.post(&format!("{}/answer", self.path), json!({ "option": "reject", "text": note }))
    }

    pub async fn seen_by(&self, reader: &Client) -> Value {
        reader.get(&self.path).expect(200).await
    }

    /// Approves, and expects the action to be carried out.
    pub async fn carry_out(&self, person: &Client) {
        let decision = self.approval_by(person).expect(200).await;
        assert_eq!(decision["status"], "approved", "{decision}");
    }
}

impl Database {
    /// Runs `action`, and fails if it changed anything but a decision.
    pub async fn nothing_done_by<T>(&self, what: &str, action: impl Future<Output = T>) -> T {
        let before = self.changes().await;
        let outcome = action.await;
        let after = self.changes().await;
        let changed: Vec<_> = before.symmetric_difference(&after).filter(|line| !is_of_a_decision(line)).collect();
        assert!(changed.is_empty(), "{what} changed the database: {changed:#?}");
        outcome
    }
}

impl Person {
    /// Has every agent ask before it uses this key anywhere.
    pub async fn rule_on(&self, permission: &str) {
        self.post(&format!("{}/approval-rules", self.workspace), json!({ "permission": permission })).expect(201).await;
    }
}

impl Request {
    pub async fn expect_held(self) -> Held {
        Held::named_in(&self.send().await.expect_error(403, "approval_required").json())
    }
}
