//! A server that is killed in the middle of an import.

use super::eventually;
use super::installation::Installation;
use crate::support::import_path;

/// Each keeps the third batch from ever ending, so that the kill falls inside it.
const STALL_SQLITE: &str = "CREATE TRIGGER stall AFTER INSERT ON tasks WHEN new.number = 70 BEGIN
    SELECT COUNT(*) FROM (WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT 1 FROM n) SELECT i FROM n);
END";
const STALL_POSTGRES: &str = "BEGIN; SELECT import_id FROM import_batches WHERE n = 3 FOR UPDATE";

#[tokio::test]
async fn an_import_that_is_killed_midway_goes_on_and_brings_each_task_once() {
    let (installation, ada) = Installation::acme().await;
    let database = installation.database();
    let rows = (2..=200).map(|number| format!("K-{number},Task {number},K-1,Note {number}\n"));
    let file = format!("Key,Title,Parent,Comment\nK-1,Whole,,Note 1\n{}", rows.collect::<String>());
    let import = import_path(&ada.send_import("", &file).expect(202).await);
    database.run(if database.is_sqlite() { STALL_SQLITE } else { STALL_POSTGRES }).await;

    let server = installation.serve().await;
    eventually("two batches have arrived", async || installation.count("tasks").await == 64).await;
    server.process.kill().await;
    database.run(if database.is_sqlite() { "DROP TRIGGER stall" } else { "ROLLBACK" }).await;
    assert_eq!(ada.get(&import).expect(200).await["totals"]["created"], 64);
    // The job's lease runs out.
    database.run("UPDATE jobs SET due_at = 0 WHERE kind = 'import'").await;

    let server = installation.serve().await;
    let ada = server.carry(&ada);
    eventually("the import is done", async || ada.get(&import).expect(200).await["status"] == "done").await;
    assert_eq!(ada.send_import("", &file).expect(202).await["totals"]["already_imported"], 200);
    for (rows, count) in
        [("tasks", 200), ("task_texts", 200), ("comments", 200), ("task_parents", 199), ("import_batches", 0)]
    {
        assert_eq!(installation.count(rows).await, count, "{rows}");
    }
    assert_eq!(installation.count("projects WHERE last_task_number = 200").await, 1);
    installation.expect_a_sound_chain().await;
}
