//! Whoever can write to the database, but lacks the key, cannot change the past unnoticed.

use serde_json::{Value, json};

use crate::support::{Person, TestApp, text};

/// The row that made Gus an editor, which a later one has superseded.
const GRANT: &str = "n = (SELECT n FROM grant_row)";

/// Ada, and Gus, who was an editor and is a viewer. `earlier_head` is the head from between the two.
async fn scene() -> (Person, Person) {
    let (app, ada) = TestApp::acme_with_site().await;
    let gus = ada.bring_in("Gus", "editor").await;
    let keep =
        "CREATE TEMP TABLE grant_row AS SELECT * FROM access_history WHERE n = (SELECT MAX(n) FROM access_history);
                CREATE TEMP TABLE earlier_head AS SELECT * FROM access_history_heads; SELECT value FROM grant_row";
    assert!(app.database.run(keep).await[0].contains("editor"));
    ada.grant(&gus, "viewer").expect(200).await;
    assert_eq!(ada.read("audit/verify").await["ok"], true);
    app.database.save().await;
    (ada, gus)
}

async fn expect_a_problem(owner: &Person, case: &str) {
    let verdict = owner.read("audit/verify").await;
    assert_eq!((&verdict["ok"], &verdict["first_bad_seq"]), (&json!(false), &Value::Null), "{case}: {verdict}");
    assert!(text(&verdict["problem"]).contains("history") && verdict["history_since"].is_null(), "{case}: {verdict}");
}

#[tokio::test]
async fn an_edit_to_any_column_of_a_past_grant_or_of_the_head_is_found() {
    let (ada, _) = scene().await;
    let database = &ada.app.database;
    for (table, rows) in [("access_history", GRANT), ("access_history_heads", "TRUE")] {
        let columns = database.columns_of(table).await;
        assert!(columns.len() > 5, "{columns:?}");
        for column in columns.into_iter().filter(|column| column != "workspace_id") {
            let value = match column.as_str() {
                "n" | "at" | "since" | "last_n" | "last_at" | "seq" | "schema_version" | "row_count" => {
                    format!("{column} + 100")
                }
                _ => format!("COALESCE({column} || ' ', '')"),
            };
            let tampering = format!("UPDATE {table} SET {column} = {value} WHERE {rows}");
            database.run(&tampering).await;
            expect_a_problem(&ada, &tampering).await;
            database.restore().await;
        }
    }
}

#[tokio::test]
async fn rows_that_are_edited_deleted_added_or_cut_off_are_found_and_nothing_heals_that() {
    let (ada, gus) = scene().await;
    let app = &ada.app;
    let cut = "DELETE FROM access_history WHERE n > (SELECT n FROM grant_row)";
    for tampering in [
        format!("UPDATE access_history SET value = REPLACE(value, 'editor', 'viewer') WHERE {GRANT}"),
        format!("DELETE FROM access_history WHERE {GRANT}"),
        "INSERT INTO access_history
         SELECT workspace_id, 0, at, kind, subject, object, folded_name, role, value, cause, hmac FROM grant_row"
            .to_owned(),
        cut.to_owned(),
        format!("{cut}; DELETE FROM access_history_heads; INSERT INTO access_history_heads SELECT * FROM earlier_head"),
        "DELETE FROM access_history_heads".to_owned(),
        "DELETE FROM access_history".to_owned(),
        "DELETE FROM access_history; DELETE FROM access_history_heads".to_owned(),
    ] {
        app.database.run(&tampering).await;
        expect_a_problem(&ada, &tampering).await;
        app.another_server().await.run_jobs().await;
        expect_a_problem(&ada, &format!("{tampering}, after a restart")).await;
        for role in ["operator", "editor"] {
            ada.grant(&gus, role).expect(200).await;
            expect_a_problem(&ada, &format!("{tampering}, after a change to {role}")).await;
        }
        app.database.restore().await;
    }
    assert_eq!(ada.read("audit/verify").await["ok"], true);
}
