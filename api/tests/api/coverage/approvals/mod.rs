//! Approval rules at every write that an agent can make, over REST and MCP.

mod likeness;
mod random_rules;

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use muster_model::{Keyed, Permission};
use serde_json::{Value, json};

use self::likeness::Likeness;
use super::callers::{ADMIN_AGENT, Caller};
use super::endpoint::{Effect, Endpoint, Who};
use super::endpoints;
use super::project::Visibility;
use super::rules::refusal;
use super::scene::Scene;
use super::tokens::Token;
use crate::support::{Held, is_of_a_decision, text};

/// An agent needs these to read, or to keep its lease.
const KEYS_BEYOND_RULES: [&str; 7] =
    ["audit:read", "member:read", "project:administer", "project:audit", "project:read", "run:read", "task:claim"];

/// The writes that no rule holds: taking work and giving it back, reporting, asking, and the agent's own inbox. A hook
/// is its sender's call, and is held only as a write of the trigger's author.
const WRITES_BEYOND_RULES: [&str; 25] = [
    "POST /api/v1/decisions/{decision}/withdraw",
    "POST /api/v1/hooks/{trigger}",
    "POST /api/v1/me/inbox/mark",
    "POST /api/v1/me/inbox/read",
    "POST /api/v1/projects/{project}/access-requests",
    "POST /api/v1/projects/{project}/tasks/claim-next",
    "POST /api/v1/runs/{run}/questions",
    "POST /api/v1/runs/{run}/steps",
    "POST /api/v1/tasks/{task}/claim",
    "POST /api/v1/tasks/{task}/fail",
    "POST /api/v1/tasks/{task}/release",
    "POST /api/v1/tasks/{task}/renew",
    "POST /api/v1/workspaces/{ws}/runs/next",
    "PUT /api/v1/tasks/{task}/following",
    "TOOL inbox_follow",
    "TOOL inbox_mark_read",
    "TOOL runs_ask",
    "TOOL tasks_act claim",
    "TOOL tasks_act fail",
    "TOOL tasks_act release",
    "TOOL tasks_claim",
    "TOOL tasks_claim_next",
    "TOOL tasks_fail",
    "TOOL tasks_release",
    "TOOL tasks_renew",
];

/// A rule on the key also holds whatever write logs one of these entries, whichever key that write needs.
const EFFECTS: [(&str, &[&str]); 6] = [
    ("task:cancel", &["task.cancelled"]),
    ("task:approve", &["task.approved", "task.completed", "task.closed"]),
    ("task:create", &["task.created", "task.arrived"]),
    ("task:delete", &["task.deleted", "task.moved", "project.deleted"]),
    ("knowledge:delete", &["knowledge.deleted", "project.deleted"]),
    ("member:invite", &["membership.invited", "invitation.resent", "invitation.updated"]),
];

impl Endpoint {
    /// The key that it needs, if a rule can name that.
    fn key_to_rule(&self) -> Option<&'static str> {
        let (Who::Holders(key) | Who::InProject(key)) = self.who else { return None };
        (!KEYS_BEYOND_RULES.contains(&key)).then_some(key)
    }

    fn keys_of_its_effect(&self) -> impl Iterator<Item = &'static str> {
        let entries = match self.effect {
            Effect::Logs(action) => vec![action],
            Effect::LogsEach(actions) => actions.to_vec(),
            _ => Vec::new(),
        };
        let is_its = move |(_, actions): &(&str, &[&str])| actions.iter().any(|action| entries.contains(action));
        EFFECTS.into_iter().filter(is_its).map(|(key, _)| key)
    }

    fn name(&self) -> String {
        let action = self.body.as_ref().and_then(|body| body["action"].as_str());
        format!("{} {}", self.route, action.unwrap_or_default()).trim_end().to_owned()
    }
}

/// Each write that some agent can make, with such an agent.
fn writes_of_agents() -> impl Iterator<Item = (Endpoint, Caller)> {
    endpoints::all().into_iter().filter(|row| row.effect != Effect::Reads).filter_map(|row| {
        let is_admitted = |agent: &Caller| refusal(&row, *agent, Visibility::Workspace).is_none();
        let agent = [ADMIN_AGENT, Caller::Bearer(Token::Worker)].into_iter().find(is_admitted)?;
        Some((row, agent))
    })
}

/// The entries since the scene was set, but for those about rules and decisions.
async fn entries(scene: &Scene) -> Vec<String> {
    let new = "SELECT action || ' of ' || target_name || ' by ' || actor_id || ' with ' || COALESCE(token_id, '')
               FROM events WHERE hmac NOT IN (SELECT hmac FROM saved_events) AND action NOT LIKE 'approval%' ORDER BY seq";
    scene.app.database.run(new).await
}

async fn hold(scene: &Scene, row: &Endpoint) -> Result<Held> {
    let answer = scene.call(ADMIN_AGENT, row).send().await;
    ensure!(answer.outcome() == "403 approval_required", "is not held: {} {:.300}", answer.status, answer.body);
    let changes = scene.app.database.changes().await;
    let done: Vec<_> = changes.iter().filter(|line| !is_of_a_decision(line)).collect();
    ensure!(done.is_empty(), "is held, and yet changed {done:#?}");
    let error = answer.json();
    let tells_how_to_wait = row.tool_name().is_none() || text(&error["message"]).contains("decisions_get");
    ensure!(tells_how_to_wait, "does not tell a model how to wait: {error}");
    Ok(Held::named_in(&error))
}

/// The words must hold every text that the agent sent, and nothing that only a program can read.
fn check_words(scene: &Scene, row: &Endpoint, decision: &Value) -> Result<()> {
    let (summary, words) = (text(&decision["summary"]), text(&decision["text"]));
    ensure!(summary.contains(' ') && words.starts_with(summary), "has no words: {decision}");
    let is_an_id = |word: &str| word.len() >= 32 && word.bytes().all(|byte| byte.is_ascii_hexdigit());
    // The scene names some things after its project's id.
    let has_an_id =
        words.replace(&scene.project_id, "").split(|letter: char| !letter.is_ascii_alphanumeric()).any(is_an_id);
    ensure!(!has_an_id && !words.contains('{'), "is shown as data: {words}");
    let fields = row.fields();
    let is_free_text = |sent: &&str| sent.starts_with(char::is_uppercase) || sent.contains('@');
    let sent = fields.iter().filter_map(|(_, value)| value.as_str()).chain(row.file).filter(is_free_text);
    let unshown: Vec<_> = sent.filter(|sent| !words.contains(*sent)).collect();
    ensure!(unshown.is_empty(), "does not show {unshown:?} in: {words}");
    Ok(())
}

async fn check_against_the_unheld_call(scene: &Scene, likeness: &Likeness, row: &Endpoint, key: &str) -> Result<()> {
    let (database, agent) = (&scene.app.database, scene.client(ADMIN_AGENT));
    let unheld = scene.call(ADMIN_AGENT, row).expect(row.success).await;
    let (effect, logged) = (likeness.of_changes(database).await, entries(scene).await);
    database.restore().await;

    scene.owner.rule_on(key).await;
    let held = hold(scene, row).await?;
    ensure!(hold(scene, row).await? == held, "makes a second decision for the same request");
    let shown = held.seen_by(&scene.owner).await;
    ensure!(shown["status"] == "pending" && shown["can_answer"] == true, "cannot be answered: {shown}");

    let answered = held.approval_by(&scene.owner).send().await.json();
    ensure!(answered["status"] == "approved" && answered["result"].is_null(), "was answered with {answered}");
    let again = held.approval_by(&scene.owner).send().await;
    ensure!(again.status == 409, "was answered again: {again:?}");
    let (now_done, now_logged) = (likeness.of_changes(database).await, entries(scene).await);
    ensure!(now_logged == logged, "logged {now_logged:#?} instead of {logged:#?}");
    ensure!(now_done == effect, "changed {now_done:#?} instead of {effect:#?}");

    let read = match row.tool_name() {
        Some(_) => agent.tool("decisions_get", json!({ "decision": held.id, "wait": 0 })),
        None => agent.get(&held.path),
    };
    let read = read.send().await;
    ensure!(read.status == 200, "is hidden from the agent: {read:?}");
    // A call that answers with no body has the result that a tool gives for it.
    let unheld = if unheld.is_null() { json!({ "done": true }) } else { unheld };
    let [result, unheld] = [&read.json()["result"], &unheld].map(|answer| likeness.of(&answer.to_string()));
    ensure!(result == unheld, "gave the result\n{result}\ninstead of\n{unheld}");
    check_words(scene, row, &shown)
}

#[tokio::test]
async fn every_write_waits_under_a_rule_and_once_approved_does_what_it_would_have_done() {
    let scene = Scene::with(Visibility::Workspace).await;
    let likeness = Likeness::in_scene(&scene).await;
    let mut surprises = Vec::new();
    for (row, _) in writes_of_agents() {
        let Some(key) = row.key_to_rule() else { continue };
        if let Err(surprise) = check_against_the_unheld_call(&scene, &likeness, &row, key).await {
            surprises.push(format!("{} under {key} {surprise}", row.name()));
        }
        scene.app.database.restore().await;
        for other in row.keys_of_its_effect().filter(|other| *other != key) {
            scene.owner.rule_on(other).await;
            if let Err(surprise) = hold(&scene, &row).await {
                surprises.push(format!("{} under {other} {surprise}", row.name()));
            }
            scene.app.database.restore().await;
        }
    }
    assert!(surprises.is_empty(), "{}", surprises.join("\n"));
}

#[tokio::test]
async fn under_every_rule_at_once_an_agent_still_reads_and_makes_exactly_the_listed_writes() {
    let scene = Scene::with(Visibility::Workspace).await;
    let database = &scene.app.database;
    for key in Permission::ALL.iter().map(|permission| permission.key()) {
        let rule = scene.owner.post("workspaces/acme/approval-rules", json!({ "permission": key }));
        rule.expect(if KEYS_BEYOND_RULES.contains(&key) { 422 } else { 201 }).await;
    }
    // The rules become part of what is put back after each call.
    database
        .run("DELETE FROM saved_approval_rules; INSERT INTO saved_approval_rules SELECT * FROM approval_rules")
        .await;

    let mut unruled = BTreeSet::new();
    for (row, agent) in writes_of_agents().filter(|(row, _)| row.key_to_rule().is_none()) {
        scene.call(agent, &row).expect(row.success).await;
        database.restore().await;
        unruled.insert(row.name());
    }
    assert_eq!(unruled, BTreeSet::from(WRITES_BEYOND_RULES.map(str::to_owned)));
    let is_admitted = |row: &Endpoint| refusal(row, ADMIN_AGENT, Visibility::Workspace).is_none();
    for row in endpoints::all().into_iter().filter(|row| row.effect == Effect::Reads && is_admitted(row)) {
        scene.call(ADMIN_AGENT, &row).expect(row.success).await;
    }
    scene.client(ADMIN_AGENT).post("projects/roadmap/tasks", json!({ "title": "Held" })).expect_held().await;
}
