//! Whoever can write to the database, but lacks the key, cannot change the log unnoticed.

use serde_json::json;

use crate::support::{Person, TestApp};

const CUT_TAIL: &str = "DELETE FROM events WHERE seq > 3";

/// The owner of a workspace whose log has five entries.
async fn owner() -> Person {
    let (app, ada) = TestApp::acme().await;
    for _ in 0..4 {
        ada.invite(json!({})).expect(201).await;
    }
    app.database.save().await;
    ada
}

/// Runs `tampering`, and expects verification to find it, also after later entries have been added to the chain.
async fn expect_found(owner: &Person, tampering: &str, first_bad_seq: i64) {
    assert_eq!(owner.read("audit/verify").await["ok"], true);
    owner.app.database.run(tampering).await;
    for moment in ["at once", "after a write", "after two"] {
        let verdict = owner.read("audit/verify").await;
        let found = (&verdict["ok"], &verdict["first_bad_seq"]);
        assert_eq!(found, (&json!(false), &json!(first_bad_seq)), "{tampering}, {moment}");
        owner.invite(json!({})).expect(201).await;
    }
    owner.read("audit").await;
    owner.app.database.restore().await;
}

#[tokio::test]
async fn an_edit_to_any_column_is_found() {
    let owner = owner().await;
    let columns = owner.app.database.columns_of("events").await;
    assert!(columns.contains(&"hmac".to_owned()));
    for column in columns {
        let value = match column.as_str() {
            // Changing these columns moves the entry, which other tests cover.
            "workspace_id" | "seq" => continue,
            "at" => "at + 1".to_owned(),
            // Turns a null into an empty text, which is the smallest edit there is.
            _ => format!("COALESCE({column} || ' ', '')"),
        };
        expect_found(&owner, &format!("UPDATE events SET {column} = {value} WHERE seq = 3"), 3).await;
    }
}

#[tokio::test]
async fn an_entry_that_is_deleted_reordered_or_shifted_is_found() {
    let owner = owner().await;
    let renumber = |from, to| format!("UPDATE events SET seq = {to} WHERE seq = {from};");
    let cases = [
        ("DELETE FROM events WHERE seq = 1".to_owned(), 1),
        ("DELETE FROM events WHERE seq = 3".to_owned(), 3),
        (format!("DELETE FROM events WHERE seq = 4; {}", renumber(5, 4)), 4),
        ([renumber(2, 99), renumber(3, 2), renumber(99, 3)].concat(), 2),
        (renumber(5, 0), 1),
        (renumber(5, 6), 5),
        ("UPDATE events SET actor_kind = 'humanA', actor_name = 'da' WHERE seq = 2".to_owned(), 2),
    ];
    for (tampering, first_bad_seq) in cases {
        expect_found(&owner, &tampering, first_bad_seq).await;
    }
}

#[tokio::test]
async fn a_cut_tail_is_found_whatever_is_done_to_the_head() {
    let owner = owner().await;
    let rewind = "UPDATE audit_heads SET seq = 3, hmac = (SELECT hmac FROM events WHERE seq = 3)";
    for cover_up in ["", rewind, "UPDATE audit_heads SET seq = 3", "DELETE FROM audit_heads"] {
        expect_found(&owner, &format!("{CUT_TAIL}; {cover_up}"), 4).await;
    }
    expect_found(&owner, "DELETE FROM events; DELETE FROM audit_heads", 1).await;
}

#[tokio::test]
async fn another_workspaces_sound_chain_does_not_pass_for_this_ones() {
    let (app, ada) = TestApp::acme().await;
    app.found("Elsewhere", "Eve").await;
    app.database.save().await;
    let acme = "(SELECT id FROM workspaces WHERE slug = 'acme')";
    let swap =
        |table| format!("DELETE FROM {table} WHERE workspace_id = {acme}; UPDATE {table} SET workspace_id = {acme};");
    expect_found(&ada, &["events", "audit_heads"].map(swap).concat(), 1).await;
}
