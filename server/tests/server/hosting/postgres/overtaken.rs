//! Requests that have read their rights, and are then overtaken by a change to them. Only PostgreSQL shows who is
//! waiting for a lock, so only there can the order be fixed.

use muster_model::time::HOUR;
use serde_json::json;

use super::postgres;
use crate::support::{Database, Person, Request, TestApp};

async fn await_waiters(database: &Database, count: usize) {
    let waiters = "SELECT pid::text FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid))";
    while database.run(waiters).await.len() < count {
        tokio::task::yield_now().await;
    }
}

/// Queues `first`, then a new task by `writer`, and lets both through. Returns how the second ended.
async fn queued_behind(app: &TestApp, first: Request, writer: &Person, meanwhile: impl FnOnce()) -> String {
    let database = &app.database;
    database.run("SELECT pg_advisory_lock(hashtextextended(id, 0))::text FROM workspaces").await;
    let second = async {
        await_waiters(database, 1).await;
        writer.post("projects/site/tasks", json!({ "title": "Paint" })).send().await
    };
    let release = async {
        await_waiters(database, 2).await;
        meanwhile();
        database.run("SELECT pg_advisory_unlock_all()::text").await;
    };
    let (first, second, ()) = tokio::join!(first.send(), second, release);
    assert!(first.outcome().starts_with('2'), "{first:?}");
    second.outcome()
}

#[tokio::test]
async fn a_write_is_judged_by_the_rights_that_hold_when_its_turn_comes() {
    drop(postgres().await);
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, cy, di) =
        (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await, ada.admit("Di", "member").await);
    let (gus, flo) = (ada.admit("Gus", "guest").await, ada.admit("Flo", "member").await);
    let team = ada.team_in_site("Crew", "editor", &[&gus]).await;
    let agent = ada.sponsor("member").await;
    ada.set_expiry(&flo, HOUR).expect(200).await;
    let harmless = || ada.post("projects/site/tasks", json!({ "title": "Sand" }));

    let cases: [(Request, &Person, &str); 6] = [
        (harmless(), &bo, "201"),
        (ada.set_status(&bo, "suspended"), &bo, "403 suspended"),
        (ada.grant(&cy, "viewer"), &cy, "403 insufficient_role"),
        (di.post("auth/logout", json!({})), &di, "401 unauthenticated"),
        (ada.take_off(&team, &gus), &gus, "404 not_found"),
        (ada.revoke_token(&agent), &agent, "401 unauthenticated"),
    ];
    for (first, writer, outcome) in cases {
        assert_eq!(queued_behind(&app, first, writer, || ()).await, outcome);
    }
    assert_eq!(queued_behind(&app, harmless(), &flo, || app.clock.advance(HOUR)).await, "404 not_found");
}

#[tokio::test]
async fn a_page_holds_every_change_up_to_the_event_from_which_its_socket_resumes() {
    drop(postgres().await);
    let (app, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "admin").await;
    app.database.run("BEGIN; LOCK TABLE audit_heads").await;
    let demotion = async {
        let waiters = "SELECT pid::text FROM pg_locks WHERE NOT granted AND relation = 'audit_heads'::regclass
                       AND pg_backend_pid() = ANY (pg_blocking_pids(pid))";
        while app.database.run(waiters).await.is_empty() {
            tokio::task::yield_now().await;
        }
        let changes = "UPDATE members SET role = 'member' WHERE role = 'admin';
                       UPDATE workspaces SET access_version = 'later'; COMMIT";
        app.database.run(changes).await;
    };
    let (frame, ()) = tokio::join!(bo.post("/fn/frame", json!({ "ws": "acme" })).expect(200), demotion);
    assert_eq!(frame["seat"]["member"]["role"], "member");
}
