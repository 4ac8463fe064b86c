//! The socket's frames and the exports, as they come out of a workspace in which every route has been used.

use std::collections::BTreeMap;

use muster_model::Keyed;
use muster_model::accounts::SignupMode;
use muster_model::audit::Action;
use muster_model::bulk::BulkInvitations;
use muster_model::spreadsheet::BYTE_ORDER_MARK;
use serde_json::{Value, json};

use super::shape::shape_of;
use crate::releases::tour::Tour;
use crate::support::{Client, MailServer, Options, Security, TestApp, text};

pub async fn frames_and_exports() -> (Value, Value) {
    let mail = MailServer::start(Security::Plain).await;
    let options = Options { signup: SignupMode::Open, mailer: Some(mail.mailer()), ..Options::default() };
    let app = TestApp::with(options).await;
    let tour = Tour::take("acme", &[&app]).await;
    let owner = tour.caller("ada", &app);
    let exports = exports(&owner).await;
    (frames(&owner).await, exports)
}

/// Ends by signing the owner out and stopping the server, to see how each closes a socket.
async fn frames(owner: &Client) -> Value {
    const LIVE: &str = "workspaces/acme/live";
    let last = owner.get("workspaces/acme/audit?limit=1").expect(200).await["items"][0]["seq"].clone();
    let mut replay = owner.listen(&format!("{LIVE}?after=0")).await;
    let mut frames = vec![replay.frame().await];
    while frames.last().is_some_and(|frame| frame["seq"] != last) {
        frames.push(replay.frame().await);
    }
    frames.push(owner.listen(&format!("{LIVE}?after={}", i32::MAX)).await.frame().await);

    let mut by_type = BTreeMap::<_, Vec<_>>::new();
    for frame in &frames {
        by_type.entry(text(&frame["type"])).or_default().push(frame);
    }
    let shapes: Value = by_type.iter().map(|(kind, frames)| (*kind, json!({ "schema": shape_of(frames) }))).collect();

    let elsewhere = owner.sign_in("acme-ada", crate::support::PASSWORD).expect_sign_in(200).await;
    let mut remaining = elsewhere.listen(LIVE).await;
    owner.request("POST", "auth/logout").expect(200).await;
    let access_lost = replay.close_code().await;
    owner.app.muster.dismiss_listeners();
    json!({
        "actions": Action::ALL.iter().map(|action| action.key()).collect::<Vec<_>>(),
        "close_codes": { "access lost": access_lost, "server stopping": remaining.close_code().await },
        "frames": shapes,
    })
}

async fn exports(owner: &Client) -> Value {
    let mut exports = json!({});
    for path in ["access/export", "audit/export", "audit/export?format=csv", "audit/export?format=jsonl"] {
        let file = owner.get(&format!("workspaces/acme/{path}")).send().await.expect(200);
        let content_type = file.header("content-type").expect("a content type");
        exports[path] = if content_type.starts_with("text/csv") { csv(&file.body) } else { json_lines(&file.body) };
        exports[path]["content_type"] = json!(content_type);
    }
    // The page that invites from a list makes this file in the browser.
    exports["invitations.csv"] = csv(&BulkInvitations { rows: Vec::new(), notes: Vec::new() }.to_csv());
    exports
}

fn csv(file: &str) -> Value {
    let heading = file.trim_start_matches(BYTE_ORDER_MARK).lines().next().expect("a heading");
    json!({ "byte_order_mark": file.starts_with(BYTE_ORDER_MARK), "columns": heading.split(',').collect::<Vec<_>>() })
}

/// The names inside `changes` are data, and no columns. The OpenAPI document has the type of their values.
fn json_lines(file: &str) -> Value {
    let mut entries: Vec<Value> = file.lines().map(|line| serde_json::from_str(line).expect("JSON")).collect();
    entries
        .iter_mut()
        .filter_map(|entry| entry.get_mut("changes")?.as_object_mut())
        .for_each(|changes| changes.clear());
    json!({ "schema": shape_of(&entries.iter().collect::<Vec<_>>()) })
}
