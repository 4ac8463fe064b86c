//! Agents attach results, and read what was attached.

use muster_model::time::DAY;
use serde_json::{Value, json};

use super::stored;
use crate::support::{TestApp, task_path, text};

#[tokio::test]
async fn a_run_reads_text_in_pieces_sees_an_image_and_attaches_a_log_without_its_token() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (task, agent) = (ada.add_task("Paint").await, ada.sponsor("agent").await);
    let long = "東京 ".repeat(10_000);
    let brief = ada.attach(&task, "brief.txt", long.clone()).expect(201).await;
    let archive = ada.attach(&task, "all.zip", "PK\u{3}\u{4}\0").expect(201).await;
    let started = agent.post("workspaces/acme/runs/next", json!({})).expect(200).await;
    let (token, key) = (text(&started["token"]), &task["key"]);
    let run = app.bearer(token);
    let read = |arguments: Value| run.tool("attachments_read", arguments).expect(200);

    assert_eq!(read(json!({ "task": key })).await["items"], json!([brief, archive]));
    let (mut pieces, mut offset) = (Vec::new(), json!(0));
    while !offset.is_null() {
        let piece = read(json!({ "attachment": brief["url"], "offset": offset })).await;
        pieces.push(text(&piece["text"]).to_owned());
        offset = piece["next_offset"].clone();
    }
    assert!(pieces.len() == 3 && pieces.concat() == long, "{} pieces", pieces.len());
    assert!(text(&read(json!({ "attachment": archive["id"] })).await["note"]).contains(text(&archive["url"])));

    let image = json!({ "task": key, "name": "door.gif", "base64": "R0lGODlhAQABAA==" });
    let image = run.tool("attachments_add", image).expect(200).await;
    let call = json!({ "name": "attachments_read", "arguments": { "attachment": image["id"] } });
    let seen = run.rpc("tools/call", call).expect(200).await;
    assert_eq!(seen["result"]["structuredContent"], image);
    assert_eq!(
        seen["result"]["content"][1],
        json!({ "type": "image", "data": "R0lGODlhAQABAA==", "mimeType": "image/gif" })
    );
    let as_a_url = json!({ "task": key, "name": "gate.gif", "base64": "data:image/gif;base64,R0lGODlhAQABAA" });
    assert_eq!(run.tool("attachments_add", as_a_url).expect(200).await["size"], image["size"]);
    run.tool("attachments_add", json!({ "task": key, "name": "a", "base64": "?" })).expect_invalid(&["base64"]).await;
    run.tool("attachments_add", json!({ "task": key, "name": "a" })).expect_invalid(&["text"]).await;

    let log = run.attach(&task, "env.log", format!("TOKEN={token}\n")).expect(201).await;
    assert_eq!(ada.get(text(&log["url"])).send().await.body, format!("TOKEN=mst_{}\n", "*".repeat(token.len() - 4)));
    run.act(&task, "submit-review").expect(200).await;
    run.get(text(&log["url"])).expect_error(401, "unauthenticated").await;
}

#[tokio::test]
async fn a_held_file_waits_unseen_for_as_long_as_its_approval_does() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (task, agent) = (ada.add_task("Paint").await, ada.sponsor("agent").await);
    let list = format!("{}/attachments", task_path(&task));
    ada.rule_on("comment:write").await;
    let send = |bytes: &'static str| agent.attach(&task, "report.md", bytes).expect_held();
    let (good, bad, _ignored) = (send("good").await, send("bad").await, send("late").await);
    assert_eq!(send("good").await, good);
    app.run_jobs_after(DAY).await;
    assert_eq!((stored(&app).await, ada.listed(&list, "url").await.len()), ((3, 3), 0));
    assert!(text(&good.seen_by(&ada).await["text"]).contains("report.md"));

    good.carry_out(&ada).await;
    bad.rejection_by(&ada, "No").expect(200).await;
    app.run_jobs().await;
    assert_eq!(stored(&app).await, (2, 2));
    app.run_jobs_after(DAY * 3).await;
    assert_eq!(stored(&app).await, (1, 1));
    assert_eq!(ada.get(&ada.listed(&list, "url").await[0]).send().await.expect(200).body, "good");
}
