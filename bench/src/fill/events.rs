//! Audit entries that continue the workspace's chain, and the sealed head after them.

use anyhow::Result;

use super::bulk::{cell, insert};
use super::keys::{Keys, as_signed};
use super::{Plan, id, people, pick, scatter};
use crate::installation::{Scene, Store};

/// Each action with its changes, and its share of the entries.
const ACTIONS: [((&str, &str), u64); 4] = [
    (("task.created", r#"{"status":{"from":null,"to":"todo"}}"#), 35),
    (("task.claimed", r#"{"status":{"from":"todo","to":"in_progress"}}"#), 25),
    (("task.completed", r#"{"status":{"from":"in_progress","to":"done"}}"#), 25),
    (("task.updated", r#"{"priority":{"from":"medium","to":"high"}}"#), 15),
];
const ADDRESS: &str = "192.0.2.1";

pub(super) struct Entry<'a> {
    pub at: i64,
    pub action: &'static str,
    /// A person's number.
    pub actor: u64,
    pub project_id: Option<&'a str>,
    /// Its type, id and name.
    pub target: (&'static str, String, String),
    pub changes: String,
}

pub(super) async fn add(store: &mut Store, plan: &Plan<'_>, last_seq: u64) -> Result<()> {
    append(store, plan.scene, last_seq, |seq| about_a_task(plan, seq, last_seq)).await
}

pub(super) fn about_a_task<'a>(plan: &Plan<'a>, seq: u64, last_seq: u64) -> Entry<'a> {
    let ((action, changes), task) = (pick(ACTIONS, scatter(seq, 6)), (seq * plan.tasks).div_ceil(last_seq));
    Entry {
        at: plan.time_of(seq, last_seq),
        action,
        actor: scatter(seq, 7) % plan.people,
        project_id: Some(&plan.scene.project_id),
        target: ("task", id("tsk", task), format!("#{task}")),
        changes: changes.to_owned(),
    }
}

/// Asks for each entry in turn, by its number, until the log has `last_seq` of them.
pub(super) async fn append<'a>(
    store: &mut Store,
    scene: &Scene,
    last_seq: u64,
    mut entry: impl FnMut(u64) -> Entry<'a>,
) -> Result<()> {
    let (keys, workspace_id) = (Keys::new(), &scene.workspace_id);
    let first_seq = store.count("events").await? + 1;
    if first_seq > last_seq {
        return Ok(());
    }
    let mut head = store.text("SELECT hmac FROM audit_heads").await?;
    let signed_address = as_signed(Some(ADDRESS));

    let event = |seq: u64| {
        let Entry { at, action, actor, project_id, target: (target_type, target_id, target_name), changes } =
            entry(seq);
        let (actor_id, actor_name) = (people::member_id(actor), people::name(actor));
        let (at, seq, signed_project) = (at.to_string(), seq.to_string(), as_signed(project_id));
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
            target_type,
            &target_id,
            &target_name,
            &changes,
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
            ("project_id", project_id.map(str::to_owned)),
            ("target_type", cell(target_type)),
            ("target_id", Some(target_id)),
            ("target_name", Some(target_name)),
            ("changes", Some(changes)),
            ("hmac", cell(&head)),
        ]
    };
    insert(store, "events", (first_seq..=last_seq).map(event)).await?;
    let seal = keys.sign("audit head", &[workspace_id, &last_seq.to_string(), &head]);
    store.execute(&format!("UPDATE audit_heads SET seq = {last_seq}, hmac = '{head}', seal = '{seal}'")).await
}
