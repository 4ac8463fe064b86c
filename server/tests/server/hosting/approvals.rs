//! A server that is killed between an approval and its action.

use serde_json::json;

use super::installation::Installation;
use super::{TASKS, eventually};
use crate::support::{Database, Wire};

/// More than SQLite keeps in memory, so that it reaches the log on disk before any commit.
const BALLAST: u64 = 32 << 20;

/// Makes the statement `event` on `table` never end.
async fn stall(database: &Database, event: &str, table: &str) {
    let sql = match database.is_sqlite() {
        true => format!(
            "PRAGMA wal_checkpoint(TRUNCATE);
             CREATE TABLE ballast (weight BLOB);
             CREATE TRIGGER stall AFTER {event} ON {table} BEGIN
                 INSERT INTO ballast VALUES (zeroblob({BALLAST}));
                 SELECT COUNT(*) FROM (WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT 1 FROM n) SELECT i FROM n);
             END"
        ),
        false => format!("BEGIN; LOCK {table} IN SHARE MODE"),
    };
    database.run(&sql).await;
}

async fn has_stalled(database: &Database) -> bool {
    let Some(file) = database.url.strip_prefix("sqlite:") else {
        let waiters =
            "SELECT pid::text FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid))";
        return !database.run(waiters).await.is_empty();
    };
    std::fs::metadata(format!("{file}-wal")).is_ok_and(|log| log.len() > BALLAST / 4)
}

#[tokio::test]
async fn a_kill_during_an_approval_leaves_both_or_neither_and_the_action_happens_once() {
    let (installation, ada) = Installation::acme().await;
    let (database, agent) = (installation.database(), ada.sponsor("member").await);
    ada.rule_on("task:create").await;
    let mut server = installation.serve().await;
    let mut created = Vec::new();
    // Whichever of the two is written first, one of these kills comes between them.
    for (event, table) in [("INSERT", "tasks"), ("UPDATE", "approvals")] {
        let held = server.carry(&agent).post(TASKS, json!({ "title": table })).expect_held().await;
        stall(database, event, table).await;
        let approval = tokio::spawn(held.approval_by(&server.carry(&ada)).send());
        eventually("the approval is under way", async || has_stalled(database).await).await;
        server.process.kill().await;
        approval.await.unwrap().expect(Wire::BROKEN);
        database.run(if database.is_sqlite() { "DROP TRIGGER stall; DROP TABLE ballast" } else { "ROLLBACK" }).await;

        server = installation.serve().await;
        assert_eq!(held.seen_by(&server.carry(&ada)).await["status"], "pending");
        installation.expect_whole_tasks(&created).await;
        assert_eq!(installation.count("tasks").await, created.len());

        // Once it is acknowledged, a kill loses neither the action nor its result.
        held.carry_out(&server.carry(&ada)).await;
        server.process.kill().await;
        server = installation.serve().await;
        held.approval_by(&server.carry(&ada)).send().await.expect_error(409, "invalid_transition");
        let result = &held.seen_by(&server.carry(&agent)).await["result"];
        created.push(result["id"].as_str().expect("the new task").to_owned());
    }
    installation.expect_whole_tasks(&created).await;
    assert_eq!(installation.count("tasks").await, 2);
}
