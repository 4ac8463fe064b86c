//! Invented people, numbered from 0, each with an account, a membership and a sign-in.

use anyhow::Result;

use super::bulk::{cell, insert};
use super::keys::Keys;
use super::{Plan, id, pick, scatter};
use crate::installation::Store;

const GIVEN_NAMES: [&str; 8] = ["Bo", "Cleo", "Dara", "Emeka", "Farah", "Goran", "Hana", "Ivo"];
pub(super) const ROLES: [(&str, u64); 3] = [("member", 85), ("viewer", 12), ("admin", 3)];

pub fn member_id(person: u64) -> String {
    id("mem", person)
}

pub fn name(person: u64) -> String {
    format!("{} Sample {person}", GIVEN_NAMES[person as usize % GIVEN_NAMES.len()])
}

pub(super) fn role(person: u64) -> &'static str {
    pick(ROLES, scatter(person, 1))
}

pub fn cookie(person: u64) -> String {
    format!("muster_session={}", session_secret(person))
}

fn session_secret(person: u64) -> String {
    format!("{person:043}")
}

fn email(person: u64) -> String {
    format!("sample-{person}@example.com")
}

pub(super) async fn add(store: &mut Store, plan: &Plan<'_>) -> Result<()> {
    let (keys, password_hash) = (Keys::new(), store.text("SELECT password_hash FROM accounts").await?);
    let account = |person| {
        [
            ("id", cell(id("acc", person))),
            ("email", cell(email(person))),
            ("display_name", cell(name(person))),
            ("password_hash", cell(&password_hash)),
            ("created_at", cell(plan.now)),
        ]
    };
    let member = |person| {
        [
            ("id", cell(member_id(person))),
            ("workspace_id", cell(&plan.scene.workspace_id)),
            ("kind", cell("human")),
            ("account_id", cell(id("acc", person))),
            ("display_name", cell(name(person))),
            ("folded_name", cell(name(person).to_lowercase())),
            ("email", cell(email(person))),
            ("role", cell(role(person))),
            ("status", cell("active")),
            ("joined_at", cell(plan.now)),
        ]
    };
    let session = |person| {
        [
            ("id", cell(id("ses", person))),
            ("account_id", cell(id("acc", person))),
            ("secret_hash", cell(keys.sign("session", &[&session_secret(person)]))),
            ("created_at", cell(plan.now)),
            ("last_used_at", cell(plan.now)),
        ]
    };
    insert(store, "accounts", (0..plan.people).map(account)).await?;
    insert(store, "members", (0..plan.people).map(member)).await?;
    insert(store, "sessions", (0..plan.people).map(session)).await
}
