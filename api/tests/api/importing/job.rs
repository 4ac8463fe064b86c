use muster_model::time::DAY;
use serde_json::json;

use super::{many, notes, only, totals};
use crate::support::{Options, TestApp, import_path, task_path, text};

#[tokio::test]
async fn an_import_stops_when_it_is_cancelled_or_its_importer_loses_the_right_and_leaves_nothing_behind() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (gil, bo) = (ada.bring_in("Gil", "owner").await, ada.admit("Bo", "member").await);
    let mut socket = bo.listen("workspaces/acme/live").await;
    let cancelled = ada.send_import("", &many(40)).expect(202).await;
    assert_eq!((text(&cancelled["status"]), &cancelled["totals"]["rows"]), ("running", &json!(40)));
    let cancel = format!("{}/cancel", import_path(&cancelled));
    assert_eq!(ada.post(&cancel, json!({})).expect(200).await["status"], "cancelled");
    ada.post(&cancel, json!({})).send_in_vain().await.expect(200);

    let lost = gil.send_import("", &many(40)).expect(202).await;
    let listed = json!([{ "id": lost["id"], "name": "Site: CSV import" }]);
    let to_role = |role: &str| format!("impact?change=project_role&project=site&member={}&role={role}", gil.id);
    for (change, expected) in [
        (format!("members/{}/impact", gil.id), &listed),
        (format!("members/{}/impact?status=suspended", gil.id), &listed),
        (to_role("editor"), &listed),
        (to_role("owner"), &json!(null)),
        (format!("members/{}/impact", bo.id), &json!(null)),
    ] {
        assert_eq!(&ada.read(&change).await["imports"], expected, "{change}");
    }
    ada.grant(&gil, "editor").expect(200).await;
    let lost = ada.finish_import(&lost).await;
    assert!(lost["status"] == "failed" && text(&lost["error"]).contains("no longer"), "{lost}");
    assert_eq!(ada.task_titles().await, [""; 0]);

    // An assignee who leaves meanwhile holds nothing.
    let cy = ada.admit("Cy", "member").await;
    let done = ada.send_import("", "Title,Status,Assignee\nSteer,In Progress,cy@example.com").expect(202).await;
    ada.remove(&cy).expect(204).await;
    assert!(notes(&ada.finish_import(&done).await).contains("no longer to be had"));
    let steer = only(&ada, "Steer").await;
    assert!(steer["status"] == "todo" && steer["assignee_id"].is_null(), "{steer}");
    assert_eq!(socket.frames_until("task.imported").await.last().unwrap()["data"]["import_id"], done["id"]);
    assert_eq!(ada.listed("projects/site/imports", "status").await, ["done", "failed", "cancelled"]);

    // This is what a server leaves that is killed while it stores a file.
    let half = ada.send_import("", &many(3)).expect(202).await;
    app.database.run("UPDATE imports SET status = NULL WHERE status = 'running'").await;
    ada.get(&import_path(&half)).expect_error(404, "not_found").await;
    app.run_jobs_after(DAY).await;
    assert_eq!(app.database.run("SELECT content FROM import_batches").await, [""; 0]);
    assert_eq!(app.database.run("SELECT id FROM imports").await.len(), 3);
    app.run_jobs_after(DAY * 90).await;
    assert_eq!(app.database.run("SELECT id FROM imports").await, [text(&done["id"])]);
}

#[tokio::test]
async fn the_limits_hold_before_and_during_an_import() {
    let limits = "import_megabytes=1,import_rows=60,imports=2,tasks=50,labels=1,comments=2";
    let app = TestApp::with(Options { limits, ..Options::default() }).await;
    let ada = app.found("Acme", "Ada").await;
    ada.start_project(json!({ "name": "Site" })).expect(201).await;
    let large = "x".repeat((1 << 20) + 1);
    for query in ["", "dry_run=true"] {
        ada.send_import(query, &large).expect_error(413, "too_large").await;
        ada.send_import(query, &many(61)).expect_error(413, "too_large").await;
    }
    let unannounced = axum::body::Body::from_stream(futures::stream::iter([Ok::<_, std::io::Error>(large)]));
    ada.send_import("", "").send_with(unannounced).await.expect_error(413, "too_large");
    assert!(notes(&ada.send_import("dry_run=true", &many(51)).expect(200).await).contains("room for only 50"));
    ada.send_import("", &many(51)).expect_invalid(&["file"]).await;

    let keyed = ada.with_header("idempotency-key", "once");
    let wordy = "Title,Labels,Comment,Comment,Comment\nTalk,\"one, two\",First,Second,Third";
    let first = keyed.send_import("", wordy).expect(202).await;
    assert_eq!(keyed.send_import("", wordy).expect(202).await["id"], first["id"]);
    let second = ada.send_import("", &many(40)).expect(202).await;
    ada.send_import("", &many(1)).expect_error(429, "rate_limited").await;
    ada.add_tasks(12).await;

    let (first, second) = (ada.finish_import(&first).await, ada.finish_import(&second).await);
    assert!(notes(&first).contains("latest 2 of its 3") && notes(&first).contains("no room for more"), "{first}");
    let talk = only(&ada, "Talk").await;
    assert_eq!(talk["labels"], json!(["one"]));
    assert_eq!(ada.listed(&format!("{}/comments", task_path(&talk)), "body").await, ["Second", "Third"]);
    assert_eq!((text(&second["status"]), totals(&second)), ("failed", [32, 0, 0]));
    assert!(text(&second["error"]).contains("at most 50 tasks"), "{second}");
}
