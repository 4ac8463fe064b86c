//! The schema's history, and the rules for adding to it.
//!
//! A migration is a file in `core/migrations` and an entry at the end of [`MIGRATIONS`]:
//!
//! ```text
//! Migration::new("notes", &[Step::Sql(include_str!("../../../migrations/0007_notes.sql"))]).creating(&["notes"]),
//! ```
//!
//! - **Never edit a released migration.** Its checksum is compared at each start.
//! - **Use the four types that both databases treat alike:** `TEXT` (or `SORT_TEXT`, which orders by its bytes),
//!   `BIGINT`, `BOOLEAN` and `BYTE_STRING`.
//! - **Give both databases the same tables and columns**, since a backup of either restores into the other. Only what
//!   the database derives may differ: generated columns, `tsvector` columns, and the FTS5 tables and tables named
//!   `derived_…` that triggers fill. These are not declared, and backups leave them out.
//!   Rows must not refer to each other in a circle, or PostgreSQL cannot restore them.
//! - **Servers of the last release keep running on PostgreSQL while this runs.** So keep every table and column, and
//!   let a new column take null or give it a default. Some tables can take no new column at all: `tests/rolling.rs`
//!   names them and enforces this rule.
//! - **Deleted tasks wait in `deleted_task_rows`**, with the rows that referred to them. A new column of such a table
//!   is restored as null, so let it take null, or add it to those rows too.
//! - **To change a column on SQLite, rebuild its table:** create the new one, copy the rows, drop the old one, rename
//!   the new one, and create its indexes and triggers again. Foreign keys are off meanwhile, so no `DELETE` cascades
//!   there either. They are checked before the commit.

mod apply;
mod change;
mod history;
mod migration;
mod project_keys;
mod refold;
#[cfg(test)]
mod tests;

pub(crate) use change::SchemaChange;
pub(crate) use history::schema_version;
pub(crate) use migration::{Migration, Step, tables_of};

/// A migration's number is its place in this list, counted from 1.
#[rustfmt::skip]
pub(crate) const MIGRATIONS: &[Migration] = &[
    Migration::new("schema", &[Step::Sql(include_str!("../../../migrations/0001_schema.sql"))]).creating(&[
        "settings", "accounts", "sessions", "account_links", "rate_hits", "workspaces", "roles", "members", "projects",
        "project_roles", "teams", "team_members", "team_roles", "agents", "tokens", "invitations", "outbox", "goals",
        "tasks", "task_texts", "task_dependencies", "labels", "task_labels", "comments", "knowledge", "inbox",
        "task_days", "automations", "automation_runs", "rate_limits", "events", "audit_retentions", "audit_checkpoints",
        "audit_heads",
    ]),
    Migration::new("jobs", &[Step::Sql(include_str!("../../../migrations/0002_jobs.sql"))]).creating(&["jobs"]),
    Migration::new("inbox subjects", &[
        Step::Sqlite(include_str!("../../../migrations/0003_inbox_subjects.sqlite.sql")),
        Step::Postgres("ALTER TABLE inbox ALTER COLUMN task_id DROP NOT NULL"),
        Step::Sql(include_str!("../../../migrations/0003_inbox_subjects.sql")),
    ]).creating(&["inbox_subjects"]),
    Migration::new("versions", &[Step::Sql(include_str!("../../../migrations/0004_versions.sql"))]).creating(&[
        "goal_versions", "team_versions", "automation_versions", "rate_limit_versions", "comment_versions", "role_versions",
    ]),
    Migration::new("once and in batches", &[Step::Sql(include_str!("../../../migrations/0005_once_and_in_batches.sql"))])
        .creating(&["request_keys", "task_claims", "held_back", "goal_pruned_tasks"]),
    Migration::new("fold every script", &[Step::Rust("fold again", refold::fold_again)]),
    Migration::new("task descriptions", &[Step::Sql(include_str!("../../../migrations/0007_task_descriptions.sql"))])
        .creating(&["task_descriptions"]),
    Migration::new("notifications", &[Step::Sql(include_str!("../../../migrations/0008_notifications.sql"))])
        .creating(&["task_followers", "inbox_details", "inbox_tasks", "mail_choices", "inbox_mail"]),
    Migration::new("keys and deleted tasks", &[
        Step::Sql(include_str!("../../../migrations/0009_keys_and_deleted_tasks.sql")),
        Step::Rust("give projects keys", project_keys::give_keys),
    ]).creating(&["task_reviewers", "deleted_tasks", "deleted_task_rows"]),
    Migration::new("text index", &[
        Step::Sqlite(include_str!("../../../migrations/0010_text_index.sqlite.sql")),
        Step::Postgres(include_str!("../../../migrations/0010_text_index.postgres.sql")),
    ]),
    Migration::new("runs", &[Step::Sql(include_str!("../../../migrations/0011_runs.sql"))])
        .creating(&["agent_deputies", "task_requests", "automation_writers", "runs", "run_steps", "decisions"]),
    Migration::new("access over time", &[Step::Sql(include_str!("../../../migrations/0012_access_over_time.sql"))])
        .creating(&["access_history", "access_history_heads", "access_requests", "invitation_teams", "guest_agent_reads"]),
    Migration::new("sign-in", &[Step::Sql(include_str!("../../../migrations/0013_sign_in.sql"))]).creating(&[
        "half_sign_ins", "authenticators", "passkeys", "recovery_codes", "factor_challenges", "account_events",
        "provider_identities",
        "former_addresses",
    ]),
    Migration::new("admission", &[Step::Sql(include_str!("../../../migrations/0014_admission.sql"))])
        .creating(&["admission_rules", "mapped_places", "withdrawn_places"]),
    Migration::new("scim", &[Step::Sql(include_str!("../../../migrations/0015_scim.sql"))])
        .creating(&["scim_tokens", "scim_users", "scim_addresses", "scim_groups", "scim_places"]),
    Migration::new("oauth", &[Step::Sql(include_str!("../../../migrations/0016_oauth.sql"))])
        .creating(&["oauth_clients", "oauth_assistants", "oauth_connections", "oauth_access_tokens"]),
    Migration::new("approvals", &[Step::Sql(include_str!("../../../migrations/0017_approvals.sql"))])
        .creating(&["approval_rules", "approvals"]),
    Migration::new("budgets", &[Step::Sql(include_str!("../../../migrations/0018_budgets.sql"))])
        .creating(&["budgets", "spend"]),
    Migration::new("pause", &[Step::Sql(include_str!("../../../migrations/0019_pause.sql"))]),
    Migration::new("sub-tasks", &[Step::Sql(include_str!("../../../migrations/0020_sub_tasks.sql"))])
        .creating(&["task_parents", "task_former_numbers"]),
    Migration::new("sprints", &[
        Step::Postgres(include_str!("../../../migrations/0021_sprints.postgres.sql")),
        Step::Sqlite(include_str!("../../../migrations/0021_sprints.sqlite.sql")),
        Step::Sql(include_str!("../../../migrations/0021_sprints.sql")),
    ]).creating(&["task_estimates", "sprints", "sprint_ends", "goal_changes"]),
    Migration::new("views and versions", &[Step::Sql(include_str!("../../../migrations/0022_views.sql"))])
        .creating(&["task_views", "knowledge_versions"]),
    Migration::new("files", &[Step::Sql(include_str!("../../../migrations/0023_files.sql"))])
        .creating(&["blobs", "attachments"]),
    Migration::new("imports", &[Step::Sql(include_str!("../../../migrations/0024_imports.sql"))])
        .creating(&["imports", "import_batches", "imported_tasks", "imported_comments"]),
    Migration::new("webhooks", &[Step::Sql(include_str!("../../../migrations/0025_webhooks.sql"))])
        .creating(&["webhooks", "webhook_deliveries"]),
    Migration::new("trigger rules", &[Step::Sql(include_str!("../../../migrations/0026_trigger_rules.sql"))])
        .creating(&["trigger_rules"]),
    Migration::new("pull requests", &[Step::Sql(include_str!("../../../migrations/0027_pull_requests.sql"))])
        .creating(&["task_pull_requests"]),
];
