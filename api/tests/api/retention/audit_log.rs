//! Pruning the log, and what its checkpoint proves.

use muster_model::time::DAY;
use serde_json::{Value, json};

use crate::support::{Person, Request, TestApp, text};

fn keep_for(member: &Person, days: impl Into<Value>) -> Request {
    member.request("PUT", "workspaces/acme/audit/retention").json(&json!({ "days": days.into() }))
}

/// The owner of a log whose entries 1 to 4 are eight days old, and whose entry 5 is new.
async fn owner() -> (TestApp, Person) {
    let (app, ada) = TestApp::acme().await;
    for wait in [0, 0, 0, 8] {
        app.clock.advance(wait * DAY);
        ada.invite(json!({ "ttl_days": 30 })).expect(201).await;
    }
    (app, ada)
}

/// Entry 6 sets the retention, and entry 7 tells of the pruning.
async fn prune(owner: &Person) {
    keep_for(owner, 7).expect(200).await;
    owner.app.run_jobs().await;
}

/// Verifies the log, and returns `pruned_through` and `first_bad_seq`.
async fn verdict(owner: &Person) -> (i64, Option<i64>) {
    let verdict = owner.read("audit/verify").await;
    assert_eq!(verdict["ok"], verdict["first_bad_seq"].is_null());
    (verdict["pruned_through"].as_i64().expect("a number"), verdict["first_bad_seq"].as_i64())
}

async fn entries(app: &TestApp) -> String {
    app.database.run("SELECT seq FROM events ORDER BY seq").await.join(" ")
}

#[tokio::test]
async fn only_an_owner_sets_it_and_only_to_a_fit_number_of_days() {
    let (_, ada) = TestApp::acme().await;
    keep_for(&ada.admit("Bo", "admin").await, 7).expect_lacking("audit:retain").await;
    for days in [0, 36_501] {
        keep_for(&ada, days).expect_invalid(&["days"]).await;
    }
}

#[tokio::test]
async fn only_an_explicit_null_lifts_it() {
    let (_, ada) = TestApp::acme().await;
    keep_for(&ada, 7).expect(200).await;
    ada.request("PUT", "workspaces/acme/audit/retention").json(&json!({})).expect_error(400, "malformed").await;
    assert_eq!(ada.read("audit/retention").await["days"], 7);

    keep_for(&ada, Value::Null).expect(200).await;
    assert!(ada.read("audit/retention").await["days"].is_null());
}

#[tokio::test]
async fn it_deletes_what_the_preview_counted_and_the_rest_verifies_through_later_prunings() {
    let (app, ada) = owner().await;
    assert_eq!(ada.read("audit/retention?days=7").await, json!({ "days": 7, "would_delete": 4, "version": 0 }));
    app.run_jobs().await;
    assert_eq!(entries(&app).await, "1 2 3 4 5");

    prune(&ada).await;
    assert_eq!((entries(&app).await.as_str(), verdict(&ada).await), ("5 6 7", (4, None)));
    assert_eq!(ada.read("audit/retention").await, json!({ "days": 7, "would_delete": 0, "version": 6 }));
    app.run_jobs_after(8 * DAY).await;
    assert_eq!((entries(&app).await.as_str(), verdict(&ada).await), ("8", (7, None)));

    keep_for(&ada, Value::Null).expect(200).await;
    app.run_jobs_after(8 * DAY).await;
    assert_eq!(entries(&app).await, "8 9");
}

#[tokio::test]
async fn a_long_log_is_pruned_in_batches_and_no_other_workspaces() {
    let (app, ada) = TestApp::acme().await;
    let eve = app.found("Elsewhere", "Eve").await;
    ada.lengthen_the_log().await;
    app.clock.advance(8 * DAY);
    prune(&ada).await;
    assert_eq!(ada.logged("audit.pruned", "pruned_through").await, ["500", "1000", "1001"]);
    assert_eq!([verdict(&ada).await, verdict(&eve).await], [(1001, None), (0, None)]);
}

#[tokio::test]
async fn tampering_after_the_checkpoint_or_with_it_is_found() {
    let (app, ada) = owner().await;
    prune(&ada).await;
    app.database.save().await;
    let swallow = "UPDATE audit_checkpoints SET seq = 5, hmac = (SELECT hmac FROM events WHERE seq = 5);
                   DELETE FROM events WHERE seq = 5";
    let cases = [
        ("UPDATE events SET actor_name = 'Eve' WHERE seq = 6", (4, Some(6))),
        ("DELETE FROM events WHERE seq = 5", (4, Some(5))),
        ("DELETE FROM events WHERE seq = 7", (4, Some(7))),
        ("DELETE FROM events", (4, Some(5))),
        ("DELETE FROM audit_checkpoints", (0, Some(1))),
        (swallow, (0, Some(1))),
    ];
    for (tampering, found) in cases {
        app.database.run(tampering).await;
        assert_eq!(verdict(&ada).await, found, "{tampering}");
        app.database.restore().await;
    }
}

#[tokio::test]
async fn a_setting_that_was_forged_in_the_database_prunes_nothing() {
    let (app, ada) = owner().await;
    keep_for(&ada, 365).expect(200).await;
    app.database.run("UPDATE audit_retentions SET days = 1").await;
    app.run_jobs().await;
    assert_eq!(entries(&app).await, "1 2 3 4 5 6");
    assert!(ada.read("audit/retention").await["days"].is_null());
}

#[tokio::test]
async fn pruning_stops_before_a_break_so_that_it_stays_visible() {
    let (app, ada) = owner().await;
    app.database.run("UPDATE events SET actor_name = 'Eve' WHERE seq = 3").await;
    prune(&ada).await;
    app.run_jobs_after(8 * DAY).await;
    assert_eq!((entries(&app).await.as_str(), verdict(&ada).await), ("3 4 5 6 7", (2, Some(3))));
}

#[tokio::test]
async fn a_saved_head_holds_until_the_checkpoint_has_passed_it() {
    let (app, ada) = owner().await;
    let heads = app.database.run("SELECT hmac FROM events ORDER BY seq").await;
    prune(&ada).await;
    for head in &heads[3..] {
        assert_eq!(ada.read(&format!("audit/verify?head={head}")).await["ok"], true);
    }
    let too_old = ada.read(&format!("audit/verify?head={}", heads[2])).await;
    assert!(too_old["ok"] == false && text(&too_old["problem"]).contains("older than its retention"), "{too_old}");
    ada.get(&format!("workspaces/acme/audit/verify?head={}", &heads[4][1..])).expect_invalid(&["head"]).await;
}

#[tokio::test]
async fn a_socket_that_comes_back_from_before_the_checkpoint_is_told_to_resync() {
    let (_, ada) = owner().await;
    prune(&ada).await;
    assert_eq!(ada.listen("workspaces/acme/live?after=3").await.frame().await["type"], "resync");
    assert_eq!(ada.listen("workspaces/acme/live?after=4").await.frame().await["seq"], 5);
}
