//! What the migration that brought budgets does to what was there.

use super::*;
use crate::store::MIGRATIONS;

#[tokio::test]
async fn the_ledger_of_spend_is_filled_from_the_runs_and_a_cost_of_zero_counts_as_not_reported() {
    let db = TestDatabase::with_a_task().await;
    db.migrate(&MIGRATIONS[..17]).await.unwrap();
    db.run(
        "INSERT INTO runs (id, task_id, project_id, workspace_id, agent_id, attempt, requester_id, has_foreign_text, status,
                           started_at, heard_at, cost_micros, tokens)
         VALUES ('dear', 't', 'p', 'w', 'm', 1, 'm', FALSE, 'failed', 5, 1800000007, 1200, 300),
                ('mute', 't', 'p', 'w', 'm', 2, 'm', FALSE, 'running', 900000001, NULL, 0, 0)",
    )
    .await;
    db.migrate(MIGRATIONS).await.unwrap();
    let rows = "SELECT run_id || ' ' || at || ' ' || COALESCE(CAST(cost_micros AS TEXT), 'none') || ' ' || tokens
        FROM spend ORDER BY run_id";
    assert_eq!(db.texts(rows).await, ["dear 1800000000 1200 300", "mute 900000000 none 0"]);
}
