use std::collections::BTreeSet;

use serde_json::json;

use super::*;
use crate::store::testing::TestDatabase;
use crate::store::{MIGRATIONS, tables_of};

/// Each reason, with the tables that stay out for it.
#[rustfmt::skip]
const LEFT_OUT: &[(&str, &[&str])] = &[
    ("They hold secrets, or what secrets are derived from or checked against.", &[
        "settings", "tokens", "scim_tokens", "scim_addresses", "former_addresses", "oauth_clients", "oauth_assistants",
        "oauth_connections", "oauth_access_tokens", "webhooks", "webhook_deliveries",
    ]),
    ("They belong to a person's account, which is not the workspace's.", &[
        "accounts", "sessions", "account_links", "account_events", "half_sign_ins", "authenticators", "passkeys",
        "recovery_codes", "factor_challenges", "provider_identities", "mail_choices",
    ]),
    ("Only one member sees them.", &[
        "inbox", "inbox_subjects", "inbox_details", "inbox_tasks", "inbox_mail", "task_followers",
    ]),
    ("They were deleted.", &["deleted_tasks", "deleted_task_rows"]),
    ("The identity provider has the originals.", &["scim_users", "scim_groups", "scim_places", "mapped_places"]),
    ("The audit log tells the same.", &[
        "access_history", "automation_runs", "task_days", "goal_pruned_tasks", "withdrawn_places", "invitation_teams",
    ]),
    ("They are seals that only this server's key can check.", &[
        "audit_heads", "audit_checkpoints", "access_history_heads",
    ]),
    ("They are the server's own bookkeeping.", &[
        "jobs", "outbox", "rate_hits", "request_keys", "held_back", "task_claims", "task_requests", "task_descriptions",
        "automation_writers", "guest_agent_reads", "goal_versions", "team_versions", "automation_versions",
        "rate_limit_versions", "comment_versions", "role_versions", "import_batches",
    ]),
];

/// The audit log's own export reads this.
const AUDIT_LOG: &str = "events";

#[test]
fn every_table_is_exported_or_left_out_for_a_reason() {
    let sql = every_kind().flat_map(|kind| kind.fields.iter().map(|field| field.1).chain([kind.source]));
    let words: Vec<_> = sql.flat_map(str::split_whitespace).collect();
    let read = words.windows(2).filter(|pair| ["FROM", "JOIN"].contains(&pair[0])).map(|pair| pair[1]);
    let exported: BTreeSet<_> = read.chain([AUDIT_LOG]).collect();
    let left_out: BTreeSet<_> = LEFT_OUT.iter().flat_map(|(_, tables)| tables.iter().copied()).collect();
    let all = BTreeSet::from_iter(tables_of(MIGRATIONS));

    let undecided: Vec<_> = all.iter().filter(|table| exported.contains(*table) == left_out.contains(*table)).collect();
    assert!(undecided.is_empty(), "either give {undecided:?} a place in the export, or a reason in LEFT_OUT");
    assert!(left_out.is_subset(&all), "there are no tables {:?}", left_out.difference(&all));
}

#[test]
fn the_manual_names_every_file_with_its_fields_in_order() {
    let manual = include_str!("../../../../../docs/export.md");
    for kind in every_kind() {
        let fields: Vec<_> = kind.fields.iter().map(|field| format!("`{}`", field.0)).collect();
        let row = format!("| `{}.jsonl` | {} |", kind.name, fields.join(", "));
        assert!(manual.contains(&row), "docs/export.md lacks {row}");
    }
}

/// Few kinds have a second batch in any test's scene.
#[tokio::test]
async fn every_kind_can_go_on_from_a_position() {
    let db = TestDatabase::empty().await;
    db.migrate(MIGRATIONS).await.unwrap();
    for kind in every_kind() {
        let after = kind.order.iter().map(|key| if matches!(key, Key::Id(_)) { json!("a") } else { json!(1) });
        let batch = kind.batch(&mut db.read().await, "none", Some(after.collect())).await;
        assert!(batch.is_ok_and(|(rows, next)| rows.is_empty() && next.is_none()), "{}", kind.name);
    }
}
