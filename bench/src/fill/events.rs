//! Audit entries that continue the workspace's chain, and the sealed head after them.

use anyhow::Result;

use super::bulk::{cell, insert};
use super::keys::Keys;
use super::{Plan, id, people, pick, scatter};
use crate::installation::Store;

/// Each action with its changes, and its share of the entries.
const ACTIONS: [((&str, &str), u64); 4] = [
    (("task.created", r#"{"status":{"from":null,"to":"todo"}}"#), 35),
    (("task.claimed", r#"{"status":{"from":"todo","to":"in_progress"}}"#), 25),
    (("task.completed", r#"{"status":{"from":"in_progress","to":"done"}}"#), 25),
    (("task.updated", r#"{"priority":{"from":"medium","to":"high"}}"#), 15),
];
const ADDRESS: &str = "192.0.2.1";

pub(super) async fn add(store: &mut Store, plan: &Plan<'_>, last_seq: u64) -> Result<()> {
    let (keys, workspace_id, project_id) = (Keys::new(), &plan.scene.workspace_id, &plan.scene.project_id);
    let first_seq = store.count("events").await? + 1;
    if first_seq > last_seq {
        return Ok(());
    }
    let mut head = store.text("SELECT hmac FROM audit_heads").await?;
    // A column that may be null is signed as an empty text if it is, and otherwise with this prefix.
    let (signed_address, signed_project) = (format!("={ADDRESS}"), format!("={project_id}"));

    let event = |seq: u64| {
        let (action, changes) = pick(ACTIONS, scatter(seq, 6));
        let (actor, task) = (scatter(seq, 7) % plan.people, (seq * plan.tasks).div_ceil(last_seq));
        let (actor_id, actor_name) = (people::member_id(actor), people::name(actor));
        let (task_id, task_name) = (id("tsk", task), format!("#{task}"));
        let (at, seq) = (plan.time_of(seq, last_seq).to_string(), seq.to_string());
        let (sponsor_id, sponsor_name, token_id) = ("", "", "");
        let signed: [&str; 17] = [
            &head,
            workspace_id,
            &seq,
            &at,
            action,
            &actor_id,
            "human",
            &actor_name,
            sponsor_id,
            sponsor_name,
            token_id,
            &signed_address,
            &signed_project,
            "task",
            &task_id,
            &task_name,
            changes,
        ];
        head = keys.sign("audit entry", &signed);
        [
            ("workspace_id", cell(workspace_id)),
            ("seq", Some(seq)),
            ("at", Some(at)),
            ("action", cell(action)),
            ("actor_id", Some(actor_id)),
            ("actor_kind", cell("human")),
            ("actor_name", Some(actor_name)),
            ("address", cell(ADDRESS)),
            ("project_id", cell(project_id)),
            ("target_type", cell("task")),
            ("target_id", Some(task_id)),
            ("target_name", Some(task_name)),
            ("changes", cell(changes)),
            ("hmac", cell(&head)),
        ]
    };
    insert(store, "events", (first_seq..=last_seq).map(event)).await?;
    let seal = keys.sign("audit head", &[workspace_id, &last_seq.to_string(), &head]);
    store.execute(&format!("UPDATE audit_heads SET seq = {last_seq}, hmac = '{head}', seal = '{seal}'")).await
}
